import type { ResultSummary, Shortfall } from "../model/messages.js";

/** A `Solver`'s answer. Its arrays follow `variableNames` and `constraintNames`; later calls leave them alone. */
export interface Solution extends ResultSummary {
  type: "result";
  /** With `optimal`, `feasible` and `unbounded`. */
  x?: Float64Array;
  /** With `optimal`: the change of the objective per unit of each constraint's bound. */
  duals?: Float64Array;
  /** With `optimal`: the change of the objective per unit of each variable's bound. */
  reducedCosts?: Float64Array;
  /** With `x`: the left side of each constraint. */
  activities?: Float64Array;
  /** With `unbounded`: a direction of endless gain from `x`. */
  ray?: Float64Array;
  /** The points visited for this result, first to last. */
  path?: Float64Array[];
  /** With `infeasible`. If the budget ends before it is found, it is left out and the next `solve` goes on with it. */
  shortfall?: Shortfall<Float64Array>;
}
