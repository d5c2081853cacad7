/** What must be computed anew after each event that cannot be applied to a vertex as an update. */

export interface Invalidation {
  /** The basis is factorized anew, before the next step. That has the values computed anew too. */
  readonly factors?: true;
  /** The basic values and the reduced costs are computed from the start, so edits until then need not update them. */
  readonly values?: true;
  /**
   * Which multipliers that computation takes: those of the `basis`, or the `last` ones, with the basic costs shifted to suit.
   * A basis that was put together rather than walked to can have far worse ones of its own. Left out, an earlier choice stands.
   */
  readonly multipliers?: "basis" | "last";
}

const TABLE = {
  // Edits of the model. Bounds, costs, and a few rows, columns or entries invalidate nothing.
  "moved-horizon": { factors: true, values: true, multipliers: "last" },
  "exchanged-block": { factors: true, values: true, multipliers: "last" },
  "added-rows": { factors: true },
  "changed-coefficients": { factors: true },
  "rescaled-row": { factors: true, values: true },
  "replaced-columns": { values: true },
  "rescaled-costs": { values: true, multipliers: "basis" },
  // Starts.
  "first-basis": { factors: true, values: true },
  "first-phase": { values: true },
  "new-active-set": { factors: true, values: true, multipliers: "basis" },
  "nearby-active-set": { multipliers: "basis" },
  "evicted-columns": { factors: true },
  // Wear and rounding.
  "worn-factors": { factors: true, values: true },
  "update-limit": { factors: true, values: true },
  "doubtful-pivot": { factors: true },
  "large-change": { values: true },
  recovery: { factors: true, multipliers: "basis" },
} as const satisfies Record<string, Invalidation>;

export type Cause = keyof typeof TABLE;
export const INVALIDATES: Record<Cause, Invalidation> = TABLE;

/** Why the basis is factorized anew. */
export type RefactorReason = { [C in Cause]: (typeof TABLE)[C] extends { factors: true } ? C : never }[Cause];
