/**
 * What it means for a point to meet a bound or a constraint, as the contract measures it. Points are indexed by slot,
 * and the model may be in any storage. NaN meets nothing.
 */
import type { Slot } from "../../model/indices.js";
import type { Model } from "../../model/model.js";
import { LEAST_PENALTY, LEAST_VIOLATION, PROMISED, ROUNDING } from "./tolerances.js";

/** What rounding can leave of a value that should be zero. */
const LEAST_VALUE = 1e-12;

/** Whether a value is within a variable's bounds, to a tolerance relative to the value's size. */
export function boundsHold({ variables }: Model, slot: number, value: number, tolerance = PROMISED.tolerance): boolean {
  const { min, max } = variables;
  return min[slot] <= max[slot] && missOf(value, min[slot], max[slot], tolerance * Math.max(1, Math.abs(value))) === 0;
}

/** Whether a point meets a constraint, to a tolerance relative to its largest term. A soft one may be missed. */
export function rowHolds(model: Model, row: number, point: Float64Array, tolerance = PROMISED.tolerance): boolean {
  const { min, max, cost: penalty } = model.constraints;
  return min[row] <= max[row] && (penalty[row] > 0 || rowMiss(model, row, point, tolerance) === 0);
}

/** How far a value is above `max`, or below `min` as a negative number, or 0 if that is no more than `allowed`. */
export function missOf(value: number, min: number, max: number, allowed: number): number {
  if (!Number.isFinite(value)) return Number.NaN;
  const above = value - max;
  const below = min - value;
  if (above <= allowed && below <= allowed) return 0;
  return above >= below ? above : -below;
}

/** The same in any unit. Terms that are only noise are allowed what a value of `LEAST_VALUE` would add. */
export function rowHoldsInAnyUnit(model: Model, row: number, point: Float64Array, tolerance: number): boolean {
  const { start, end, index, value } = model.matrix.rows;
  const { min, max, cost: penalty } = model.constraints;
  let sum = 0;
  let largestTerm = 0;
  let largestEntry = 0;
  for (let at = start[row], stop = end[row]; at < stop; at++) {
    const term = value[at] * point[index[at]];
    sum += term;
    if (Math.abs(term) > largestTerm) largestTerm = Math.abs(term);
    if (Math.abs(value[at]) > largestEntry) largestEntry = Math.abs(value[at]);
  }
  const allowed = Math.max(tolerance * largestTerm, LEAST_VALUE * Math.min(1, largestEntry));
  return min[row] <= max[row] && (penalty[row] > 0 || missOf(sum, min[row], max[row], allowed) === 0);
}

/** `missOf` for a constraint, with a tolerance relative to its largest term. */
export function rowMiss(model: Model, row: number, point: Float64Array, tolerance: number): number {
  const { start, end, index, value } = model.matrix.rows;
  const { min, max } = model.constraints;
  let sum = 0;
  let largest = 1;
  for (let at = start[row], stop = end[row]; at < stop; at++) {
    const term = value[at] * point[index[at]];
    sum += term;
    if (Math.abs(term) > largest) largest = Math.abs(term);
  }
  return missOf(sum, min[row], max[row], tolerance * largest);
}

/** What a point's soft constraints come to. */
export interface Penalties {
  /** What they add to the objective: negative when it is maximised. */
  amount: number;
  violations: Record<string, number>;
  /** The misses that count only for their large penalties. They may be errors of the point. */
  slight: Slot[];
}

/**
 * `costs` is the objective without penalties. `rows` are constraint slots that include all that the point misses. By default all
 * are looked at.
 */
export function penaltiesAt(
  model: Model,
  point: Float64Array,
  costs = model.objectiveAt(point),
  rows?: Int32Array,
): Penalties {
  const { min, max, cost: penalty, nameAt, order, count } = model.constraints;
  const { start, end, index, value } = model.matrix.rows;
  const leastPaid = LEAST_PENALTY * Math.max(1, Math.abs(costs));
  const missed: [string, number][] = [];
  let amount = 0;
  const slight: Slot[] = [];
  for (const row of rows ?? order.subarray(0, count)) {
    if (penalty[row] === 0) continue;
    let sum = 0;
    let size = 0;
    for (let at = start[row], stop = end[row]; at < stop; at++) {
      sum += value[at] * point[index[at]];
      size += Math.abs(value[at] * point[index[at]]);
    }
    const miss = missOf(sum, min[row], max[row], ROUNDING * size);
    if (miss === 0) continue;
    // With a bound of 0, all the terms may be noise, and nothing tells the constraint's unit.
    const unit = Math.min(1, Math.abs(miss > 0 ? max[row] : min[row]) || 1);
    const isSlight = Math.abs(miss) <= LEAST_VIOLATION * Math.max(size, unit);
    if (isSlight && penalty[row] * Math.abs(miss) <= leastPaid) continue;
    if (isSlight) slight.push(row);
    amount += penalty[row] * Math.abs(miss);
    missed.push([nameAt[row] as string, miss]);
  }
  return { amount: model.sense === "max" ? -amount : amount, violations: Object.fromEntries(missed), slight };
}

/**
 * Whether some constraint seems to hold only because the point is huge: it is within rounding of a bound, and that
 * rounding takes all but a few digits of the bound or of one of the terms.
 */
export function roundingHidesRow({ matrix, constraints }: Model, point: Float64Array): boolean {
  const { start, end, index, value } = matrix.rows;
  const isHidden = (part: number, rounding: number): boolean =>
    Math.abs(part) > PROMISED.tolerance && Math.abs(part) < 1e4 * rounding;
  for (let row = 0; row < constraints.slotCount; row++) {
    let sum = 0;
    let rounding = 0;
    for (let at = start[row]; at < end[row]; at++) {
      sum += value[at] * point[index[at]];
      rounding += 4 * Number.EPSILON * Math.abs(value[at] * point[index[at]]);
    }
    const min = constraints.min[row];
    const max = constraints.max[row];
    if (sum - min > rounding && max - sum > rounding) continue;
    if (isHidden(min, rounding) || isHidden(max, rounding)) return true;
    for (let at = start[row]; at < end[row]; at++) if (isHidden(value[at] * point[index[at]], rounding)) return true;
  }
  return false;
}
