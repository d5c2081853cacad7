import { expect } from "vitest";
import type { Solution } from "../../../../src/solver/solution.js";
import { Solver } from "../../../../src/solver/solver.js";

/** Plays a scenario by one method and by `edge`, which must agree. Returns the first one's totals. */
export function followBesideEdge([model, ...updates], options, solveOptions = {}) {
  const solver = new Solver(model, options);
  const reference = new Solver(model, { method: "edge" });
  const totals = { steps: 0, networkSteps: 0, recoveries: 0, calls: 0, statuses: new Set() };
  for (const update of [{}, ...updates]) {
    solver.update(update);
    reference.update(update);
    let solution: Solution;
    do {
      solution = solver.solve(solveOptions);
      totals.calls++;
      totals.steps += solution.steps;
      totals.networkSteps += solution.networkSteps ?? 0;
    } while (solution.status === "feasible" || solution.status === "searching");
    totals.recoveries += solution.recoveries ?? 0;
    totals.statuses.add(solution.status);
    const { status, objective } = reference.solve();
    expect(solution.status, `seq ${solution.seq}`).toBe(status);
    if (status !== "optimal") continue;
    expect(Math.abs(solution.objective - objective), `seq ${solution.seq}`).toBeLessThan(
      1e-6 * Math.max(1, Math.abs(objective)),
    );
  }
  return totals;
}
