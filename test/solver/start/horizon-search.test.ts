import { expect, test } from "vitest";
import { generate } from "../../../src/scenarios/index.js";
import { Solver } from "../../../src/solver.js";

/** A solved plan on a clock that ticks once each time it is read. */
function plan(kind) {
  const [first, ...updates] = generate("battery", { plan: kind, horizon: 96, batteries: 3, updates: 3 });
  let ticks = 0;
  const solver = new Solver(first, { clock: () => ticks++ });
  solver.solve();
  return { solver, updates };
}

test.each(["rolling", "shifting"])("the search for a %s horizon pauses at the budget, and finds the same", (kind) => {
  const [whole, sliced] = [plan(kind), plan(kind)];
  for (const { solver, updates } of [whole, sliced]) solver.update(updates[0]);
  const expected = whole.solver.solve();
  let calls = 0;
  let steps = 0;
  for (; !sliced.solver.getState().carry; calls++) {
    expect(calls).toBeLessThan(1000);
    steps += sliced.solver.solve({ budgetMs: 1 }).steps;
  }
  expect(calls).toBeGreaterThan(10);
  expect(sliced.solver.solve()).toMatchObject({ steps: expected.steps - steps, objective: expected.objective });
});

test.each(["rolling", "shifting"])("a search for a %s horizon that an update overtakes is not paused again", (kind) => {
  const { solver, updates } = plan(kind);
  solver.update(updates[0]);
  solver.solve({ budgetMs: 1 });
  expect(solver.getState().carry).toBeUndefined();
  solver.update(updates[1]);
  solver.solve({ budgetMs: 1 });
  expect(solver.getState().carry).toBe("move");
  expect(solver.solve().objective).toBeCloseTo(new Solver(solver.toModel()).solve().objective, 7);
});
