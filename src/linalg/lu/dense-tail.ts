import { NO_FLOATS, NO_INTS, roomFor } from "../arrays.js";
import type { SparseMatrix } from "../sparse-matrix.js";

import type { Pivots } from "./pivots.js";

/** Elimination with partial pivoting, for the end of a nucleus that has filled in. */
export class DenseTail {
  /** By columns. Rows are swapped so that those with a pivot come first. */
  private entries = NO_FLOATS;
  private rows = NO_INTS;
  private columns = NO_INTS;
  private placeOfRow = NO_INTS;
  private height = 0;
  private width = 0;
  private rank = 0;
  private nextColumn = 0;

  constructor(private readonly pivots: Pivots) {}

  load(active: SparseMatrix, size: number, columnCount: number): void {
    const room = Math.max(size, columnCount);
    if (this.rows.length < room) {
      this.rows = new Int32Array(roomFor(room));
      this.columns = new Int32Array(roomFor(room));
      this.placeOfRow = new Int32Array(roomFor(room));
    }
    const { rows, columns, placeOfRow } = this;
    let height = 0;
    let width = 0;
    for (let row = 0; row < size; row++) {
      if (active.rows.length(row) === 0) continue;
      placeOfRow[row] = height;
      rows[height++] = row;
    }
    for (let column = 0; column < columnCount; column++)
      if (active.columns.length(column) > 0) columns[width++] = column;
    // Short columns first keep some of the sparsity that is left.
    columns.subarray(0, width).sort((a, b) => active.columns.length(a) - active.columns.length(b));

    if (this.entries.length < height * width) this.entries = new Float64Array(roomFor(height * width));
    const { entries } = this;
    const { start, end, index, value } = active.columns;
    entries.fill(0, 0, height * width);
    for (let k = 0; k < width; k++) {
      for (let at = start[columns[k]]; at < end[columns[k]]; at++)
        entries[k * height + placeOfRow[index[at]]] = value[at];
    }
    this.height = height;
    this.width = width;
    this.rank = this.nextColumn = 0;
  }

  /** Eliminates one column, or passes over a dependent one. False when none is left. */
  step(): boolean {
    const { entries, rows, columns, height, width, rank, pivots } = this;
    if (this.nextColumn === width || rank === height) return false;
    const k = this.nextColumn++;
    const base = k * height;
    let best = rank;
    for (let i = rank + 1; i < height; i++) if (Math.abs(entries[base + i]) > Math.abs(entries[base + best])) best = i;
    const pivot = entries[base + best];
    if (Math.abs(pivot) < pivots.smallest) return true;

    const row = rows[best];
    rows[best] = rows[rank];
    entries[base + best] = entries[base + rank];
    pivots.accept(row, columns[k], pivot);
    for (let i = rank + 1; i < height; i++) {
      entries[base + i] /= pivot;
      if (Math.abs(entries[base + i]) > pivots.negligible) pivots.lower.push(rows[i], row, entries[base + i]);
    }
    for (let other = k + 1; other < width; other++) {
      const target = other * height;
      const factor = entries[target + best];
      entries[target + best] = entries[target + rank];
      if (Math.abs(factor) <= pivots.negligible) continue;
      pivots.upper.push(row, columns[other], factor);
      for (let i = rank + 1; i < height; i++) entries[target + i] -= factor * entries[base + i];
    }
    pivots.work += ((height - rank) * (width - k)) >> 2;
    this.rank++;
    return true;
  }
}
