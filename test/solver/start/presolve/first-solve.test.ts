import "../../../support/checked-kernels.js";
import { afterEach, expect, test, vi } from "vitest";
import { Solver } from "../../../../src/index.js";
import { generate } from "../../../../src/scenarios/index.js";
import { ReducedModel } from "../../../../src/solver/start/presolve/reduced-model.js";
import { answerOf, assertSameAnswer, highsAnswer } from "../../../support/oracle.js";
import { PlainModel } from "../../../support/plain-model.js";
import { reducibleModel } from "./reducible.js";

const isLate = ({ status }) => status === "feasible" || status === "searching";
const large = (seed, kind) => reducibleModel(seed, { rows: 400, wild: false, ...kind });
const watchPresolve = () => vi.spyOn(ReducedModel.prototype, "setUpSimplex");
afterEach(() => vi.restoreAllMocks());

function expectRight(solver, solution = solver.solve()) {
  const plain = new PlainModel(solver.toModel());
  plain.check(solution);
  assertSameAnswer(answerOf(solution), highsAnswer(plain));
}

test.each([{}, { decades: 2, soft: true }, { wild: true }])(
  "a presolved model is answered as HiGHS does: %o",
  (kind) => {
    const presolved = watchPresolve();
    for (let seed = 0; seed < 3; seed++) expectRight(new Solver(large(seed, kind)));
    expect(presolved).toHaveBeenCalledTimes(3);
  },
);

test("presolve stops at each deadline, and the slices end at the same optimum in the same steps", () => {
  let now = 0;
  const solver = new Solver(large(1), { clock: () => now++ });
  const presolved = watchPresolve();
  const results = [];
  do results.push(solver.solve({ budgetMs: 0 }));
  while (presolved.mock.calls.length === 0 && isLate(results.at(-1)));
  expect(presolved).toHaveBeenCalled();
  expect(results.length).toBeGreaterThan(4);
  while (isLate(results.at(-1))) results.push(solver.solve({ budgetMs: 0 }));
  expectRight(solver, results.at(-1));
  expect(results.reduce((sum, { steps }) => sum + steps, 0)).toBe(new Solver(large(1)).solve().steps);
});

test.each([
  ["numbers", { variables: { x3: { cost: 9, min: -4, max: 4 } }, constraints: { c5: { min: null } } }],
  ["terms", { constraints: { c7: { terms: { x1: 1 }, min: null, max: 50 } } }],
  ["names", { remove: { variables: ["x9"], constraints: ["c2"] }, add: { variables: { y: { cost: 1, max: 1 } } } }],
])("%s may change at any stage of a first solve", (_, update) => {
  for (const calls of [0, 2, 6, 12, 40]) {
    let now = 0;
    const solver = new Solver(large(2), { clock: () => now++ });
    for (let call = 0; call < calls; call++) solver.solve({ budgetMs: 0 });
    solver.update(update);
    expectRight(solver);
  }
});

test("a state taken during the reduced model's steps keeps them", () => {
  const { steps } = new Solver(large(3)).solve();
  const solver = new Solver(large(3));
  solver.solve({ maxSteps: steps - 3 });
  const resumed = new Solver(large(3), { state: solver.getState() }).solve();
  expect(resumed.steps).toBeLessThan(steps / 4);
  expect(solver.solve().steps).toBe(3);
});

test("a late result says where the steps stand, in the user's units, and a final one does not", () => {
  const model = large(4, { decades: 2 });
  const best = new Solver(model).solve();
  const solver = new Solver(model);
  const results = [solver.solve({ maxSteps: 1 })];
  while (isLate(results.at(-1))) results.push(solver.solve({ maxSteps: 1 }));
  const shown = results.flatMap(({ progress }) => progress ?? []);
  expect(results.at(-1).progress).toBeUndefined();
  expect(shown[0].violated).toBeGreaterThan(5);
  expect(shown.at(-1).violated).toBe(0);
  expect(shown.at(-1).objective).toBeCloseTo(best.objective, 5);
  expect(results.at(-2).bound).toBeCloseTo(best.objective, 1);
});

test("a wrong postsolve costs steps, but not the answer", () => {
  const { postsolve } = ReducedModel.prototype;
  vi.spyOn(ReducedModel.prototype, "postsolve").mockImplementation(function (vertex) {
    postsolve.call(this, vertex);
    this.problem.columns.place.reverse();
    this.problem.columns.value.reverse();
  });
  const solver = new Solver(large(5));
  const solution = solver.solve();
  expectRight(solver, solution);
  vi.restoreAllMocks();
  expect(solution.steps).toBeGreaterThan(new Solver(large(5)).solve().steps);
});

test("presolve is left out for a small model, for a given start, and for a grid, whose first basis is better", () => {
  const copied = vi.spyOn(ReducedModel.prototype, "copy");
  new Solver(reducibleModel(1)).solve();
  new Solver(large(1), { start: { x0: 0 } }).solve();
  new Solver(generate("grid", { buses: 200, updates: 0 }).next().value).solve();
  expect(copied).not.toHaveBeenCalled();
});
