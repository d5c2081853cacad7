import { describe, expect, test } from "vitest";
import { Model } from "../../src/model/model.js";
import { defineModel } from "../../src/model/typed.js";
import { messageJson } from "../../src/tracker/pool/message-json.js";

const plant = {
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2 } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 } },
};
const after = (update) => {
  const model = new Model(plant);
  model.apply(update);
  return model.toMessage();
};
const refusalOf = (update) => {
  const model = new Model(plant);
  try {
    model.apply(update);
  } catch ({ code, path }) {
    expect(model.toMessage()).toEqual(new Model(plant).toMessage());
    return `${code} at ${path}`;
  }
};

describe("equal", () => {
  test("sets both bounds, in a model and in an update, and a later min leaves the max", () => {
    const model = new Model({ ...plant, constraints: { mix: { terms: { x: 1 }, equal: 2 } } });
    expect(model.toMessage().constraints.mix).toEqual({ terms: { x: 1 }, min: 2, max: 2 });
    model.apply({ constraints: { mix: { equal: 0 } } });
    model.apply({ constraints: { mix: { min: -1 } } });
    expect(model.toMessage().constraints.mix).toMatchObject({ min: -1, max: 0 });
  });

  test.each([{ equal: 1, min: 1 }, { max: null, equal: 1 }, { equal: null }, { equal: Infinity }])(
    "%j is refused",
    (labour) => {
      expect(refusalOf({ constraints: { labour } })).toBe("bad-value at constraints.labour.equal");
      expect(() => new Model({ ...plant, constraints: { labour } })).toThrow("constraints.labour.equal");
    },
  );
});

describe("the terms of an added variable", () => {
  const add = (terms, constraints = {}) => ({ add: { variables: { z: { terms } }, constraints } });

  test("go into old constraints and new ones, and a change in the same update comes after them", () => {
    const update = add({ labour: 3, steel: 4, wood: 5 }, { steel: { terms: { x: 1 } }, wood: {} });
    expect(after({ ...update, constraints: { wood: { terms: { z: 6 } } } }).constraints).toEqual({
      labour: { terms: { x: 1, y: 2, z: 3 }, max: 14 },
      steel: { terms: { x: 1, z: 4 } },
      wood: { terms: { z: 6 } },
    });
  });

  test("may repeat what an added constraint says, but not contradict it", () => {
    expect(after(add({ steel: 4 }, { steel: { terms: { z: 4 } } })).constraints.steel.terms).toEqual({ z: 4 });
    expect(refusalOf(add({ steel: 4 }, { steel: { terms: { z: 5 } } }))).toBe(
      "duplicate-name at add.variables.z.terms.steel",
    );
  });

  test("name only constraints that the update leaves, and stand only under add", () => {
    const removing = { remove: { constraints: ["labour"] }, ...add({ labour: 1 }) };
    expect(refusalOf(removing)).toBe("unknown-name at add.variables.z.terms.labour");
    expect(refusalOf({ variables: { x: { terms: { labour: 1 } } } })).toBe("unknown-key at variables.x.terms");
  });

  test("can be taken back", () => {
    const model = new Model(plant);
    model.applyUndoably(add({ labour: 3, steel: 4 }, { steel: {} }))();
    expect(model.toMessage()).toEqual(new Model(plant).toMessage());
  });
});

