import type { SparseLines } from "../../../linalg/sparse-lines.js";
import type { SparseMatrix } from "../../../linalg/sparse-matrix.js";
import { Triplets } from "../../../linalg/triplets.js";
import { Place } from "../../active-set.js";

/** Two scaled numbers this close, for their size, are taken to be equal. */
const TOLERANCE = 1e-9;
/** A sum this small a share of its terms is zero. */
const CANCELLED = 1e-11;
/** A bound beyond this counts as none in a row's activity, whose running sum would otherwise lose its small terms. */
const FAR_BOUND = 1e9;
/** Entries between the points at which presolve can pause: about a tenth of a millisecond. */
const WORK_PER_SLICE = 2000;

/** Whether a ≥ b, but for rounding. */
export function reaches(a: number, b: number): boolean {
  return a >= b || a >= b - TOLERANCE * (1 + Math.abs(b));
}

/** a + b, or zero in place of mere rounding, which later scaling would take for a real number. */
export function sumOf(a: number, b: number): number {
  return Math.abs(a + b) < CANCELLED * Math.abs(a) ? 0 : a + b;
}

/** Whether a number is small enough to be added to others. */
export function isNear(value: number): boolean {
  return Math.abs(value) < FAR_BOUND;
}

/** The rows or the columns of a problem, with their part of a basic solution, which postsolve fills in. */
export class Lines {
  readonly min: Float64Array;
  readonly max: Float64Array;
  readonly isLive: Uint8Array;
  liveCount = 0;

  readonly place: Uint8Array;
  /** Of columns only. */
  readonly value: Float64Array;
  /** A row's multiplier, or a column's reduced cost. */
  readonly dual: Float64Array;
  /** The pricing weight, or 0 for a line that was removed. */
  readonly weight: Float32Array;

  /** Lines that have changed since they were last looked at. */
  private readonly queue: Int32Array;
  private readonly isWaiting: Uint8Array;
  private first = 0;
  private waitingCount = 0;

  constructor(
    readonly count: number,
    readonly entries: SparseLines,
  ) {
    this.min = new Float64Array(count);
    this.max = new Float64Array(count);
    this.isLive = new Uint8Array(count);
    this.place = new Uint8Array(count);
    this.value = new Float64Array(count);
    this.dual = new Float64Array(count);
    this.weight = new Float32Array(count);
    this.queue = new Int32Array(count);
    this.isWaiting = new Uint8Array(count);
  }

  add(line: number, min: number, max: number): void {
    this.min[line] = min;
    this.max[line] = max;
    this.isLive[line] = 1;
    this.liveCount++;
  }

  remove(line: number): void {
    this.isLive[line] = 0;
    this.liveCount--;
  }

  enqueue(line: number): void {
    if (this.isWaiting[line]) return;
    this.isWaiting[line] = 1;
    this.queue[(this.first + this.waitingCount++) % this.count] = line;
  }

  /** The live line that has waited longest, or -1. In that order, a long line is not read again for each entry that changes. */
  dequeue(): number {
    while (this.waitingCount > 0) {
      const line = this.queue[this.first];
      this.first = (this.first + 1) % this.count;
      this.waitingCount--;
      this.isWaiting[line] = 0;
      if (this.isLive[line]) return line;
    }
    return -1;
  }

  /** A line with equal bounds is on the one that its dual favours. */
  favouredPlace(line: number): number {
    return this.dual[line] < 0 ? Place.max : Place.min;
  }
}

/** The least, or the greatest, activity that the columns' bounds leave each row. */
class ActivityLimits {
  private readonly finite: Float64Array;
  private readonly infiniteCount: Int32Array;

  constructor(
    rows: number,
    private readonly infinity: number,
  ) {
    this.finite = new Float64Array(rows);
    this.infiniteCount = new Int32Array(rows);
  }

  /** Adds (1) or takes away (-1) a term. */
  count(row: number, term: number, sign: number): void {
    if (isNear(term)) this.finite[row] += sign * term;
    else this.infiniteCount[row] += sign;
  }

  /** The limit of a row, without one of its terms. */
  of(row: number, without = 0): number {
    if (isNear(without)) return this.infiniteCount[row] > 0 ? this.infinity : this.finite[row] - without;
    return this.infiniteCount[row] > 1 ? this.infinity : this.finite[row];
  }
}

