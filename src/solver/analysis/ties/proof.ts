/**
 * Proves a point best for each tie-break in turn, against the model's own numbers. Multipliers y that prove an optimum also
 * describe all optima (complementary slackness): a variable with a reduced cost, or a constraint with a multiplier, stays
 * where it is, and the others are free within their bounds. That is the face on which the next tie-break f is measured. With
 * its own y, f(x) = (f(x) - Aᵀy · x) + y · Ax, and the least of each term on the face is found on its own.
 *
 * Of the simplex it takes the multipliers, which need no trust, and the scales, which say how small a slope is a tie.
 */
import { NO_FLOATS, NO_INTS } from "../../../linalg/arrays.js";
import type { PackedVector } from "../../../linalg/sparse-vector.js";
import type { Model } from "../../../model/model.js";
import type { TieBreak } from "../../../model/tie-breaks.js";
import type { WorkingModel } from "../../simplex/working-model.js";
import type { Level } from "./level.js";
import type { TieSteps } from "./steps.js";

/**
 * In units of the steps' tolerance, so that rounding cannot set the two at odds. What has a slope up to `free` stays free for
 * the next tie-break, and a slope up to `level` is not charged.
 */
const MARGIN = { free: 0.5, level: 2 };
/** A sum that a ray needs to be zero may be this share of its terms. */
const RAY_RESIDUAL = 1e-9;
/** The same for the gap, which is a sum of differences of the point's values. */
const ROUNDING = 2e-12;

/** By slot, the values that the variables, or the constraints' activities, may take among the optima. */
class Intervals {
  low = NO_FLOATS;
  high = NO_FLOATS;

  copy({ min, max }: { min: Float64Array; max: Float64Array }): void {
    if (this.low.length !== min.length) {
      this.low = new Float64Array(min.length);
      this.high = new Float64Array(min.length);
    }
    this.low.set(min);
    this.high.set(max);
  }

  /** It stays where it is. Nothing reads that value again. */
  hold(slot: number): void {
    this.low[slot] = this.high[slot] = 0;
  }

  isHeld(slot: number): boolean {
    return this.low[slot] >= this.high[slot];
  }

  /**
   * For a convex term with slopes `below` and `above` a kink: returns how much lower it can be than at `value`, and keeps only
   * the part of the interval on which it is as low.
   */
  settle(slot: number, value: number, kink: number, below: number, above: number, tie: number): number {
    const { low, high } = this;
    const left = Math.abs(below) > MARGIN.level * tie ? below : 0;
    const right = Math.abs(above) > MARGIN.level * tie ? above : 0;
    const best = left > 0 ? low[slot] : right < 0 ? high[slot] : Math.max(low[slot], Math.min(high[slot], kink));
    if (Math.abs(below) > MARGIN.free * tie) low[slot] = Math.max(low[slot], Math.min(kink, value));
    if (Math.abs(above) > MARGIN.free * tie) high[slot] = Math.min(high[slot], Math.max(kink, value));
    if (Math.min(Math.abs(below), Math.abs(above)) > MARGIN.free * tie) this.hold(slot);
    const excess = (value > kink ? right : left) * (value - kink) - (best > kink ? right : left) * (best - kink);
    return Math.max(0, excess - ROUNDING * Math.max(Math.abs(left), Math.abs(right)) * Math.abs(value));
  }

  /** Whether it can move that way without end. */
  isOpen(slot: number, way: number): boolean {
    return way === 0 || (way > 0 ? this.high[slot] === Infinity : this.low[slot] === -Infinity);
  }
}

export class TieProof {
  private readonly variables = new Intervals();
  private readonly constraints = new Intervals();
  /** Variables that are not among these are held, whatever their intervals say. */
  private free = NO_INTS;
  private freeCount = 0;
  /** By slot: those of the tie-break at hand. */
  private multipliers = NO_FLOATS;

  constructor(private readonly model: Model) {}

  /**
   * The value of each tie-break, or nothing if one of them may be better than that by more than the share `allowed`. `duals`
   * and `reducedCosts` are those that proved the point optimal for the objective.
   */
  values(
    point: Float64Array,
    duals: PackedVector,
    reducedCosts: Float64Array,
    steps: TieSteps,
    allowed: number,
  ): (number | null)[] | undefined {
    const { tieBreaks } = this.model;
    const { levels } = steps;
    const { lp } = steps.vertex;
    const tie = (MARGIN.free * steps.objectiveTolerance) / Math.abs(lp.costScale);
    this.beginVariables(reducedCosts, lp, tie);
    this.beginConstraints(duals, lp, tie);
    const values: (number | null)[] = [];
    for (const [rank, tieBreak] of tieBreaks.entries()) {
      const level = levels[rank];
      if (level?.tieBreak !== tieBreak) return undefined;
      const value = level.ray ? null : valueAt(tieBreak, point);
      const size = Math.max(Math.abs(value ?? 0), 1 / Math.abs(level.scale));
      if (!(level.ray ? this.gainsForEver(tieBreak, level.ray) : this.gap(level, point, lp) <= allowed * size))
        return undefined;
      values.push(value);
    }
    return values;
  }

