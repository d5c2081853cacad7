import type { Model } from "../../model/model.js";
import type { Feasibility } from "../proof/feasibility.js";
import { STRICT } from "../proof/standard.js";
import { RepairPlan } from "./repair-plan.js";

/** Many models cannot be repaired, so each failure in a row doubles the calls that are sat out, up to this. */
const LONGEST_PAUSE = 256;

/**
 * Makes a point feasible by substitution, where the model's structure allows it: states follow their equations of motion,
 * stocks their balances, and slacks take up the rest. The outcome is checked, so a plan may outlive the model it was made for.
 */
export class Repair {
  private plan: RepairPlan | undefined = undefined;
  private pause = 0;
  private pauseLeft = 0;

  constructor(
    private readonly model: Model,
    private readonly feasibility: Feasibility,
  ) {}

  /** Moves a point that is within the variables' bounds, and says whether it is then feasible. */
  mend(point: Float64Array): boolean {
    if (this.pauseLeft-- > 0) return false;
    this.plan ??= new RepairPlan(this.model);
    for (let place = this.plan.fixes.length - 1; place >= 0; place--) this.fix(this.plan, place, point);
    if (this.feasibility.holds(point, STRICT)) {
      this.pause = 0;
      return true;
    }
    // Bounds shape a plan too, but they change all the time and seldom matter.
    if (this.plan.revision !== this.model.matrix.revision || this.pause === LONGEST_PAUSE) this.plan = undefined;
    this.pauseLeft = this.pause;
    this.pause = Math.min(LONGEST_PAUSE, 2 * this.pause + 1);
    return false;
  }

  /** The planned variable goes first. If it meets a bound, any other that may move takes over. */
  private fix(plan: RepairPlan, place: number, point: Float64Array): void {
    const { row, variable } = plan.fixes[place];
    const { constraints, matrix } = this.model;
    const { start, end, index, value } = matrix.rows;
    let activity = 0;
    let entry = 0;
    for (let at = start[row]; at < end[row]; at++) {
      activity += value[at] * point[index[at]];
      if (index[at] === variable) entry = value[at];
    }
    let missing = Math.max(constraints.min[row], Math.min(constraints.max[row], activity)) - activity;
    if (missing !== 0 && entry !== 0) missing = this.shift(point, variable, entry, missing);
    for (let at = start[row]; missing !== 0 && at < end[row]; at++) {
      if (plan.allows(index[at], missing * value[at], place))
        missing = this.shift(point, index[at], value[at], missing);
    }
  }

  /** Moves a variable, within its bounds, to add `missing` to a row. Returns what is then still missing. */
  private shift(point: Float64Array, variable: number, entry: number, missing: number): number {
    const { min, max } = this.model.variables;
    const wanted = point[variable] + missing / entry;
    point[variable] = Math.max(min[variable], Math.min(max[variable], wanted));
    return (wanted - point[variable]) * entry;
  }
}