/**
 * What presolve works on: minimise cost · x + offset, with bounds on x and on the rows of A x. Each reduction leaves a
 * function that turns a basic solution of the problem after it into one of the problem before it.
 */
export class Problem {
  readonly rows: Lines;
  readonly columns: Lines;
  readonly cost: Float64Array;
  offset = 0;
  readonly least: ActivityLimits;
  readonly most: ActivityLimits;
  /** Copies of removed lines, for postsolve. `column` holds the index of an entry, whichever kind of line it was in. */
  readonly saved = new Triplets();
  readonly undoSteps: (() => void)[] = [];
  /** Entries read or written so far. */
  work = 0;
  private nextPause = WORK_PER_SLICE;

  constructor(
    readonly matrix: SparseMatrix,
    rowCount: number,
    columnCount: number,
  ) {
    this.matrix.ensureSize(rowCount, columnCount);
    this.rows = new Lines(rowCount, this.matrix.rows);
    this.columns = new Lines(columnCount, this.matrix.columns);
    this.cost = new Float64Array(columnCount);
    this.least = new ActivityLimits(rowCount, -Infinity);
    this.most = new ActivityLimits(rowCount, Infinity);
  }

  get size(): number {
    return this.rows.liveCount + this.columns.liveCount;
  }

  /** True once after each slice of work. */
  isPauseDue(): boolean {
    if (this.work < this.nextPause) return false;
    this.nextPause = this.work + WORK_PER_SLICE;
    return true;
  }

  /** Counts a column's terms in (1) or out (-1) of its rows' activities. */
  countColumn(column: number, sign: number): void {
    const { start, end, index, value } = this.matrix.columns;
    for (let at = start[column]; at < end[column]; at++) this.countTerm(index[at], column, value[at], sign);
    this.work += end[column] - start[column];
  }

  setBounds(column: number, min: number, max: number): void {
    this.countColumn(column, -1);
    this.columns.min[column] = min;
    this.columns.max[column] = max;
    this.countColumn(column, 1);
    this.columns.enqueue(column);
  }

  replaceEntry(row: number, column: number, before: number, after: number): void {
    if (before !== 0) this.countTerm(row, column, before, -1);
    if (after !== 0) this.countTerm(row, column, after, 1);
    this.matrix.set(row, column, after);
    this.work += Math.min(this.matrix.rows.length(row), this.matrix.columns.length(column));
  }

  /** Adds a constant to both bounds of a row. */
  shiftRow(row: number, amount: number): void {
    this.rows.min[row] = sumOf(this.rows.min[row], amount);
    this.rows.max[row] = sumOf(this.rows.max[row], amount);
  }

  removeColumn(column: number): void {
    this.countColumn(column, -1);
    this.matrix.clearColumn(column);
    this.columns.remove(column);
  }

  /** Unless postsolve decides otherwise, a removed row is basic. */
  removeRow(row: number): void {
    const { start, end, index } = this.matrix.rows;
    for (let at = start[row]; at < end[row]; at++) this.columns.enqueue(index[at]);
    this.matrix.clearRow(row);
    this.rows.remove(row);
  }

  /** Appends a line's entries to `saved`, but for the one at `except`. Returns where they end. */
  save({ entries }: Lines, line: number, except = -1): number {
    const { start, end, index, value } = entries;
    for (let at = start[line]; at < end[line]; at++)
      if (index[at] !== except) this.saved.push(line, index[at], value[at]);
    return this.saved.count;
  }

  savedDot(from: number, to: number, dense: Float64Array): number {
    const { column: index, value } = this.saved;
    let sum = 0;
    for (let at = from; at < to; at++) sum += value[at] * dense[index[at]];
    return sum;
  }

  private countTerm(row: number, column: number, entry: number, sign: number): void {
    const atMin = entry * this.columns.min[column];
    const atMax = entry * this.columns.max[column];
    this.least.count(row, entry > 0 ? atMin : atMax, sign);
    this.most.count(row, entry > 0 ? atMax : atMin, sign);
    this.rows.enqueue(row);
  }
}
