import { NO_FLOATS, NO_INTS, roomFor } from "../arrays.js";
import type { Heap } from "../heap.js";
import type { PackedVector, SparseVector } from "../sparse-vector.js";

/** The row operations of the Forrest–Tomlin updates: each adds a combination of other entries to one entry. */
export class RowEtas {
  private count = 0;
  private readonly target: Int32Array;
  private readonly start: Int32Array;
  private index = NO_INTS;
  private value = NO_FLOATS;

  constructor(
    private readonly heap: Heap,
    capacity: number,
  ) {
    this.target = heap.allocate(NO_INTS, capacity);
    this.start = heap.allocate(NO_INTS, capacity + 1);
  }

  get entryCount(): number {
    return this.start[this.count];
  }

  clear(): void {
    this.count = 0;
  }

  /** Appends: entry `target` += factor × (combination · the other entries). */
  push(target: number, combination: PackedVector, factor: number): void {
    let at = this.entryCount;
    if (at + combination.count > this.index.length) {
      this.index = this.heap.resized(this.index, roomFor(at + combination.count));
      this.value = this.heap.resized(this.value, this.index.length);
    }
    const { index, value } = this;
    for (let k = 0; k < combination.count; k++) {
      if (combination.index[k] === target) continue;
      index[at] = combination.index[k];
      value[at++] = factor * combination.value[k];
    }
    if (at === this.entryCount) return;
    this.target[this.count++] = target;
    this.start[this.count] = at;
  }

  applyToPairs(pairs: Float64Array): void {
    const { target, start, index, value, count } = this;
    this.heap.sparse.applyEtasToPairs(
      target.byteOffset,
      start.byteOffset,
      index.byteOffset,
      value.byteOffset,
      count,
      pairs.byteOffset,
    );
  }

  /** The vector must be listed anew afterwards. */
  streamTransposed(vector: SparseVector): void {
    const { target, start, index, value, count } = this;
    this.heap.sparse.streamEtasTransposed(
      target.byteOffset,
      start.byteOffset,
      index.byteOffset,
      value.byteOffset,
      count,
      vector.value.byteOffset,
    );
  }

  apply(vector: SparseVector, transposed: boolean): void {
    if (this.count === 0) return;
    const { sparse } = this.heap;
    vector.count = (transposed ? sparse.applyEtasTransposed : sparse.applyEtas)(
      this.target.byteOffset,
      this.start.byteOffset,
      this.index.byteOffset,
      this.value.byteOffset,
      this.count,
      vector.value.byteOffset,
      vector.index.byteOffset,
      vector.count,
    );
  }
}