describe("terms as pairs", () => {
  const share = [["x", 1], ...["x", "y"].map((name) => [name, -0.25])];
  const forms = {
    array: () => share,
    set: () => new Set(share),
    map: () => new Map(Object.entries({ x: 0.75, y: -0.25 })),
    *generator() {
      yield* share;
    },
  };

  test.each(Object.keys(forms))("add up from a %s, however often the message is read", (form) => {
    const constraints = { labour: { terms: forms[form]() } };
    const tieBreaks = [{ minimize: forms[form]() }];
    const update = { constraints, tieBreaks };
    const model = { ...plant, ...update };
    const readings = [after(update), after(JSON.parse(messageJson(update))), new Model(model).toMessage()];
    for (const message of [...readings, defineModel(model)]) {
      expect(message.constraints.labour.terms).toEqual({ x: 0.75, y: -0.25 });
      expect(message.tieBreaks).toEqual([{ minimize: { x: 0.75, y: -0.25 } }]);
    }
  });

  test("replace the coefficient that was there, and delete it if they cancel", () => {
    const terms = [0.1, 0.2, -0.3].flatMap((value) => [
      ["x", value],
      ["y", 1],
    ]);
    expect(after({ constraints: { labour: { terms } } }).constraints.labour.terms).toEqual({ y: 3 });
  });

  test.each([
    [[1, 2], "bad-value at constraints.labour.terms"],
    [[["x", 1, 2]], "bad-value at constraints.labour.terms"],
    ["x", "bad-value at constraints.labour.terms"],
    [[["x", "1"]], "bad-value at constraints.labour.terms.x"],
    [Array(2).fill(["x", 1.5e308]), "bad-value at constraints.labour.terms.x"],
    [[["z", 1]], "unknown-name at constraints.labour.terms.z"],
  ])("%j is refused", (terms, refusal) => expect(refusalOf({ constraints: { labour: { terms } } })).toBe(refusal));
});

describe("whole numbers, the gap and tie-breaks", () => {
  const tieBreaks = [{ minimize: { x: 1, y: 2 } }, { near: { y: 0 } }];
  const full = { ...plant, variables: { ...plant.variables, y: { integer: true } }, gap: 0.01, tieBreaks };
  const viewOf = (model) => [model.toMessage(), model.variables.integerCount, model.gap];

  test("stay until an update or a later model says otherwise", () => {
    const model = new Model(full);
    model.apply({ variables: { x: { integer: true }, y: { cost: 1 } } });
    expect(viewOf(model)).toMatchObject([{ variables: { y: { integer: true } }, gap: 0.01, tieBreaks }, 2, 0.01]);
    model.replace(plant);
    expect(viewOf(model)).toEqual([{ type: "model", version: 1, ...plant }, 0, 1e-4]);
  });

  test("a removed variable takes its part with it, even if its name or its slot is used again", () => {
    const model = new Model(full);
    model.apply({ remove: { variables: ["y"] }, add: { variables: { y: {} } } });
    model.apply({ add: { variables: { z: {} } } });
    expect(model.variables.integerCount).toBe(0);
    expect(model.toMessage().variables.z).toEqual({});
    expect(model.toMessage().tieBreaks).toEqual([{ minimize: { x: 1 } }, { near: {} }]);
  });

  test.each([
    { remove: { variables: ["y"] } },
    { variables: { x: { integer: true }, y: { integer: false } }, gap: 0, tieBreaks: [] },
    { add: { variables: { z: { integer: true } } }, tieBreaks: [{ maximize: { z: 1 } }] },
  ])("%j can be taken back, and travels as a difference both ways", (update) => {
    const [model, changed, follower] = [new Model(full), new Model(full), new Model(full)];
    changed.apply(update);
    model.applyUndoably(update)();
    expect(viewOf(model)).toEqual(viewOf(follower));
    for (const later of [changed.toMessage(), full, plant]) {
      follower.applyDifference(JSON.parse(JSON.stringify(model.replace(later, undefined, true))));
      expect([viewOf(model), viewOf(follower)]).toEqual([viewOf(new Model(later)), viewOf(new Model(later))]);
    }
  });

  test.each([
    [{ variables: { x: { integer: 1 } } }, "bad-value at variables.x.integer"],
    [{ gap: -1e-9 }, "bad-value at gap"],
    [{ tieBreaks: { minimize: {} } }, "bad-value at tieBreaks"],
    [{ tieBreaks: [{}] }, "bad-value at tieBreaks.0"],
    [{ tieBreaks: [{ minimize: {}, near: {} }] }, "bad-value at tieBreaks.0"],
    [{ tieBreaks: [{ near: {} }, { minimise: {} }] }, "unknown-key at tieBreaks.1.minimise"],
    [{ tieBreaks: [{ near: { x: null } }] }, "bad-value at tieBreaks.0.near.x"],
    [{ remove: { variables: ["x"] }, tieBreaks: [{ maximize: { x: 1 } }] }, "unknown-name at tieBreaks.0.maximize.x"],
  ])("%j is refused", (update, refusal) => expect(refusalOf(update)).toBe(refusal));
});
