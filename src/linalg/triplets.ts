import { NO_FLOATS, NO_INTS, resized, roomFor } from "./arrays.js";

/** A growing list of (row, column, value) entries. */
export class Triplets {
  count = 0;
  row = NO_INTS;
  column = NO_INTS;
  value = NO_FLOATS;

  push(row: number, column: number, value: number): void {
    if (this.count === this.row.length) this.reserve(1);
    this.row[this.count] = row;
    this.column[this.count] = column;
    this.value[this.count++] = value;
  }

  /** Makes room for `extra` more entries. It may replace the arrays. */
  reserve(extra: number): void {
    if (this.count + extra <= this.row.length) return;
    const capacity = roomFor(this.count + extra);
    this.row = resized(this.row, capacity);
    this.column = resized(this.column, capacity);
    this.value = resized(this.value, capacity);
  }
}
