import type { Model } from "../../model/model.js";
import type { Problem } from "./problem.js";

/** An objective this near the bound is optimal, whatever the gap. */
const ABSOLUTE_GAP = 1e-6;
/** The share of the gap that the search uses. The rest is for the rounding of the last solve. */
const USED_SHARE = 0.98;
/** Objectives that differ by this share are the same to a linear program's own proof. */
export const SAME_OBJECTIVE = 1e-10;
/** A bound this far above a multiple of the objective's step, in steps, is surely above it. */
const marginAt = (steps: number): number => 1e-5 + 1e-12 * Math.abs(steps);

/** How far an optimal objective may be from the bound. With a gap above 1, a better point could miss it again. */
export function allowedGap({ gap }: Model, objective: number): number {
  return Math.max(Math.max(Math.min(gap, 1), SAME_OBJECTIVE) * Math.abs(objective), ABSOLUTE_GAP);
}

/** The best whole point so far, and what the search may give up because of it. Objectives are the problem's, so lower is better. */
export class Incumbent {
  /** By variable slot. */
  point: Float64Array | undefined = undefined;
  objective = Infinity;
  /** A part of the search whose bound is above this holds nothing that is better by more than the gap. */
  cutoff = Infinity;
  /** The lowest bound of any part that was given up. */
  private lowestPruned = Infinity;

  constructor(private readonly problem: Problem) {}

  offer(point: Float64Array, objective: number): void {
    if (!(objective < this.objective)) return;
    const { model, lp, objectiveStep: step } = this.problem;
    this.point = point;
    this.objective = objective;
    this.cutoff = objective - USED_SHARE * allowedGap(model, objective);
    if (step === 0) return;
    const below = Math.ceil((this.cutoff - lp.offset) / step) - 1;
    this.cutoff = Math.min(this.cutoff, lp.offset + step * (below + 2 * marginAt(below)));
  }

  /** Whether a part with this bound can be given up. If so, it counts as given up. */
  prunes(bound: number): boolean {
    if (bound < this.cutoff) return false;
    this.lowestPruned = Math.min(this.lowestPruned, bound);
    return true;
  }

  /** The bound of the whole problem, given that of all that is still open. */
  boundWith(open: number): number {
    const { lp, objectiveStep: step } = this.problem;
    const bound = Math.min(open, this.lowestPruned);
    const steps = (bound - lp.offset) / step;
    const rounded = Number.isFinite(steps) ? lp.offset + step * Math.ceil(steps - marginAt(steps)) : bound;
    return Math.min(Math.max(bound, rounded), this.objective);
  }
}
