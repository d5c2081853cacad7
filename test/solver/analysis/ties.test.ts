import "../../support/checked-kernels.js";
import { describe, expect, test } from "vitest";
import { generate } from "../../../src/scenarios/index.js";
import { Random } from "../../../src/scenarios/random.js";
import { Solver } from "../../../src/solver.js";
import { SHAPES } from "../../support/random-edits.js";
import { TieRun } from "../../support/tie-run.js";

/** Two equal batteries meet a load of 5. */
const batteries = {
  sense: "min",
  variables: { a: { cost: 1, max: 4 }, b: { cost: 1, max: 4 }, grid: { cost: 9 }, spare: {} },
  constraints: { load: { terms: { a: 1, b: 1, grid: 1 }, equal: 5 } },
};
const answer = (tieBreaks, options?) => {
  const { x, tieBreaks: values, objective, bound, duals } = new Solver({ ...batteries, tieBreaks }, options).solve();
  expect([objective, bound, ...duals]).toEqual([5, 5, 1]);
  return [x[0], x[1], values];
};

describe.each(["auto", "face", "apex"])("with the method %s", (method) => {
  test("a tie-break chooses among the optima, and leaves the objective, its bound and its duals alone", () => {
    expect(answer([{ minimize: { a: 1, b: 2, grid: -100 } }], { method })).toEqual([4, 1, [6]]);
    expect(answer([{ maximize: { b: 1 } }], { method })).toEqual([1, 4, [4]]);
    expect(answer([{ near: { a: 2.5, b: 2.5 } }], { method })).toEqual([2.5, 2.5, [0]]);
  });
});

test("a later one has only what the earlier ones leave", () => {
  expect(answer([{ near: { a: 3, b: 3 } }, { maximize: { a: 1 } }, { minimize: { a: 1 } }])).toEqual([3, 2, [1, 3, 3]]);
});

test("one with no best is null, and binds none of the later ones", () => {
  expect(answer([{ maximize: { spare: 1, a: 1 } }, { minimize: { a: 1 } }])).toEqual([1, 4, [null, 1]]);
  expect(answer([{ near: { spare: 2 } }, { maximize: { spare: 1, a: 1 } }])).toEqual([4, 1, [0, 6]]);
});

test("a new list alone moves the point, and an empty one ends the values", () => {
  const solver = new Solver(batteries);
  for (let k = 0; k < 1000; k++) {
    solver.update({ tieBreaks: [{ near: { a: 1 + (k % 4) } }] });
    expect(solver.solve()).toMatchObject({ x: { 0: 1 + (k % 4) }, tieBreaks: [0] });
  }
  solver.update({ tieBreaks: [] });
  expect(solver.solve()).not.toHaveProperty("tieBreaks");
});

test("a difference in cost of a millionth is no tie", () => {
  const solver = new Solver({ ...batteries, tieBreaks: [{ maximize: { b: 1e6 } }] });
  solver.update({ variables: { b: { cost: 1.000001 } } });
  expect(solver.solve().value("b")).toBe(1);
});

test("while tie-breaks are under way the point is feasible, and only the last answer is optimal", () => {
  const names = ["p", "q", "r", "s", "t"];
  const each = (value) => Object.fromEntries(names.map((name) => [name, value]));
  const solver = new Solver({ sense: "min", variables: each({ max: 1 }), tieBreaks: [{ maximize: each(1) }] });
  const results = Array.from({ length: 6 }, () => solver.solve({ maxSteps: 1 }));
  expect(results.map(({ status }) => status)).toEqual([...Array(5).fill("feasible"), "optimal"]);
  expect(results.map(({ tieBreaks }) => tieBreaks)).toEqual([...Array(5).fill(undefined), [5]]);
});

