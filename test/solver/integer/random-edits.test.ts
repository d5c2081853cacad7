import assert from "node:assert/strict";
import { describe, expect, it } from "vitest";
import { isFinal } from "../../../src/model/messages.js";
import { Solver } from "../../../src/solver/solver.js";
import { answerOf, assertSameAnswer } from "../../support/oracle.js";
import { enumerate, highsWhole, inOtherUnits, randomEdits, SEEDS, WholeModel } from "./random-models.js";

/** Checks a result's point and duals, and that it claims nothing that the true answer contradicts. */
function check(model, result, expected) {
  const { status, x, objective, bound } = result;
  [...model.variables.values()].forEach(({ integer }, k) => {
    assert.ok(!x || !integer || Number.isInteger(x[k]), "x is not whole");
  });
  (status === "optimal" ? model.fixedAt(x) : model).check(result);
  if (x) model.check({ ...result, status: "feasible" });
  if (bound !== undefined && expected !== "infeasible") {
    const beyond = (model.sense === "max" ? 1 : -1) * (expected - bound);
    assert.ok(beyond <= 1e-6 * Math.max(1, Math.abs(expected)), `the bound ${bound} cuts off ${expected}`);
  }
  if (status === "feasible" || status === "searching") return;
  assertSameAnswer(answerOf(result), expected);
  if (status === "optimal") assertSameAnswer(bound, objective);
}

function follow(seeds, edits, shape, oracle, options = {}) {
  const seen = { optimal: 0, infeasible: 0, unbounded: 0, feasible: 0, searching: 0, branched: 0 };
  for (let seed = 1; seed <= seeds * SEEDS; seed++) {
    const { message, model, next } = randomEdits(seed, shape);
    const solver = new Solver(message);
    // Models this small would never come to the cuts and the neighbourhoods.
    if (seed % 2 === 0 && solver.integers) solver.integers.memory.uncutTries.skips = () => true;
    for (let edit = 0; edit <= edits; edit++) {
      if (edit > 0) solver.update(next());
      const expected = oracle(model);
      try {
        for (let result = { status: "searching" }; !isFinal(result.status); ) {
          result = solver.solve(options);
          check(model, result, expected);
          seen[result.status]++;
          if (result.nodes > 1) seen.branched++;
          if (result.conflict) assert.equal(highsWhole(model.restrictedTo(result.conflict), false), "infeasible");
        }
      } catch (error) {
        throw new Error(`seed ${seed}, edit ${edit}: ${error.message}`, { cause: error });
      }
    }
    solver.dispose();
  }
  return seen;
}

describe("random edits of models with whole numbers", { timeout: 60_000 * SEEDS }, () => {
  it("agree with enumeration when every variable is whole", () => {
    const seen = follow(25, 15, { variables: 7, constraints: 4, soft: 0.1 }, enumerate);
    expect(Math.min(seen.optimal, seen.infeasible, seen.branched)).toBeGreaterThan(20);
  });

  it("agree with enumeration when some are continuous and have no bounds", () => {
    const seen = follow(15, 10, { variables: 6, constraints: 4, continuous: 0.5, open: 0.5, soft: 0.1 }, enumerate);
    expect(Math.min(seen.optimal, seen.infeasible, seen.unbounded)).toBeGreaterThan(5);
  });

  it("agree with HiGHS on larger models with general integers", () => {
    const shape = { variables: 24, constraints: 14, continuous: 0.3, open: 0.1, soft: 0.1, widest: 12 };
    expect(follow(10, 8, shape, highsWhole).branched).toBeGreaterThan(30);
  });

  it("claim only what is true when paused after every step", () => {
    const shape = { variables: 14, constraints: 9, continuous: 0.3, open: 0.1, soft: 0.1, widest: 6 };
    const seen = follow(10, 8, shape, highsWhole, { maxSteps: 1 });
    expect(Math.min(seen.optimal, seen.feasible, seen.searching)).toBeGreaterThan(30);
  });

  it("give the same answers in other units", () => {
    for (let seed = 1; seed <= 60 * SEEDS; seed++) {
      const { model } = randomEdits(seed, { variables: 14, constraints: 8, continuous: 0.5, open: 0.2, soft: 0.1 });
      const message = inOtherUnits(model, seed, 4);
      const result = new Solver(message).solve();
      expect(() => check(new WholeModel(message), result, highsWhole(model)), `seed ${seed}`).not.toThrow();
    }
  });
});
