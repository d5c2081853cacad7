import "../../support/checked-kernels.js";
import { expect, test } from "vitest";
import { Solver } from "../../../src/index.js";
import { Random } from "../../../src/scenarios/random.js";
import { PlainModel } from "../../support/plain-model.js";

const record = (count, entry) => Object.fromEntries(Array.from({ length: count }, (_, k) => entry(k)));

/** A sparse packing model whose prices are all drawn anew for each update. */
function market(rows, columns, termsInRow) {
  const random = new Random(1);
  const prices = () => record(columns, (j) => [`x${j}`, { cost: random.between(1, 10), max: 10 }]);
  const terms = () => record(termsInRow, () => [`x${random.integer(0, columns - 1)}`, random.between(0.5, 3)]);
  const constraints = record(rows, (i) => [`r${i}`, { terms: terms(), max: termsInRow * random.between(2.5, 7.5) }]);
  const model = { sense: "max", variables: prices(), constraints };
  const solver = new Solver(model);
  solver.solve();
  const plain = new PlainModel(model);
  const reprice = () => {
    const update = { variables: prices() };
    solver.update(update);
    plain.apply(update);
  };
  return { solver, plain, reprice };
}

/** The mean steps of some updates, each of whose answers is checked. */
function meanSteps({ solver, plain, reprice }, options, updates = 3) {
  let steps = 0;
  for (let k = 0; k < updates; k++) {
    reprice();
    const solution = solver.solve(options);
    expect([solution.status, solution.recoveries]).toEqual(["optimal", undefined]);
    plain.check(solution);
    steps += solution.steps;
  }
  return steps / updates;
}

test("a climb to costs that are all new takes a few steps for each row", () => {
  // A limit on the steps keeps the point feasible throughout.
  expect(meanSteps(market(400, 850, 8), { maxSteps: 1e6 })).toBeLessThan(4 * 400);
});

test("where climbs are that long, dual steps take their place", () => {
  const run = market(400, 850, 8);
  meanSteps(run, {}, 1);
  expect(meanSteps(run)).toBeLessThan(2 * 400);
});

test("small changes of the costs are still met by a short climb", () => {
  const run = market(400, 850, 8);
  meanSteps(run);
  run.solver.update({ variables: { x1: { cost: 20 }, x2: { cost: 0 } } });
  expect(run.solver.solve().steps).toBeLessThan(100);
});

test("late answers and further updates in the middle of those dual steps are right", () => {
  const run = market(150, 400, 12);
  meanSteps(run);
  let inFirstPhase = 0;
  let ticks = 0;
  run.solver.budget.clock = () => ticks++;
  for (const budgetMs of [5, 20, 80, 200]) {
    run.reprice();
    run.solver.solve({ budgetMs, isSlice: true });
    inFirstPhase += Number(run.solver.engine.search.simplex.phaseOne.isOn);
    const late = run.solver.solve({ maxSteps: 1 });
    expect(late.x).toBeDefined();
    run.plain.check(late);
  }
  expect(inFirstPhase).toBeGreaterThan(0);
  meanSteps(run);
});