  private beginVariables(reducedCosts: Float64Array, { variableScale }: WorkingModel, tie: number): void {
    const { slotCount, min } = this.model.variables;
    this.variables.copy(this.model.variables);
    if (this.free.length < min.length) this.free = new Int32Array(min.length);
    const { free } = this;
    let count = 0;
    for (let slot = 0; slot < slotCount; slot++) {
      free[count] = slot;
      count += Number(Math.abs(reducedCosts[slot]) * variableScale[slot] <= tie);
    }
    this.freeCount = count;
  }

  /** A soft constraint whose multiplier is its penalty may be missed by any amount. */
  private beginConstraints(
    { index, value, count }: PackedVector,
    { rowScale, rowOf }: WorkingModel,
    tie: number,
  ): void {
    const { constraints, model } = this;
    const { min, max, cost: penalty } = model.constraints;
    constraints.copy(model.constraints);
    if (this.multipliers.length < min.length) this.multipliers = new Float64Array(min.length);
    for (let k = 0; k < count; k++) {
      const row = index[k];
      const rowTie = tie * rowScale[rowOf[row]];
      if (Math.abs(value[k]) <= rowTie) continue;
      if (penalty[row] === 0 || penalty[row] - Math.abs(value[k]) > rowTie) constraints.hold(row);
      else {
        const isShort = value[k] > 0 === (model.sense === "min");
        constraints.low[row] = isShort ? -Infinity : max[row];
        constraints.high[row] = isShort ? min[row] : Infinity;
      }
    }
  }

  /** How much better the tie-break can be on the face, which then shrinks to its optima. */
  private gap(level: Level, point: Float64Array, lp: WorkingModel): number {
    const { variables, constraints, multipliers, free } = this;
    const { rows, columns } = this.model.matrix;
    const { goal, values } = level.tieBreak;
    const { places, tolerance } = level;
    const unit = 1 / Math.abs(level.scale);
    let gap = 0;
    for (let k = 0; k < level.count; k++) {
      const row = lp.constraintAt[level.rows[k]];
      if (row < 0) continue;
      const rowUnit = unit * lp.rowScale[level.rows[k]];
      const multiplier = level.multipliers[k] * rowUnit;
      multipliers[row] = multiplier;
      if (constraints.isHeld(row)) continue;
      const activity = rows.dot(row, point);
      gap += constraints.settle(row, activity, activity, multiplier, multiplier, tolerance * rowUnit);
    }
    let kept = 0;
    for (let k = 0; k < this.freeCount; k++) {
      const slot = free[k];
      if (variables.isHeld(slot)) continue;
      free[kept++] = slot;
      const given = places[slot] > 0 ? values[places[slot] - 1] : 0;
      const hasKink = goal === "near" && places[slot] > 0;
      const slope = (hasKink ? 0 : goal === "maximize" ? -given : given) - columns.dot(slot, multipliers);
      const tie = (tolerance * unit) / lp.variableScale[slot];
      if (hasKink) gap += variables.settle(slot, point[slot], given, slope - 1, slope + 1, tie);
      else if (!(Math.abs(slope) <= MARGIN.free * tie))
        gap += variables.settle(slot, point[slot], point[slot], slope, slope, tie);
    }
    this.freeCount = kept;
    multipliers.fill(0);
    return gap;
  }

  private gainsForEver({ goal, slots, values }: TieBreak, ray: Float64Array): boolean {
    const { start, end, index, value } = this.model.matrix.rows;
    const open = this.free.subarray(0, this.freeCount).filter((j) => ray[j] !== 0 && this.variables.isOpen(j, ray[j]));
    if (goal === "near" || open.length < ray.filter((way) => way !== 0).length) return false;
    for (let row = 0; row < this.model.constraints.slotCount; row++) {
      if (!this.constraints.isOpen(row, slopeAlong(ray, index, value, start[row], end[row]))) return false;
    }
    return (goal === "maximize" ? 1 : -1) * slopeAlong(ray, slots, values, 0, slots.length) > 0;
  }
}

function valueAt({ goal, slots, values }: TieBreak, point: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < slots.length; k++)
    sum += goal === "near" ? Math.abs(point[slots[k]] - values[k]) : values[k] * point[slots[k]];
  return sum;
}

/** Of the terms from `start` up to `end`. It is 0 if they cancel. */
function slopeAlong(
  ray: Float64Array,
  slots: ArrayLike<number>,
  values: ArrayLike<number>,
  start: number,
  end: number,
): number {
  let sum = 0;
  let size = 0;
  for (let at = start; at < end; at++) {
    sum += values[at] * ray[slots[at]];
    size += Math.abs(values[at] * ray[slots[at]]);
  }
  return Math.abs(sum) <= RAY_RESIDUAL * size ? 0 : sum;
}
