import { NO_FLOATS, NO_INTS } from "../arrays.js";
import type { Heap } from "../heap.js";
import type { At } from "../sparse-kernel.js";
import type { SparseLines } from "../sparse-lines.js";

const PAUSED = 1;
const FULL = 2;
/** Multiplications between the points at which a factorization can pause. */
const WORK_PER_SLICE = 10_000;
/** A matrix with no more entries is factorized in less time than a kernel takes to load, and without a pause. */
const FEW_ENTRIES = 500;

/** Entries of L or U on the heap, in any order, and the pivot rows from first to last. */
export type Entries = Record<"row" | "column" | "value" | "sequence", At> & { count: number };

type Results = `${"lower" | "upper"}${"Row" | "Column" | "Value" | "Count"}` | "rowOf" | "sequence" | "work";

/** The functions and results of `assembly/factorize.ts`. */
interface FactorizeKernel extends Record<Results, { value: number }> {
  /** Cuts its arrays from the memory at `address`, with room for so many entries in each list. Returns the bytes taken. */
  layOut(address: At, rows: number, columns: number, entries: number): number;
  begin(lines: At, candidates: At, lineCount: number, entries: number, negligible: number, threshold: number): number;
  advance(slice: number): number;
  conclude(inversePivots: At): void;
}

/** Gaussian elimination of sparse columns: singletons first, then Markowitz's rule, then a dense tail. */
export class Elimination {
  /** Entries up to this size are dropped. */
  negligible = 1e-14;
  /** A pivot is at least this share of the largest entry in its column. */
  threshold = 0.1;

  /** That of the last run. The kernel keeps its state between slices, so only one that cannot pause may use the common one. */
  private kernel: FactorizeKernel;
  private ownKernel: FactorizeKernel | undefined = undefined;
  private workspace = NO_FLOATS;
  private room = 0;

  constructor(private readonly heap: Heap) {
    this.kernel = heap.kernel("factorize");
  }

  get lower(): Entries {
    const { lowerRow: row, lowerColumn: column, lowerValue: value, lowerCount: count, sequence } = this.kernel;
    return { row: row.value, column: column.value, value: value.value, count: count.value, sequence: sequence.value };
  }

  get upper(): Entries {
    const { upperRow: row, upperColumn: column, upperValue: value, upperCount: count, sequence } = this.kernel;
    return { row: row.value, column: column.value, value: value.value, count: count.value, sequence: sequence.value };
  }

  /** Roughly, the multiplications that it took. */
  get work(): number {
    return this.kernel.work.value;
  }

  /** For each of the `count` candidates, its pivot row, or -1 if it was left out. */
  pivotRows(count: number): Int32Array {
    return count > 0 ? new Int32Array(this.workspace.buffer, this.kernel.rowOf.value >>> 0, count) : NO_INTS;
  }

  /** Pauses at each yield. Fill cannot be foreseen, so one that outgrows the workspace starts over in a larger one. */
  *run(lines: SparseLines, candidates: Int32Array, count: number, size: number): Generator<void, void> {
    const { heap } = this;
    const entries = heap.sparse.countEntries(lines.at, candidates.byteOffset, count);
    const pauses = entries > FEW_ENTRIES;
    if (pauses) this.ownKernel ??= heap.ownKernel<FactorizeKernel>("factorize");
    const kernel = this.ownKernel ?? this.kernel;
    this.kernel = kernel;
    const lineCount = Math.max(count, size);
    if (this.room < 2 * entries + 4 * lineCount) this.room = 3 * entries + 6 * lineCount;
    for (; ; this.room *= 2) {
      const length = kernel.layOut(0, size, count, this.room) / 8;
      if (this.workspace.length < length) this.workspace = heap.renewed(this.workspace, length + (length >> 3));
      kernel.layOut(this.workspace.byteOffset, size, count, this.room);
      let state = kernel.begin(lines.at, candidates.byteOffset, lineCount, entries, this.negligible, this.threshold);
      while (state === PAUSED) {
        if (pauses) yield;
        state = kernel.advance(WORK_PER_SLICE);
      }
      if (state !== FULL) break;
    }
    if (pauses) yield;
  }

  /** Gives the rows left over a unit column, and moves the pivots out of U, as their inverses. */
  conclude(inversePivots: Float64Array): void {
    this.kernel.conclude(inversePivots.byteOffset);
  }
}
