import { afterEach, expect, test, vi } from "vitest";
import { NumericalError, Solver } from "../../src/index.js";
import { generate } from "../../src/scenarios/index.js";
import { Basis } from "../../src/solver/simplex/basis.js";
import { Simplex } from "../../src/solver/simplex/simplex.js";

const [model] = generate("grid", { updates: 0 });
const optimum = new Solver(model).solve().objective;

afterEach(() => vi.restoreAllMocks());

function corrupted(corrupt) {
  const solver = new Solver(model);
  solver.solve();
  corrupt(solver.engine.search.simplex.vertex);
  return solver.solve();
}

test.each([
  [
    "a wrong point",
    ({ x, basis, lp }) => x.fill(7, ...((j) => [j, j + 1])(basis.head.find((j) => lp.slackRow[j] < 0))),
  ],
  ["a point of NaN", ({ x }) => x.fill(Number.NaN)],
  ["wrong multipliers", ({ reduced }) => reduced.fill(0)],
  ["a wrong copy of the matrix", ({ lp, basis }) => lp.matrix.columns.value.fill(1) && basis.refactorFor("recovery")],
])("%s is caught by the proof, mended and counted", (_, corrupt) => {
  const { status, objective, recoveries } = corrupted(corrupt);
  expect(status).toBe("optimal");
  expect(objective / optimum).toBeCloseTo(1, 9);
  expect(recoveries).toBeGreaterThan(0);
});

test("rounding errors in an optimum are refined away, with no new factorization", () => {
  const factorize = vi.spyOn(Basis.prototype, "factorize");
  const { objective, recoveries } = corrupted(({ x, basis }) => {
    for (const column of basis.head) x[column] *= 1 + 1e-5 * Math.sin(column);
    factorize.mockClear();
  });
  expect(objective / optimum).toBeCloseTo(1, 9);
  expect(recoveries).toBe(1);
  expect(factorize).not.toHaveBeenCalled();
});

test.each(["optimal", "infeasible", "unbounded", "stalled"])(
  "a simplex that only ever claims %s gets a numerical error, and the solver goes on afterwards",
  (claim) => {
    const solver = new Solver(model);
    const walk = vi.spyOn(Simplex.prototype, "walk").mockReturnValue(claim);
    expect(() => solver.solve()).toThrow(NumericalError);
    walk.mockRestore();
    expect(solver.solve().objective / optimum).toBeCloseTo(1, 9);
  },
);

test("scales do not wander off while rows and columns come and go", () => {
  const [first, ...updates] = generate("storm", { updates: 30_000, seed: 3 });
  const solver = new Solver(first);
  let farthest = 0;
  for (const update of updates) {
    solver.update(update);
    solver.solve();
    for (const scale of solver.engine.search.simplex.vertex.lp.variableScale)
      farthest = Math.max(farthest, Math.abs(Math.log2(scale)));
  }
  expect(farthest).toBeLessThan(14);
});

test("duals that have drifted over many steps are polished, with no recovery", () => {
  const [first, ...updates] = generate("vehicle", { updates: 200 });
  const solver = new Solver(first);
  solver.solve();
  const recovered = updates.filter((update) => {
    solver.update(update);
    return solver.solve().recoveries !== undefined;
  });
  expect(recovered).toHaveLength(0);
});
