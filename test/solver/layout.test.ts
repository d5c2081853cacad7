import { expect, test } from "vitest";
import { Random } from "../../src/scenarios/random.js";
import { Solver } from "../../src/solver.js";
import { RandomEdits, SHAPES } from "../support/random-edits.js";

const plant = {
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2 } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 } },
};

function outcomeOf(solver, edit) {
  try {
    edit();
    return [solver.toModel(), solver.seq];
  } catch ({ code, path }) {
    return [solver.toModel(), solver.seq, code, path];
  }
}

test("a layout does what the update by name does, refusals too, while other names come and go", () => {
  const edits = new RandomEdits(SHAPES.degenerate, 3);
  const random = new Random(3);
  const [laidOut, named] = [0, 1].map(() => new Solver(edits.plain.toMessage()));
  const verdicts = new Set();
  for (let round = 0; round < 30; round++) {
    const [v, w] = random.sample([...named.variableNames], 2);
    const [c, d] = random.sample([...named.constraintNames], 2);
    const set = laidOut.layout([
      ["offset"],
      ...["cost", "min", "max"].map((key) => ["variables", v, key]),
      ...["min", "max", "penalty"].map((key) => ["constraints", c, key]),
      ["constraints", d, "equal"],
      ["constraints", d, "terms", w],
    ]);
    for (let t = 0; t < 6; t++) {
      const values = Array.from({ length: 9 }, () => random.integer(-1, 5));
      values[3] = random.pick([4, 1e20, Infinity]);
      const [offset, cost, min, max, low, high, penalty, equal, term] = values;
      const constraints = { [c]: { min: low, max: high, penalty }, [d]: { equal, terms: { [w]: term } } };
      const update = { t, offset, variables: { [v]: { cost, min, max } }, constraints };
      const outcome = outcomeOf(named, () => named.update(update));
      expect(outcomeOf(laidOut, () => set(values, { t }))).toEqual(outcome);
      expect(laidOut.solve()).toMatchObject({ ...named.solve(), solveMs: expect.any(Number) });
      verdicts.add(outcome[2]);
      const edit = edits.next();
      for (const solver of [laidOut, named]) solver.update(edit);
    }
  }
  expect(verdicts).toEqual(new Set([undefined, "bad-value", "unknown-name"]));
});

test("it follows its names into a later model, in another order or with nothing else in common", () => {
  const solver = new Solver(plant);
  const set = solver.layout([["variables", "x", "cost"]]);
  const others = { a: {}, b: {}, c: {}, d: {} };
  for (const variables of [plant.variables, { ...others, y: {}, x: { max: 4 } }, { x: { max: 4 } }]) {
    solver.update({ type: "model", sense: "max", variables });
    set(Float64Array.of(7));
    expect(solver.toModel().variables).toEqual({ ...variables, x: { cost: 7, max: 4 } });
  }
});

test("bad paths and values are refused, and change nothing", () => {
  const solver = new Solver(plant);
  const both = ["max", "equal"].map((key) => ["constraints", "labour", key]);
  expect(() => solver.layout(both)).toThrow("paths.1");
  expect(() => solver.layout([["variables", "x", "price"]])).toThrow("paths.0");
  const set = solver.layout([["offset"], ["variables", "x", "cost"]]);
  expect(() => set([1])).toThrow("the layout has 2 numbers, but 1 came");
  expect(() => set([1, Number.NaN])).toThrow("variables.x.cost");
  expect(() => set([1, 1], { t: "now" })).toThrow("t: expected");
  expect(solver.solve()).toMatchObject({ seq: 0, objective: 22 });
});
