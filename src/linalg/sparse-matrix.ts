import { ordinary, type Storage } from "./arrays.js";
import { toEnd } from "./slices.js";
import { SparseLines } from "./sparse-lines.js";
import type { Triplets } from "./triplets.js";

const ENTRIES_A_SLICE = 4096;

/** For each line of a matrix that is copied: its new number, or -1 if it is empty and not wanted, and its scale. */
export interface Renumbering {
  lineOf: Int32Array;
  scale: Float64Array;
  /** Room for this many more entries in each line. */
  spare: number;
}

/** A sparse matrix held by rows and by columns at once. Adding or removing an entry takes constant time. */
export class SparseMatrix {
  readonly rows: SparseLines;
  readonly columns: SparseLines;
  entryCount = 0;
  /** Grows whenever entries come or go. */
  revision = 0;
  /** What `locate` last found. */
  private lastPlace = -1;

  constructor(storage: Storage = ordinary) {
    this.rows = new SparseLines(storage);
    this.columns = new SparseLines(storage);
  }

  ensureSize(rowCount: number, columnCount: number): void {
    this.rows.ensureLines(rowCount);
    this.columns.ensureLines(columnCount);
  }

  /**
   * Replaces the contents with distinct, nonzero entries, leaving room for `spare` more in each line. It may be paused at
   * each yield, and is of no use until the end.
   */
  *load(entries: Triplets, spare = 2): Generator<void, void> {
    const { row, column, count } = entries;
    this.rows.layOut(row, count, spare);
    yield;
    this.columns.layOut(column, count, spare);
    for (let first = 0; first < count; first += ENTRIES_A_SLICE) {
      yield;
      this.place(entries, first, Math.min(count, first + ENTRIES_A_SLICE));
    }
    this.entryCount = count;
    this.revision++;
  }

  /**
   * Fills an empty matrix with the entries of another, in one pass by rows and one by columns. It may be paused at each
   * yield, and is of no use until the end.
   */
  *copy(source: SparseMatrix, rows: Renumbering, columns: Renumbering): Generator<void, void> {
    yield* copyLines(this.rows, source.rows, rows, columns);
    yield* copyLines(this.columns, source.columns, columns, rows);
    this.entryCount = source.entryCount;
    this.revision++;
  }

  /** Adds an entry that is known not to be there. */
  insert(row: number, column: number, value: number): void {
    const { rows, columns } = this;
    const placeInRow = rows.length(row);
    rows.push(row, column, value, columns.length(column));
    columns.push(column, row, value, placeInRow);
    this.entryCount++;
    this.revision++;
  }

  /** Fills empty rows from nonzero entries that come row by row. Each row gets just the room it needs. */
  insertRows(entries: Triplets): void {
    if (this.entryCount === 0) {
      toEnd(this.load(entries));
      return;
    }
    const { row, column, value, count } = entries;
    for (let first = 0, end = 0; first < count; first = end) {
      while (end < count && row[end] === row[first]) end++;
      this.rows.reserve(row[first], end - first);
      for (let k = first; k < end; k++) this.insert(row[k], column[k], value[k]);
    }
  }

  get(row: number, column: number): number {
    const at = this.locate(row, column);
    return at < 0 ? 0 : this.rows.value[at];
  }

  /** Adds, changes or, with 0, removes an entry. False if it was so already. */
  set(row: number, column: number, value: number): boolean {
    const { rows, columns } = this;
    const at = this.locate(row, column);
    if (at < 0) {
      if (value !== 0) this.insert(row, column, value);
      return value !== 0;
    }
    if (rows.value[at] === value) return false;
    const twinAt = columns.start[column] + rows.twin[at];
    if (value === 0) {
      rows.removeAt(row, at, columns);
      columns.removeAt(column, twinAt, rows);
      this.entryCount--;
      this.revision++;
    } else {
      this.overwrite(at, value);
    }
    return true;
  }

  /** Changes the entry at a place in `rows` to another number that is not zero. */
  overwrite(at: number, value: number): void {
    const { rows, columns } = this;
    rows.value[at] = columns.value[columns.start[rows.index[at]] + rows.twin[at]] = value;
  }

  clearRow(row: number): void {
    this.clearLine(this.rows, row, this.columns);
  }

  clearColumn(column: number): void {
    this.clearLine(this.columns, column, this.rows);
  }

  private place({ row, column, value }: Triplets, first: number, last: number): void {
    const { start: rowStart, end: rowEnd, index: rowIndex, value: rowValue, twin: rowTwin } = this.rows;
    const { start, end, index, value: columnValue, twin } = this.columns;
    for (let k = first; k < last; k++) {
      const i = row[k];
      const j = column[k];
      const inRow = rowEnd[i]++;
      const inColumn = end[j]++;
      rowIndex[inRow] = j;
      index[inColumn] = i;
      rowValue[inRow] = columnValue[inColumn] = value[k];
      rowTwin[inRow] = inColumn - start[j];
      twin[inColumn] = inRow - rowStart[i];
    }
  }

  /** The entry's place in `rows`, or -1. Terms tend to come in a row's order; if not, it searches the shorter of the two lines. */
  private locate(row: number, column: number): number {
    const { rows, columns } = this;
    const start = rows.start[row];
    const end = rows.end[row];
    const next = this.lastPlace >= start && this.lastPlace < end - 1 ? this.lastPlace + 1 : start;
    if (next < end && rows.index[next] === column) this.lastPlace = next;
    else if (end - start <= columns.length(column)) this.lastPlace = rows.find(row, column);
    else {
      const at = columns.find(column, row);
      this.lastPlace = at < 0 ? -1 : start + columns.twin[at];
    }
    return this.lastPlace;
  }

  private clearLine(lines: SparseLines, line: number, crossing: SparseLines): void {
    for (let at = lines.start[line], end = lines.end[line]; at < end; at++) {
      const other = lines.index[at];
      crossing.removeAt(other, crossing.start[other] + lines.twin[at], lines);
    }
    this.entryCount -= lines.length(line);
    this.revision++;
    lines.end[line] = lines.start[line];
  }
}

function* copyLines(
  lines: SparseLines,
  source: SparseLines,
  { lineOf, scale, spare }: Renumbering,
  crossing: Renumbering,
): Generator<void, void> {
  const count = Math.min(lineOf.length, source.start.length);
  for (let from = 0, copied = 0; from < count; from++) {
    if (lineOf[from] < 0) continue;
    lines.reserve(lineOf[from], source.length(from) + spare);
    lines.copyLine(lineOf[from], source, from, scale[from], crossing.lineOf, crossing.scale);
    copied += 1 + source.length(from);
    if (copied < ENTRIES_A_SLICE) continue;
    copied = 0;
    yield;
  }
}
