import { NO_FLOATS, NO_INTS, roomFor } from "../arrays.js";
import { SparseMatrix } from "../sparse-matrix.js";

import type { Triplets } from "../triplets.js";
import { CountBuckets } from "./count-buckets.js";
import type { Pivots } from "./pivots.js";

/** Lines searched for a better pivot once one has been found. */
const SEARCH_DEPTH = 4;
/** A difference this small a share of its terms is zero. */
const CANCELLED = 1e-14;

/**
 * Sparse elimination of the nucleus (Markowitz 1957; Suhl and Suhl 1990). Of the entries that are at least `threshold`
 * times the largest in their column, it takes one with the least (row count - 1)(column count - 1), which bounds the fill.
 */
export class Markowitz {
  threshold = 0.1;
  /** What is left to eliminate. Only its columns' values are kept current. */
  readonly active = new SparseMatrix();
  openRows = 0;
  openColumns = 0;

  private readonly rowsByCount = new CountBuckets();
  private readonly columnsByCount = new CountBuckets();
  /** By column: its largest magnitude, or -1 when not known. */
  private largest = NO_FLOATS;
  private multiplier = NO_FLOATS;
  /** By row: the last column in which it was updated during this pivot. */
  private updatedIn = NO_INTS;
  private pivotRow = 0;
  private pivotColumn = 0;

  constructor(private readonly pivots: Pivots) {}

  load(nucleus: Triplets, size: number, columnCount: number): void {
    const { active } = this;
    const room = Math.max(size, columnCount);
    if (this.largest.length < room) {
      this.largest = new Float64Array(roomFor(room));
      this.multiplier = new Float64Array(roomFor(room));
      this.updatedIn = new Int32Array(roomFor(room));
    }
    active.ensureSize(size, columnCount);
    active.load(nucleus, 4);
    this.largest.fill(-1);
    this.openRows = fileLines(this.rowsByCount, active.rows, size, this.largest.length);
    this.openColumns = fileLines(this.columnsByCount, active.columns, columnCount, this.largest.length);
  }

  /** Eliminates one pivot. False when none is left. */
  step(): boolean {
    if (this.active.entryCount === 0 || !this.choosePivot()) return false;
    this.eliminate(this.pivotRow, this.pivotColumn);
    return true;
  }

  private choosePivot(): boolean {
    const { rows, columns } = this.active;
    const { rowsByCount, columnsByCount } = this;
    const longest = Math.max(this.openRows, this.openColumns);
    let best = Infinity;
    let searched = 0;
    for (let count = 1; count <= longest; count++) {
      const unbeatable = (count - 1) * (count - 1);
      for (let column = columnsByCount.first[count]; column >= 0; column = columnsByCount.next[column]) {
        const least = this.leastPivot(column);
        for (let at = columns.start[column], end = columns.end[column]; at < end; at++) {
          const merit = (count - 1) * (rows.length(columns.index[at]) - 1);
          if (merit >= best || Math.abs(columns.value[at]) < least) continue;
          best = merit;
          this.pivotRow = columns.index[at];
          this.pivotColumn = column;
        }
        if (best <= unbeatable || (best < Infinity && ++searched >= SEARCH_DEPTH)) return true;
      }
      for (let row = rowsByCount.first[count]; row >= 0; row = rowsByCount.next[row]) {
        for (let at = rows.start[row], end = rows.end[row]; at < end; at++) {
          const column = rows.index[at];
          const merit = (count - 1) * (columns.length(column) - 1);
          if (merit >= best) continue;
          if (Math.abs(columns.value[columns.start[column] + rows.twin[at]]) < this.leastPivot(column)) continue;
          best = merit;
          this.pivotRow = row;
          this.pivotColumn = column;
        }
        if (best <= unbeatable || (best < Infinity && ++searched >= SEARCH_DEPTH)) return true;
      }
    }
    return best < Infinity;
  }

  private leastPivot(column: number): number {
    if (this.largest[column] < 0) {
      const { start, end, value } = this.active.columns;
      let largest = 0;
      for (let at = start[column], stop = end[column]; at < stop; at++) {
        if (Math.abs(value[at]) > largest) largest = Math.abs(value[at]);
      }
      this.largest[column] = largest;
    }
    return Math.max(this.pivots.smallest, this.threshold * this.largest[column]);
  }

  private eliminate(row: number, column: number): void {
    const { active, multiplier, updatedIn, pivots } = this;
    const { rows, columns } = active;
    const { lower, upper } = pivots;
    const pivot = columns.value[columns.find(column, row)];
    pivots.accept(row, column, pivot);

    const firstLower = lower.count;
    for (let at = columns.start[column], end = columns.end[column]; at < end; at++) {
      const other = columns.index[at];
      if (other === row) continue;
      multiplier[other] = columns.value[at] / pivot;
      updatedIn[other] = -1;
      lower.push(other, row, multiplier[other]);
    }
    active.clearColumn(column);
    this.columnsByCount.file(column, 0);

    const firstUpper = upper.count;
    for (let at = rows.start[row], end = rows.end[row]; at < end; at++) {
      upper.push(row, rows.index[at], columns.value[columns.start[rows.index[at]] + rows.twin[at]]);
    }
    active.clearRow(row);
    this.rowsByCount.file(row, 0);

    for (let k = firstUpper; k < upper.count; k++) {
      const other = upper.column[k];
      if (lower.count > firstLower) this.updateColumn(other, upper.value[k], lower, firstLower);
      this.largest[other] = -1;
      this.columnsByCount.file(other, columns.length(other));
      pivots.work += columns.length(other);
    }
    for (let k = firstLower; k < lower.count; k++) {
      multiplier[lower.row[k]] = 0;
      this.rowsByCount.file(lower.row[k], rows.length(lower.row[k]));
    }
    this.openRows--;
    this.openColumns--;
  }

  /** column -= factor × the multipliers, which are `lower`'s entries from `firstLower` on. */
  private updateColumn(column: number, factor: number, lower: Triplets, firstLower: number): void {
    const { active, multiplier, updatedIn } = this;
    const { start, end, index, value } = active.columns;
    let missing = lower.count - firstLower;
    for (let at = end[column] - 1, first = start[column]; at >= first; at--) {
      const row = index[at];
      if (multiplier[row] === 0) continue;
      const change = factor * multiplier[row];
      value[at] -= change;
      updatedIn[row] = column;
      missing--;
      if (Math.abs(value[at]) <= CANCELLED * Math.abs(change)) active.set(row, column, 0);
    }
    for (let k = firstLower; missing > 0 && k < lower.count; k++) {
      if (updatedIn[lower.row[k]] === column) continue;
      active.insert(lower.row[k], column, -factor * lower.value[k]);
      missing--;
    }
  }
}

/** Files the lines that have entries, and returns how many do. */
function fileLines(buckets: CountBuckets, lines: SparseMatrix["rows"], count: number, capacity: number): number {
  buckets.reset(capacity);
  let open = 0;
  for (let line = 0; line < count; line++) {
    if (lines.length(line) === 0) continue;
    buckets.file(line, lines.length(line));
    open++;
  }
  return open;
}
