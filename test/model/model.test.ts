import { describe, expect, test } from "vitest";
import { Model } from "../../src/model/model.js";
import { PlainModel } from "../support/plain-model.js";
import { RandomEdits, SHAPES } from "../support/random-edits.js";

const plant = {
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2, min: null } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 } },
};

test("random edits leave what a plain reading of them gives, in the same order", () => {
  const edits = new RandomEdits(SHAPES.degenerate, 1);
  const model = new Model(edits.plain.toMessage());
  for (let k = 0; k < 500; k++) {
    model.apply(edits.next());
    expect(new PlainModel(model.toMessage())).toEqual(edits.plain);
    expect(model.variables.names).toEqual([...edits.plain.variables.keys()]);
  }
  expect(model.variables.slotCount).toBeLessThan(40);
});

test("a variable that is removed and added again comes back without its terms", () => {
  const model = new Model(plant);
  model.apply({ remove: { variables: ["x"] }, add: { variables: { x: {} } } });
  expect(model.toMessage()).toMatchObject({ variables: { x: {} } });
  expect(model.toMessage().constraints.labour.terms).toEqual({ y: 2 });
});

test("any non-empty string is a name, and variables and constraints have their own", () => {
  const text =
    '{"sense":"min","variables":{"__proto__":{"cost":1},"a.b":{}},"constraints":{"__proto__":{"terms":{"__proto__":2}}}}';
  const { type, version, ...rest } = new Model(JSON.parse(text)).toMessage();
  expect([type, version, JSON.stringify(rest)]).toEqual(["model", 1, text]);
});

describe("a refusal names its place and changes nothing", () => {
  const good = {
    remove: { variables: ["y"] },
    add: { variables: { z: {} } },
    variables: { x: { cost: 9 } },
    offset: 5,
  };

  test.each([
    [{ constraints: { labor: {} } }, "unknown-name", "constraints.labor", 'did you mean "labour"'],
    [{ constraints: { labour: { terms: { y: 1 } } } }, "unknown-name", "constraints.labour.terms.y", "removes it"],
    [{ constraints: { labour: { terms: { x: Infinity } } } }, "bad-value", "constraints.labour.terms.x", "finite"],
    [{ constraints: { labour: { max: Number.NaN } } }, "bad-value", "constraints.labour.max", "got NaN"],
    [{ constraints: { labour: { max: "3" } } }, "bad-value", "constraints.labour.max", 'got "3"'],
    [{ constraints: { labour: { cost: 1 } } }, "unknown-key", "constraints.labour.cost", "terms, min, max"],
    [{ constraints: { labour: null } }, "bad-value", "constraints.labour", "got null"],
    [{ constraints: [] }, "bad-value", "constraints", "got a list"],
    [{ constraints: new Map() }, "bad-value", "constraints", "expected an object"],
    [{ variables: { z: { cost: null } } }, "bad-value", "variables.z.cost", "finite"],
    [{ add: { variables: { z: {}, x: {} } } }, "duplicate-name", "add.variables.x", "already"],
    [{ add: { variables: { "": {} } } }, "bad-value", "add.variables", "empty"],
    [{ remove: { variables: ["y", "y"] } }, "unknown-name", "remove.variables.1", "removes it"],
    [{ remove: { rows: [] } }, "unknown-key", "remove.rows", "unknown key"],
    [{ sense: "maximise" }, "bad-value", "sense", '"min" or "max"'],
    [{ version: 2 }, "bad-version", "version", "later"],
    [{ varaibles: {} }, "unknown-key", "varaibles", 'did you mean "variables"'],
  ])("%j", (fault, code, path, words) => {
    const model = new Model(plant);
    const before = model.toMessage();
    const refusal = expect.objectContaining({ code, path, message: expect.stringContaining(words) });
    expect(() => model.apply({ ...good, ...fault })).toThrow(refusal);
    model.apply({});
    expect(model.toMessage()).toEqual(before);
    model.apply(good);
    expect(model.variables.names).toEqual(["x", "z"]);
  });

  test("a model needs a sense", () => {
    expect(() => new Model({ variables: {} })).toThrow("sense: expected");
  });
});
