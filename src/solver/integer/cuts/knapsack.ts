import type { Cut } from "../problem.js";
import { Aggregation, type CutPoint } from "./aggregation.js";

/** A whole variable this near its bound is on it. */
export const ON_BOUND = 1e-6;
/** A right side that is the sum of terms this much larger than a step has too few digits left to round. */
export const LARGEST_TERMS = 1e7;

/**
 * One side of an aggregation as Σ weight × t ≤ capacity, where each t ≥ 0 is a variable's distance from one of its bounds.
 * The whole ones are counted in steps and come first. Continuous ones with a positive weight are dropped.
 */
export class Knapsack {
  wholeCount = 0;
  capacity = 0;
  /** The sum of the sizes of the terms of `capacity`. */
  size = 0;
  readonly weight: Float64Array;
  /** t at the point, and the most that it can be. */
  readonly value: Float64Array;
  readonly range: Float64Array;
  /** Of the continuous terms: their sum at the point, which is not positive, and their squared length. */
  continuousSum = 0;
  continuousNorm = 0;
  /** Whether `dropsOutflows` makes a difference to the last aggregation. */
  hasOutflows = false;
  /** The continuous terms are from this place to the end. */
  private firstContinuous = 0;
  private readonly variable: Int32Array;
  /** t = direction × (variable − origin). */
  private readonly origin: Float64Array;
  private readonly direction: Float64Array;
  /** What was loaded, with variable bounds in the place of continuous columns. */
  readonly source: Aggregation;
  private readonly sum: Aggregation;

  constructor(private readonly point: CutPoint) {
    const { length } = point.value;
    const floats = (): Float64Array => new Float64Array(length);
    [this.weight, this.value, this.range, this.origin, this.direction] = Array.from({ length: 5 }, floats);
    this.variable = new Int32Array(length);
    this.source = new Aggregation(point);
    this.sum = new Aggregation(point);
  }

  /**
   * Reads sign × the aggregation ≤ 0. False if some variable has no bound, or there is no hope of a cut.
   * A continuous column is measured from its nearest bound, which may be a multiple of a whole column. But with
   * `dropsOutflows`, one of those that has a positive weight is dropped instead, as in a flow cover.
   */
  load(aggregation: Aggregation, sign: number, dropsOutflows: boolean): boolean {
    const { value: x, min, max, step, scale, boundRow } = this.point;
    const { listed, value: entries, count } = this.substituted(aggregation, sign, dropsOutflows);
    const { weight, value, range, variable, origin, direction } = this;
    let slack = 0;
    let heaviest = 0;
    this.wholeCount = this.capacity = this.size = this.continuousSum = this.continuousNorm = 0;
    this.firstContinuous = weight.length;
    for (let k = 0; k < count; k++) {
      const j = listed[k];
      const entry = entries[j];
      if (entry === 0) continue;
      const isUpper = boundRow[j] < 0 && max[j] - x[j] < x[j] - min[j];
      const bound = isUpper ? max[j] : min[j];
      if (!Number.isFinite(bound)) return false;
      this.capacity -= entry * bound;
      this.size += Math.abs(entry * bound);
      const unit = (isUpper ? -1 : 1) * (step[j] || 1);
      if (step[j] === 0) slack += Math.abs(entry * (x[j] - bound));
      if (min[j] === max[j] || (step[j] === 0 && entry * unit > 0)) continue;
      const at = step[j] ? this.wholeCount++ : --this.firstContinuous;
      variable[at] = j;
      origin[at] = bound;
      direction[at] = 1 / unit;
      weight[at] = entry * unit;
      value[at] = Math.max(0, (x[j] - bound) / unit);
      range[at] = (max[j] - min[j]) / Math.abs(unit);
      if (step[j] && value[at] > ON_BOUND) heaviest = Math.max(heaviest, Math.abs(weight[at]));
      if (step[j] === 0) {
        this.continuousSum += weight[at] * value[at];
        this.continuousNorm += (entry * scale[j]) ** 2;
      }
    }
    // Rounding gains less than one whole variable's weight.
    return slack < heaviest;
  }

  /** Measures a whole variable from its other bound. */
  complement(at: number): void {
    const { weight, range } = this;
    this.capacity -= weight[at] * range[at];
    this.size += Math.abs(weight[at] * range[at]);
    this.origin[at] += range[at] / this.direction[at];
    this.value[at] = range[at] - this.value[at];
    this.direction[at] *= -1;
    weight[at] *= -1;
  }

  /** The cut Σ coefficientOf(k) × t + share × the continuous terms ≤ limit, if the point misses it. */
  toCut(coefficientOf: (at: number) => number, share: number, limit: number): Cut | undefined {
    const { sum, weight, variable, origin, direction } = this;
    let excess = share * this.continuousSum - limit;
    for (let at = 0; at < this.wholeCount; at++) if (this.value[at] > 0) excess += coefficientOf(at) * this.value[at];
    if (!(excess > ON_BOUND * Math.abs(limit))) return undefined;
    let max = limit;
    const add = (at: number, coefficient: number): void => {
      sum.add(variable[at], coefficient * direction[at]);
      max += coefficient * direction[at] * origin[at];
    };
    sum.clear();
    for (let at = 0; at < this.wholeCount; at++) add(at, coefficientOf(at));
    for (let at = this.firstContinuous; at < weight.length; at++) add(at, share * weight[at]);
    return sum.toCut(max);
  }

  private substituted({ listed, value, count }: Aggregation, sign: number, dropsOutflows: boolean): Aggregation {
    const sum = this.source;
    const { boundRow, value: x, min } = this.point;
    sum.clear();
    this.hasOutflows = false;
    for (let k = 0; k < count; k++) {
      const j = listed[k];
      if (value[j] === 0) continue;
      sum.add(j, sign * value[j]);
      if (boundRow[j] < 0) continue;
      const isOutflow = sign * value[j] > 0;
      this.hasOutflows ||= isOutflow && x[j] > min[j];
      if (!(isOutflow && dropsOutflows)) sum.eliminate(j, boundRow[j]);
    }
    return sum;
  }
}
