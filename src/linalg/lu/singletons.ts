import { NO_INTS, roomFor } from "../arrays.js";
import type { SparseLines } from "../sparse-lines.js";
import type { Triplets } from "../triplets.js";
import type { Pivots } from "./pivots.js";

/**
 * The first stage of a factorization. A column with one entry left, or a row with one, is a pivot that changes no other
 * entry. Most of a sparse basis goes this way, and only the nucleus that remains needs elimination.
 */
export class Singletons {
  private columnCount = NO_INTS;
  private rowCount = NO_INTS;
  private rowStart = NO_INTS;
  private rowColumns = NO_INTS;
  private queue = NO_INTS;

  /** Takes every singleton among `lines[candidates[0..count)]`, and writes what is left to `nucleus`. */
  peel(
    lines: SparseLines,
    candidates: Int32Array,
    count: number,
    size: number,
    pivots: Pivots,
    nucleus: Triplets,
  ): void {
    const room = Math.max(count, size) + 1;
    if (this.queue.length < room) {
      this.columnCount = new Int32Array(roomFor(room));
      this.rowCount = new Int32Array(roomFor(room));
      this.rowStart = new Int32Array(roomFor(room));
      this.queue = new Int32Array(roomFor(room));
    }
    takeUnitColumns(lines, candidates, count, pivots);
    this.listRows(lines, candidates, count, size, pivots);
    this.peelColumns(lines, candidates, count, pivots);
    // With rows to spare, a row singleton is a choice rather than a must, and needs the threshold of elimination.
    if (count >= size) this.peelRows(lines, candidates, size, pivots);

    const { start, end, index, value } = lines;
    const { rowOf, diagonal, upper } = pivots;
    nucleus.count = 0;
    for (let column = 0; column < count; column++) {
      if (rowOf[column] >= 0) continue;
      for (let at = start[candidates[column]], stop = end[candidates[column]]; at < stop; at++) {
        (diagonal[index[at]] === 0 ? nucleus : upper).push(index[at], column, value[at]);
      }
    }
  }

  /** Counts the open entries, and lists for each open row the columns that cross it. */
  private listRows(lines: SparseLines, candidates: Int32Array, count: number, size: number, pivots: Pivots): void {
    const { start, end, index } = lines;
    const { rowOf, diagonal } = pivots;
    const { rowCount, columnCount, rowStart } = this;
    rowCount.fill(0, 0, size);
    for (let column = 0; column < count; column++) {
      let open = 0;
      if (rowOf[column] < 0) {
        for (let at = start[candidates[column]], stop = end[candidates[column]]; at < stop; at++) {
          if (diagonal[index[at]] !== 0) continue;
          rowCount[index[at]]++;
          open++;
        }
      }
      columnCount[column] = open;
    }
    let total = 0;
    for (let row = 0; row < size; row++) {
      total += rowCount[row];
      rowStart[row] = total;
    }
    rowStart[size] = total;
    if (this.rowColumns.length < total) this.rowColumns = new Int32Array(roomFor(total));
    const { rowColumns } = this;
    for (let column = 0; column < count; column++) {
      if (columnCount[column] === 0) continue;
      for (let at = start[candidates[column]], stop = end[candidates[column]]; at < stop; at++) {
        if (diagonal[index[at]] === 0) rowColumns[--rowStart[index[at]]] = column;
      }
    }
  }

  private peelColumns(lines: SparseLines, candidates: Int32Array, count: number, pivots: Pivots): void {
    const { start, end, index, value } = lines;
    const { diagonal, upper } = pivots;
    const { columnCount, rowStart, rowColumns, queue } = this;
    let queued = 0;
    for (let column = 0; column < count; column++) if (columnCount[column] === 1) queue[queued++] = column;
    for (let next = 0; next < queued; next++) {
      const column = queue[next];
      if (columnCount[column] !== 1) continue;
      const line = candidates[column];
      let pivotAt = start[line];
      while (diagonal[index[pivotAt]] !== 0) pivotAt++;
      if (Math.abs(value[pivotAt]) < pivots.smallest) continue;
      const row = index[pivotAt];
      for (let at = start[line]; at < end[line]; at++) if (at !== pivotAt) upper.push(index[at], column, value[at]);
      pivots.accept(row, column, value[pivotAt]);
      for (let at = rowStart[row]; at < rowStart[row + 1]; at++) {
        if (--columnCount[rowColumns[at]] === 1) queue[queued++] = rowColumns[at];
      }
    }
  }

  private peelRows(lines: SparseLines, candidates: Int32Array, size: number, pivots: Pivots): void {
    const { start, end, index, value } = lines;
    const { rowOf, diagonal, lower, upper } = pivots;
    const { rowCount, rowStart, rowColumns, queue } = this;
    let queued = 0;
    for (let row = 0; row < size; row++) if (rowCount[row] === 1 && diagonal[row] === 0) queue[queued++] = row;
    for (let next = 0; next < queued; next++) {
      const row = queue[next];
      if (rowCount[row] !== 1) continue;
      let place = rowStart[row];
      while (rowOf[rowColumns[place]] >= 0) place++;
      const column = rowColumns[place];
      const line = candidates[column];
      const pivot = value[lines.find(line, row)];
      if (Math.abs(pivot) < pivots.smallest) continue;
      for (let at = start[line]; at < end[line]; at++) {
        const other = index[at];
        if (other === row) continue;
        if (diagonal[other] !== 0) {
          upper.push(other, column, value[at]);
        } else {
          lower.push(other, row, value[at] / pivot);
          if (--rowCount[other] === 1) queue[queued++] = other;
        }
      }
      pivots.accept(row, column, pivot);
    }
  }
}

/** Columns that have one entry in all. Earlier candidates win a contested row. */
function takeUnitColumns(lines: SparseLines, candidates: Int32Array, count: number, pivots: Pivots): void {
  const { start, end, index, value } = lines;
  const { diagonal } = pivots;
  for (let column = 0; column < count; column++) {
    const at = start[candidates[column]];
    if (end[candidates[column]] - at !== 1 || diagonal[index[at]] !== 0) continue;
    if (Math.abs(value[at]) >= pivots.smallest) pivots.accept(index[at], column, value[at]);
  }
}
