import type { Domain } from "../domain.js";
import { stepOfRow } from "../presolve.js";
import type { Cut, Problem } from "../problem.js";
import { NEARLY_WHOLE } from "../relaxation.js";

/** A sum that has cancelled to this share of its terms is zero. */
const CANCELLED = 1e-11;
/** A cut's coefficients below this share of its largest are given up for their bounds, or the simplex would suffer. */
const SMALLEST_SHARE = 1e-6;
/** A cut is loosened by this share of its terms, for the rounding of its making. */
const SAFETY = 1e-11;

/**
 * The point that cuts are to cut off. Its variables are the problem's columns and then one for each row, which stands for
 * the row's activity. So every combination of rows is an equation with a right side of 0.
 */
export class CutPoint {
  readonly value: Float64Array;
  readonly min: Float64Array;
  readonly max: Float64Array;
  /** The step between the values that a variable can take, or 0 if it is continuous. */
  readonly step: Float64Array;
  /** The size of a unit in which the variables are comparable. */
  readonly scale: Float64Array;
  /** By continuous column: a row of it and one whole column that is nearer than its own bounds, or -1. */
  readonly boundRow: Int32Array;
  /** By continuous column: how far it is from the nearest of all those, in its scale. */
  readonly distance: Float64Array;

  constructor(
    readonly problem: Problem,
    scales: Float64Array,
  ) {
    const { columnCount, rowLimit, lp, isWhole } = problem;
    const floats = (): Float64Array => new Float64Array(columnCount + rowLimit);
    [this.value, this.min, this.max, this.step, this.scale, this.distance] = Array.from({ length: 6 }, floats);
    this.boundRow = new Int32Array(columnCount + rowLimit);
    this.step.set(isWhole);
    // A whole column's unit is 1, and the others keep their proportion to the whole ones.
    const { integers } = problem;
    const unit = Math.exp(integers.reduce((sum, j) => sum + Math.log(scales[j]), 0) / integers.length);
    for (let j = 0; j < columnCount; j++) this.scale[j] = isWhole[j] ? 1 : scales[j] / unit;
    for (let row = 0; row < lp.constraints.slotCount; row++) this.step[columnCount + row] = stepOfRow(problem, row);
  }

  /** `domain` holds for the whole search. */
  moveTo(x: Float64Array, domain: Domain): void {
    const { value, min, max, step, scale, distance, problem } = this;
    const { columnCount, lp } = problem;
    const { start, end, index, value: entry } = lp.matrix.rows;
    value.set(x);
    min.set(domain.min);
    max.set(domain.max);
    this.boundRow.fill(-1);
    for (let j = 0; j < columnCount; j++) distance[j] = this.slackOf(j);
    for (let row = 0; row < lp.constraints.slotCount; row++) {
      const own = columnCount + row;
      value[own] = lp.matrix.rows.dot(row, x);
      min[own] = lp.constraints.min[row];
      max[own] = lp.constraints.max[row];
      scale[own] = 0;
      for (let at = start[row]; at < end[row]; at++)
        scale[own] = Math.max(scale[own], Math.abs(entry[at]) * scale[index[at]]);
      if (problem.isCut[row]) step[own] = 0;
      if (step[own] > 0) {
        min[own] = step[own] * Math.ceil(min[own] / step[own] - NEARLY_WHOLE);
        max[own] = step[own] * Math.floor(max[own] / step[own] + NEARLY_WHOLE);
      }
      const first = start[row];
      if (end[row] - first !== 2 || step[index[first]] === step[index[first + 1]]) continue;
      const at = step[index[first]] ? first + 1 : first;
      const column = index[at];
      const gap = (this.slackOf(own) * scale[own]) / Math.abs(entry[at] * scale[column]);
      if (gap > distance[column] + 1e-9 || domain.isFixed(index[2 * first + 1 - at])) continue;
      distance[column] = gap;
      this.boundRow[column] = row;
    }
  }

  /** How far a variable is from its nearest bound, in its scale. */
  slackOf(variable: number): number {
    const { value, min, max, scale } = this;
    return Math.max(0, Math.min(value[variable] - min[variable], max[variable] - value[variable])) / scale[variable];
  }
}

/** A sparse sum of multiples of rows and variables. */
export class Aggregation {
  readonly value: Float64Array;
  /** The first `count` are the variables that have been touched. */
  readonly listed: Int32Array;
  count = 0;
  private readonly isListed: Uint8Array;

  constructor(private readonly point: CutPoint) {
    this.value = new Float64Array(point.value.length);
    this.listed = new Int32Array(point.value.length);
    this.isListed = new Uint8Array(point.value.length);
  }

  clear(): void {
    const { value, listed, isListed } = this;
    for (let k = 0; k < this.count; k++) value[listed[k]] = isListed[listed[k]] = 0;
    this.count = 0;
  }

  add(variable: number, amount: number): void {
    const sum = this.value[variable] + amount;
    this.value[variable] = Math.abs(sum) > CANCELLED * Math.abs(amount) || amount === 0 ? sum : 0;
    if (this.isListed[variable]) return;
    this.isListed[variable] = 1;
    this.listed[this.count++] = variable;
  }

  /** Adds factor × (the row's terms − its activity), which is zero at every point. */
  addRow(row: number, factor: number): void {
    const { lp, columnCount } = this.point.problem;
    const { start, end, index, value } = lp.matrix.rows;
    for (let at = start[row], stop = end[row]; at < stop; at++) this.add(index[at], factor * value[at]);
    this.add(columnCount + row, -factor);
  }

  /** Adds the multiple of a row that takes a column out. */
  eliminate(column: number, row: number): void {
    this.addRow(row, -this.value[column] / this.point.problem.lp.matrix.get(row, column));
  }

  /** The model's own rows that have gone into it, also by way of cuts. */
  sources(): number[] {
    const { columnCount, cutAt } = this.point.problem;
    const rows = new Set<number>();
    for (let k = 0; k < this.count; k++) {
      const row = this.listed[k] - columnCount;
      if (row >= 0) for (const source of cutAt.get(row)?.sources ?? [row]) rows.add(source);
    }
    return [...rows];
  }

  /** The inequality "this sum ≤ limit" on the columns alone, or nothing if it cannot be made safe for the simplex. */
  toCut(limit: number): Cut | undefined {
    const { value, listed } = this;
    const { min, max, scale, problem, value: x } = this.point;
    const { columnCount } = problem;
    for (let k = 0; k < this.count; k++) {
      const row = listed[k] - columnCount;
      if (row >= 0 && value[listed[k]] !== 0) this.addRow(row, value[listed[k]]);
    }
    let largest = 0;
    for (let k = 0; k < this.count; k++) largest = Math.max(largest, Math.abs(value[listed[k]]) * scale[listed[k]]);
    const cut: Cut = { columns: [], values: [], max: limit, sources: [] };
    let size = Math.abs(limit);
    for (let k = 0; k < this.count; k++) {
      const j = listed[k];
      const entry = value[j];
      if (entry === 0) continue;
      size += Math.abs(entry * x[j]);
      if (min[j] === max[j] || Math.abs(entry) * scale[j] < SMALLEST_SHARE * largest) {
        cut.max -= entry * (entry > 0 ? min[j] : max[j]);
      } else {
        cut.columns.push(j);
        cut.values.push(entry);
      }
    }
    cut.max += SAFETY * size;
    return cut.max < Infinity && cut.columns.length > 0 ? cut : undefined;
  }
}
