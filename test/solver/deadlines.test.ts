import { expect, test, vi } from "vitest";
import { Solver } from "../../src/index.js";
import { generate } from "../../src/scenarios/index.js";
import { FeasibleFallback } from "../../src/solver/fallback/feasible-fallback.js";
import { answerOf, assertSameAnswer } from "../support/oracle.js";
import { PlainModel } from "../support/plain-model.js";

const isLate = ({ status }) => status === "feasible" || status === "searching";

/** A clock that gains a millisecond each time that it is read. */
function ticking() {
  let now = 0;
  return () => now++;
}

test.each(["grid", "portfolio", "control", "polytope", "drift", "storm"])(
  "on a %s scenario, slices of one step end at the same optimum as solving at once",
  (kind) => {
    const [model, ...updates] = generate(kind, { updates: 25 });
    const [sliced, whole] = [new Solver(model), new Solver(model)];
    for (const update of [{}, ...updates]) {
      sliced.update(update);
      whole.update(update);
      const slices = [sliced.solve({ maxSteps: 1 })];
      while (isLate(slices.at(-1))) slices.push(sliced.solve({ maxSteps: 1 }));
      expect(Math.max(...slices.map(({ steps }) => steps))).toBeLessThanOrEqual(1);
      assertSameAnswer(answerOf(slices.at(-1)), answerOf(whole.solve()));
    }
  },
);

test("a long factorization stops at the deadline and goes on later", () => {
  const [model] = generate("grid", { buses: 1500, updates: 0 });
  const solver = new Solver(model, { clock: ticking() });
  let calls = 0;
  while (solver.solve({ budgetMs: 0 }).steps === 0) calls++;
  expect(calls).toBeGreaterThan(4);
  assertSameAnswer(answerOf(solver.solve()), answerOf(new Solver(model).solve()));
});

test("solvers that share a memory can take turns in the middle of their factorizations", () => {
  const models = [400, 300, 500].map((buses) => generate("grid", { buses, updates: 0 }).next().value);
  const solvers = models.map((model) => new Solver(model, { clock: ticking() }));
  for (let turn = 0; turn < 40; turn++) for (const solver of solvers) solver.solve({ budgetMs: 0 });
  for (const [k, solver] of solvers.entries()) {
    const solution = solver.solve();
    expect(solution.recoveries).toBeUndefined();
    assertSameAnswer(answerOf(solution), answerOf(new Solver(models[k]).solve()));
  }
});

test("updates that keep interrupting a factorization do not starve it", () => {
  const [model, ...updates] = generate("grid", { buses: 1500, updates: 60 });
  const solver = new Solver(model, { clock: ticking() });
  let steps = 0;
  for (const update of updates) {
    solver.update(update);
    steps += solver.solve({ budgetMs: 0 }).steps;
  }
  expect(steps).toBeGreaterThan(0);
});

test.each(["grid", "portfolio", "polytope"])(
  "on a %s, a change of costs alone always leaves a feasible point",
  (kind) => {
    const [model] = generate(kind, { updates: 0 });
    const plain = new PlainModel(model);
    const solver = new Solver(model, { clock: ticking() });
    solver.solve();
    let late = 0;
    for (let round = 1; round <= 30; round++) {
      const costs = Object.entries(model.variables).map(([name, { cost = 0 }], k) => [
        name,
        { cost: cost * (1 + 0.9 * Math.sin(round * k)) },
      ]);
      const update = { variables: Object.fromEntries(costs) };
      plain.apply(update);
      solver.update(update);
      const solution = solver.solve({ budgetMs: 0 });
      expect(solution.status).toMatch(/feasible|optimal/);
      plain.check(solution);
      if (isLate(solution)) late++;
    }
    expect(late).toBeGreaterThan(10);
  },
);

test("with one step for each update, the point is mostly feasible and catches up with the optimum", () => {
  const [model, ...updates] = generate("polytope", {
    dimension: 8,
    faces: 600,
    shift: 10,
    turn: 0.002,
    updates: 200,
  });
  const [hurried, patient] = [new Solver(model), new Solver(model)];
  const shortfalls = updates.map((update) => {
    hurried.update(update);
    patient.update(update);
    const best = patient.solve().objective;
    return (best - hurried.solve({ maxSteps: 1 }).objective) / best;
  });
  expect(shortfalls.filter(Number.isNaN).length).toBeLessThan(5);
  expect(shortfalls[0]).toBeGreaterThan(0.1);
  expect(shortfalls.slice(-50).sort((a, b) => a - b)[25]).toBeLessThan(1e-3);
});

test("the time that a late answer takes to prove comes out of the budget", () => {
  let now = 0;
  const [model] = generate("control", { updates: 0 });
  const solver = new Solver(model, { clock: () => (now += 0.1) });
  const improve = FeasibleFallback.prototype.improve;
  const slowProof = vi.spyOn(FeasibleFallback.prototype, "improve").mockImplementation(function (point) {
    now += 0.8;
    return improve.call(this, point);
  });
  const times = Array.from({ length: 20 }, () => solver.solve({ budgetMs: 3 }).solveMs);
  expect(slowProof).toHaveBeenCalledTimes(20);
  slowProof.mockRestore();
  expect(times[0]).toBeGreaterThan(3.3);
  expect(times[19]).toBeCloseTo(3, 0.5);
});
