import "../../support/checked-kernels.js";
import { afterEach, expect, test, vi } from "vitest";
import { Solver } from "../../../src/index.js";
import { DualPhaseOne } from "../../../src/solver/simplex/dual-phase-one.js";
import { LeavingChoice } from "../../../src/solver/simplex/leaving-choice.js";
import { PrimalSimplex } from "../../../src/solver/simplex/primal-simplex.js";
import { answerOf, assertSameAnswer, highsAnswer } from "../../support/oracle.js";
import { PlainModel } from "../../support/plain-model.js";
import { reducibleModel } from "../start/presolve/reducible.js";

afterEach(() => vi.restoreAllMocks());

/** A recovery would hide a fault of the steps. */
function expectRightAtOnce(solver) {
  const solution = solver.solve();
  assertSameAnswer(answerOf(solution), highsAnswer(new PlainModel(solver.toModel())));
  expect(solution.recoveries).toBeUndefined();
}

test("the shortlist picks as good a leaving column as reading them all, through hundreds of updates of the factors", () => {
  const { choose } = LeavingChoice.prototype;
  let fromShortlist = 0;
  let worst = 1;
  vi.spyOn(LeavingChoice.prototype, "choose").mockImplementation(function () {
    const { vertex } = this;
    const score = (column) => (vertex.excess(column) > 1e-9 ? vertex.excess(column) ** 2 / vertex.weight[column] : 0);
    const best = vertex.basis.head.subarray(0, vertex.lp.rowCount).reduce((most, j) => Math.max(most, score(j)), 0);
    if (this.cutoff > 0) fromShortlist++;
    const chosen = choose.call(this);
    if (best > 0) worst = Math.min(worst, score(chosen) / best);
    return chosen;
  });
  const model = reducibleModel(1, { rows: 3500, wild: false });
  const solver = new Solver(model, { start: {} });
  const solution = solver.solve();
  new PlainModel(model).check(solution);
  expect([solution.status, solution.recoveries]).toEqual(["optimal", undefined]);
  expect(fromShortlist).toBeGreaterThan(300);
  expect(worst).toBeCloseTo(1, 9);
});

test("after the first phase, dual steps reach the optimum and leave the primal ones nothing", () => {
  const began = vi.spyOn(DualPhaseOne.prototype, "restAll");
  const primal = vi.spyOn(PrimalSimplex.prototype, "step");
  for (let seed = 0; seed < 10; seed++) {
    const model = reducibleModel(seed, { rows: 40, wild: false });
    expectRightAtOnce(new Solver(model));
  }
  expect(began.mock.calls.length).toBeGreaterThan(15);
  expect(primal.mock.results.filter(({ value }) => value === "moved").length).toBeLessThan(10);
});

test("an update or a state in the middle of the first phase finds the model's own bounds", () => {
  for (let seed = 0; seed < 10; seed++) {
    const model = reducibleModel(seed, { rows: 40, wild: seed % 2 === 1 });
    const solver = new Solver(model);
    solver.solve({ maxSteps: 2 });
    const resumed = new Solver(model, { state: solver.getState() });
    expectRightAtOnce(resumed);
    solver.update({ variables: { x1: { min: -9, max: 9 } }, remove: { constraints: ["c3"] } });
    expectRightAtOnce(solver);
  }
});