test("a point that the steps leave short of the best is not proved", () => {
  for (const tieBreak of [{ maximize: { a: 1 } }, { near: { a: 4 } }]) {
    const solver = new Solver({ ...batteries, tieBreaks: [{ minimize: { a: 1 } }] });
    const { ties } = solver.engine.search.simplex.primal;
    solver.solve();
    const sift = ties.siftEdges;
    ties.siftEdges = (level) => {
      ties.siftEdges = sift;
      return sift.call(ties, level, false);
    };
    solver.update({ tieBreaks: [tieBreak] });
    expect(solver.solve()).toMatchObject({ x: { 0: 4 }, recoveries: 1 });
  }
});

test.each([
  ["tiny", {}, {}],
  ["degenerate", {}, {}],
  ["degenerate", { soft: 0.4 }, {}],
  ["degenerate", {}, { span: 3 }],
  ["degenerate", {}, { maxSteps: 1 }],
  ["wide", {}, {}],
  ["sparse", { soft: 0.2 }, { span: 2 }],
  ["tallDegenerate", {}, {}],
])(
  "under random edits of %s models with %j and %j, each value is that of HiGHS, level by level",
  (shape, more, options) => {
    let compared = 0;
    for (let seed = 1; seed <= 3; seed++) {
      const run = new TieRun({ ...SHAPES[shape], ...more }, seed, options);
      for (let k = 0; k < 25; k++) compared += run.step();
    }
    expect(compared).toBeGreaterThan(15);
  },
);

test.each(["rolling", "shifting"])("on a %s plan, warm, cold and restarted answers have the same x", (plan) => {
  const [model, ...updates] = generate("battery", { plan, horizon: 12, batteries: 2, updates: 8 });
  const random = new Random(1);
  const warm = new Solver(model);
  for (const update of updates) {
    const state = warm.getState();
    warm.update(update);
    const each = (value) => Object.fromEntries(warm.variableNames.map((name) => [name, value()]));
    const flat = each(() => ({ cost: 0 }));
    warm.update({
      variables: flat,
      tieBreaks: [{ near: each(() => 1) }, { minimize: each(() => random.between(1, 2)) }],
    });
    const { x } = warm.solve();
    for (const other of [new Solver(warm.toModel()), new Solver(warm.toModel(), { state })])
      expect(Math.max(...other.solve().x.map((value, k) => Math.abs(value - x[k])))).toBeLessThan(1e-9);
  }
});

test("whole numbers stay as the objective fixed them, and the rest is chosen", () => {
  const solver = new Solver({
    sense: "min",
    variables: { on: { cost: 1, max: 1, integer: true }, a: { max: 4 }, b: { max: 4 } },
    constraints: { load: { terms: { a: 1, b: 1 }, equal: 5 }, runs: { terms: { b: 1, on: -8 }, max: 0 } },
  });
  for (const b of [3.5, 1.5]) {
    solver.update({ tieBreaks: [{ minimize: { on: 1 } }, { near: { b } }] });
    expect(solver.solve()).toMatchObject({ objective: 1, x: Float64Array.of(1, 5 - b, b), tieBreaks: [1, 0] });
  }
});

test.each([1e9, 1e12, 1e15])("beside a penalty of %d, a small difference in cost is still no tie", (penalty) => {
  const solver = new Solver({ ...batteries, tieBreaks: [{ maximize: { b: 1 } }] });
  solver.update({ variables: { b: { cost: 1.001 } }, constraints: { load: { penalty } } });
  expect(solver.solve().value("b")).toBe(1);
  solver.update({ variables: { b: { cost: 1 } } });
  expect(solver.solve().value("b")).toBe(4);
});

test("a point that is on all of its targets takes no step", () => {
  const solver = new Solver(generate("matching", { cars: 40 }).next().value);
  solver.update({ variables: Object.fromEntries(solver.variableNames.map((name) => [name, { cost: 1 }])) });
  const { x } = solver.solve();
  solver.update({ tieBreaks: [{ near: Object.fromEntries(solver.variableNames.map((name, k) => [name, x[k]])) }] });
  expect(solver.solve()).toMatchObject({ steps: 0, x, tieBreaks: [0] });
});
