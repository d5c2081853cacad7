import { describe, expect, test, vi } from "vitest";
import { toEnd } from "../../../../src/linalg/slices.js";
import { Budget } from "../../../../src/solver/budget.js";
import { Simplex } from "../../../../src/solver/simplex/simplex.js";
import { solvableModel } from "../../../../src/solver/solver.js";
import { removeDominated } from "../../../../src/solver/start/presolve/dominated.js";
import { reduceColumn, reduceRow } from "../../../../src/solver/start/presolve/line-rules.js";
import { mergeParallelColumns, mergeParallelRows } from "../../../../src/solver/start/presolve/parallel.js";
import { presolve } from "../../../../src/solver/start/presolve/presolve.js";
import { ReducedModel } from "../../../../src/solver/start/presolve/reduced-model.js";
import {
  bindRow,
  fixColumn,
  forceRow,
  mergeColumn,
  mergeRow,
  substitute,
} from "../../../../src/solver/start/presolve/reductions.js";
import { reducibleModel } from "./reducible.js";

vi.mock("../../../../src/solver/start/presolve/reductions.js", { spy: true });

const eachLine = (kind, reduce) => (problem) => {
  for (let line = 0; line < problem[kind].count; line++) if (problem[kind].isLive[line]) reduce(problem, line);
};
const atOnce = (pass) => (problem) => toEnd(pass(problem));
const RULES = [
  ["rows", eachLine("rows", reduceRow), [mergeRow, forceRow, substitute]],
  ["columns", eachLine("columns", reduceColumn), [fixColumn, bindRow, substitute]],
  ["dominated lines", atOnce(removeDominated), [fixColumn, bindRow]],
  ["parallel rows", atOnce(mergeParallelRows), [mergeRow]],
  ["parallel columns", atOnce(mergeParallelColumns), [mergeColumn, fixColumn]],
  ["all together", atOnce(presolve), [mergeRow, forceRow, substitute, fixColumn, bindRow, mergeColumn]],
];
const SEEDS = +(process.env.LPTRACK_FUZZ_RUNS ?? 200);

function walk(simplex) {
  const budget = new Budget(() => 0);
  return { outcome: simplex.walk(budget, true), steps: budget.steps, objective: simplex.progress().objective };
}

describe.each([
  ["plain", {}],
  ["mixed", { decades: 3, soft: true }],
])("in %s units", (_, kind) => {
  test.each(RULES)("reducing %s keeps the answer, and an optimal basis comes back optimal", (_, reduce, used) => {
    vi.clearAllMocks();
    const outcomes = new Set();
    for (let seed = 0; seed < SEEDS; seed++) {
      const model = solvableModel(reducibleModel(seed, kind));
      const [direct, original] = [0, 1].map(() => new Simplex(model, model.storage.branch(), undefined));
      const reduced = new ReducedModel(original);
      toEnd(reduced.copy());
      reduce(reduced.problem);
      toEnd(reduced.setUpSimplex(model.storage.branch()));
      const expected = walk(direct);
      const inReduced = walk(reduced.simplex);
      reduced.carryBack();
      const carried = walk(original);
      outcomes.add(expected.outcome);
      expect([inReduced.outcome, carried.outcome], `seed ${seed}`).toEqual([expected.outcome, expected.outcome]);
      if (expected.outcome === "optimal") {
        expect(carried.steps, `seed ${seed}`).toBe(0);
        expect(carried.objective, `seed ${seed}`).toBeCloseTo(expected.objective, 6);
        expect(original.vertex.lp.inUsersUnits(inReduced.objective), `seed ${seed}`).toBeCloseTo(expected.objective, 6);
      }
      model.storage.releaseAll();
    }
    expect([...outcomes].sort()).toEqual(["infeasible", "optimal", "unbounded"]);
    for (const reduction of used) expect(reduction.mock.calls.length).toBeGreaterThan(5);
  });
});
