import type { Basis } from "./basis.js";

/** What came of trying one step. `again` asks for another try once the vertex has been put in order. */
export type Step = "moved" | "again" | "done" | "infeasible" | "unbounded" | "stalled";

const SMALL_PIVOT = 1e-6;

/**
 * A pivot is computed twice, from its row and from its column. If they disagree, or it is small, the factors are renewed
 * before it is believed. Returns nothing if the step may go ahead.
 */
export function checkPivot(basis: Basis, fromRow: number, fromColumn: number): Step | undefined {
  const size = Math.abs(fromColumn);
  const error = Math.abs(fromRow - fromColumn);
  if (basis.factors.updateCount === 0) return error < 0.1 * size ? undefined : "stalled";
  if (size >= SMALL_PIVOT && error <= 1e-7 * size) return undefined;
  basis.refactorFor("doubtful-pivot");
  return "again";
}
