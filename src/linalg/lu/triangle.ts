import { NO_FLOATS, NO_INTS, roomFor } from "../arrays.js";
import type { Heap } from "../heap.js";
import { KernelRecord } from "../record.js";
import type { PackedVector, SparseVector } from "../sparse-vector.js";
import type { Entries } from "./elimination.js";

/** A sparse solve passes over this many empty words of `pending` at a time. */
const WORDS_A_SKIP = 8;
/**
 * What a sparse solve pays for an `entry` and for a `pivot`, where a dense one pays 1 for each. The `newest` solve has this
 * share in the mean, which has a `decay` with each dense solve, so that a sparse one is tried again.
 */
const SWEEP_COST = { entry: 5, pivot: 3, newest: 0.3, decay: 0.985 };
/** Fewer entries stay in the cache, where following their links costs little more than reading them in turn. */
const CACHED_ENTRIES = 6000;

/**
 * A matrix with a unit diagonal that is triangular once its pivots are put in order. Pivot p owns row p and column p.
 *
 * The entries stand in one sequence, in an order in which substitution may use them, so a dense solve is a single loop
 * with no branch, and the transposed solve is the same loop backwards. For sparse solves the entries are also linked by
 * row and by column, and one bit for each pivot, by rank, says which are still to be visited: the cost then follows the
 * nonzeros of the result, without the usual depth-first search. A removed entry stays as a zero.
 */
export class Triangle {
  private row = NO_INTS;
  private column = NO_INTS;
  private value = NO_FLOATS;
  private nextInRow = NO_INTS;
  private nextInColumn = NO_INTS;
  private firstInRow = NO_INTS;
  private firstInColumn = NO_INTS;
  /** The entries in use. There is room before them, for added rows. */
  private start = 0;
  private end = 0;

  private pivotAt = NO_INTS;
  private rankOf = NO_INTS;
  private pending = NO_INTS;
  /** Its one entry is how many entries the last sparse solve read. */
  private readonly visits: Int32Array;
  private size = 0;
  private moves = 0;
  private firstRank = 0;
  private endRank = 0;
  private readonly record: KernelRecord;
  private readonly source: KernelRecord;

  /** `direction` is 1 for a lower triangle, whose solve goes from the first pivot to the last, and -1 for an upper one. */
  constructor(
    private readonly heap: Heap,
    private readonly direction: 1 | -1,
  ) {
    this.record = new KernelRecord(heap, 11);
    this.visits = heap.allocate(NO_INTS, 1);
    this.source = new KernelRecord(heap, 5);
  }

  get entryCount(): number {
    return this.end - this.start;
  }

  /** `moves` is how often a pivot may be put first, and how often last, after each later `load`. */
  resize(capacity: number, moves: number): void {
    const { heap } = this;
    this.moves = moves;
    this.firstInRow = heap.resized(this.firstInRow, capacity, -1);
    this.firstInColumn = heap.resized(this.firstInColumn, capacity, -1);
    this.rankOf = heap.resized(this.rankOf, capacity);
    this.pivotAt = heap.resized(this.pivotAt, capacity + 2 * moves);
    this.pending = heap.resized(this.pending, WORDS_A_SKIP * Math.ceil(this.pivotAt.length / (32 * WORDS_A_SKIP)));
    this.writeRecord();
  }

  /** `headroom` is for `prepend`. */
  load(entries: Entries, size: number, headroom: number): void {
    this.size = size;
    this.start = this.end = headroom;
    this.reserve(entries.count);
    this.end += entries.count;
    this.firstRank = this.moves;
    this.endRank = this.moves + size;
    this.source.write(entries);
    this.heap.sparse.loadTriangle(this.record.at, this.source.at, size, headroom, this.firstRank);
  }

  canPrepend(count: number): boolean {
    return count <= this.start;
  }

  /** Adds an entry to the row of the first pivot. */
  prepend(row: number, column: number, value: number): void {
    const at = --this.start;
    this.row[at] = row;
    this.column[at] = column;
    this.value[at] = value;
    this.nextInRow[at] = this.firstInRow[row];
    this.nextInColumn[at] = this.firstInColumn[column];
    this.firstInRow[row] = this.firstInColumn[column] = at;
  }

  /** For a pivot that has no entries. */
  putFirst(pivot: number): void {
    this.size = Math.max(this.size, pivot + 1);
    this.rankOf[pivot] = --this.firstRank;
    this.pivotAt[this.firstRank] = pivot;
  }

  /** Makes the pivot the last, with an empty row, and factor × the entries as its column. */
  putLast(pivot: number, { at, count }: PackedVector, factor: number): void {
    this.reserve(count);
    this.end = this.heap.sparse.replaceColumn(this.record.at, this.end, pivot, at, count, factor);
    this.rankOf[pivot] = this.endRank;
    this.pivotAt[this.endRank++] = pivot;
  }

  /**
   * Solves in place, and keeps the vector's list. It visits only the nonzeros, unless that has lately cost more than going
   * through every entry, as it does when the few nonzeros lie where the triangle has filled in.
   */
  sweep(vector: SparseVector, transposed: boolean): void {
    if (this.end === this.start) return;
    const { sweepCosts } = vector;
    const which = this.direction > 0 ? 0 : 1;
    if (sweepCosts[which] > 1) {
      sweepCosts[which] *= SWEEP_COST.decay;
      this.stream(vector, transposed);
      vector.relist(this.size);
      return;
    }
    const direction = transposed ? -this.direction : this.direction;
    vector.count = this.heap.sparse.sweep(this.record.at, transposed ? 1 : 0, direction, vector.at, vector.count);
    if (this.entryCount < CACHED_ENTRIES) return;
    const cost = (SWEEP_COST.entry * this.visits[0] + SWEEP_COST.pivot * vector.count) / (this.entryCount + this.size);
    sweepCosts[which] += SWEEP_COST.newest * (cost - sweepCosts[which]);
  }

  /** Solves in place, through every entry. The vector must be listed anew afterwards. */
  stream(vector: SparseVector, transposed: boolean): void {
    const { start, end } = this;
    const forwards = this.direction > 0 !== transposed;
    const x = vector.value.byteOffset;
    this.heap.sparse.stream(
      this.record.at,
      transposed ? 1 : 0,
      forwards ? start : end - 1,
      forwards ? end : start - 1,
      x,
    );
    vector.count = 0;
  }

  /** Solves in place for two interleaved vectors. */
  streamPairs(pairs: Float64Array): void {
    const { start, end } = this;
    const forwards = this.direction > 0;
    this.heap.sparse.streamPairs(
      this.record.at,
      forwards ? start : end - 1,
      forwards ? end : start - 1,
      pairs.byteOffset,
    );
  }

  private reserve(extra: number): void {
    if (this.end + extra <= this.row.length) return;
    const { heap } = this;
    const capacity = roomFor(this.end + extra);
    this.row = heap.resized(this.row, capacity);
    this.column = heap.resized(this.column, capacity);
    this.value = heap.resized(this.value, capacity);
    this.nextInRow = heap.resized(this.nextInRow, capacity);
    this.nextInColumn = heap.resized(this.nextInColumn, capacity);
    this.writeRecord();
  }

  private writeRecord(): void {
    const { row, column, value, firstInRow, nextInRow, firstInColumn, nextInColumn, pivotAt, rankOf, pending } = this;
    this.record.write({
      row,
      column,
      value,
      firstInRow,
      nextInRow,
      firstInColumn,
      nextInColumn,
      pivotAt,
      rankOf,
      pending,
      visits: this.visits,
    });
  }
}
