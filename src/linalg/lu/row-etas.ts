import { NO_FLOATS, NO_INTS, roomFor } from "../arrays.js";
import type { Heap } from "../heap.js";
import { KernelRecord } from "../record.js";
import type { PackedVector, SparseVector } from "../sparse-vector.js";

/** Finding the etas that a vector feeds pays where it has this many times fewer nonzeros than rows, and than they have entries. */
const MARKING_COST = 40;

/**
 * The row operations of the Forrest–Tomlin updates: each adds a combination of other entries to one entry. Their entries are
 * also linked by the index that they read, so that a sparse solve need not look at them all.
 */
export class RowEtas {
  private count = 0;
  private target = NO_INTS;
  private start = NO_INTS;
  private index = NO_INTS;
  private value = NO_FLOATS;
  private etaOf = NO_INTS;
  /** By entry and by index: one more than the place of the last entry so far that reads the same index, or 0. */
  private earlierUse = NO_INTS;
  private lastUse = NO_INTS;
  /** During a solve, a bit for each eta that is still to be applied. */
  private pending = NO_INTS;
  private readonly record: KernelRecord;

  constructor(private readonly heap: Heap) {
    this.record = new KernelRecord(heap, 8);
  }

  get entryCount(): number {
    return this.start[this.count];
  }

  /** For vectors of `capacity` entries, and up to `most` etas. */
  resize(capacity: number, most: number): void {
    const { heap } = this;
    this.lastUse = heap.resized(this.lastUse, capacity);
    this.target = heap.resized(this.target, most);
    this.start = heap.resized(this.start, most + 1);
    this.pending = heap.resized(this.pending, (most >> 5) + 1);
    this.writeRecord();
  }

  clear(): void {
    if (this.count > 0) this.heap.sparse.forgetEtas(this.record.at, this.lastUse.length);
    this.count = 0;
  }

  /** Appends: entry `target` += factor × (combination · the other entries). */
  push(target: number, { at, count }: PackedVector, factor: number): void {
    const { heap } = this;
    if (this.entryCount + count > this.index.length) {
      const capacity = roomFor(this.entryCount + count + this.target.length);
      this.index = heap.resized(this.index, capacity);
      this.value = heap.resized(this.value, capacity);
      this.etaOf = heap.resized(this.etaOf, capacity);
      this.earlierUse = heap.resized(this.earlierUse, capacity);
      this.writeRecord();
    }
    this.count = heap.sparse.pushEta(this.record.at, this.count, target, at, count, factor);
  }

  applyToPairs(pairs: Float64Array): void {
    this.heap.sparse.applyEtasToPairs(this.record.at, this.count, pairs.byteOffset);
  }

  /** The vector must be listed anew afterwards. */
  streamTransposed(vector: SparseVector): void {
    this.heap.sparse.streamEtasTransposed(this.record.at, this.count, vector.value.byteOffset);
  }

  apply(vector: SparseVector): void {
    const { count, record } = this;
    const { sparse } = this.heap;
    if (count === 0) return;
    const isSparse = vector.count > 0 && MARKING_COST * vector.count < Math.min(this.entryCount, this.lastUse.length);
    vector.count = isSparse
      ? sparse.sweepEtas(record.at, count, vector.at, vector.count)
      : sparse.applyEtas(record.at, count, vector.at, vector.count);
  }

  applyTransposed(vector: SparseVector): void {
    if (this.count > 0)
      vector.count = this.heap.sparse.applyEtasTransposed(this.record.at, this.count, vector.at, vector.count);
  }

  private writeRecord(): void {
    const { target, start, index, value, etaOf, earlierUse, lastUse, pending } = this;
    this.record.write({ target, start, index, value, etaOf, earlierUse, lastUse, pending });
  }
}
