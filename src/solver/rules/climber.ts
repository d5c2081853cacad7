import type { Changes } from "../../model/changes.js";
import type { Budget } from "../budget.js";

export type ClimbOutcome = "optimal" | "unbounded" | "paused" | "stalled";

/**
 * A direction rule that climbs in the user's own coordinates: `face` and `neural`. The simplex method gives it a
 * feasible point to start from, and the verifier proves its result. All vectors are indexed by the model's slots.
 */
export interface Climber {
  /** The current point. Empty slots hold 0. */
  readonly point: Float64Array;
  /** With `optimal`: the change of the objective per unit of each constraint's bound. */
  readonly duals: Float64Array;
  /** With `unbounded`: a direction in which the objective improves without limit. */
  readonly ray: Float64Array;
  /** The steps of the last climb that a network proposed. */
  readonly networkSteps: number;

  absorbChanges(changes: Changes): void;
  /** Moves to a feasible point, keeping what it can of its factorization. */
  standAt(point: Float64Array): void;
  /** Climbs from where it stands, counting steps on the budget and calling `visit` after each move. */
  climb(budget: Budget, visit?: () => void): ClimbOutcome;
}
