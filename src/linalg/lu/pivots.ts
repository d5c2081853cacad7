import { NO_FLOATS, NO_INTS, resized } from "../arrays.js";
import { Triplets } from "../triplets.js";

/** What Gaussian elimination has found so far. Columns are numbered by their place among the candidates. */
export class Pivots {
  /** Entries up to this size are noise. */
  negligible = 1e-14;
  count = 0;
  /** The pivot rows, first to last. */
  sequence = NO_INTS;
  /** By row: its pivot, or 0 while it has none. */
  diagonal = NO_FLOATS;
  /** By column: its pivot row, or -1 while it has none. */
  rowOf = NO_INTS;
  /** Multipliers, as (row, pivot row, value). */
  readonly lower = new Triplets();
  /** Entries above the diagonal, as (row, column, value). */
  readonly upper = new Triplets();
  /** Multiplications spent. */
  work = 0;

  /** A smaller pivot leaves its column out, as dependent on the others. */
  get smallest(): number {
    return 1000 * this.negligible;
  }

  reset(rowCapacity: number, columnCount: number): void {
    if (this.sequence.length < rowCapacity) {
      this.sequence = resized(this.sequence, rowCapacity);
      this.diagonal = resized(this.diagonal, rowCapacity);
    }
    if (this.rowOf.length < columnCount) this.rowOf = new Int32Array(Math.max(rowCapacity, columnCount));
    this.diagonal.fill(0);
    this.rowOf.fill(-1);
    this.count = this.lower.count = this.upper.count = this.work = 0;
  }

  accept(row: number, column: number, pivot: number): void {
    this.sequence[this.count++] = row;
    this.diagonal[row] = pivot;
    if (column >= 0) this.rowOf[column] = row;
  }
}
