import { NO_FLOATS, NO_INTS } from "./arrays.js";
import type { Heap } from "./heap.js";

/** Stands for an entry that has cancelled but is still listed, so that it is never listed twice. The kernels do the same. */
const LISTED_ZERO = 1e-100;

/** A vector held in full, with a list of where it is not zero. */
export class SparseVector {
  value = NO_FLOATS;
  index = NO_INTS;
  count = 0;
  /** The share of nonzeros that recent solves left in it. It picks the method for the next one. */
  density = 0.01;

  constructor(private readonly heap: Heap) {}

  resize(capacity: number): void {
    this.value = this.heap.resized(this.value, capacity);
    this.index = this.heap.resized(this.index, capacity);
  }

  clear(): void {
    if (this.count > 0)
      this.heap.sparse.clear(this.value.byteOffset, this.index.byteOffset, this.count, this.value.length);
    this.count = 0;
  }

  add(at: number, amount: number): void {
    const before = this.value[at];
    if (before === 0) this.index[this.count++] = at;
    const sum = before + amount;
    this.value[at] = sum === 0 ? LISTED_ZERO : sum;
  }

  copy({ value, index, count }: SparseVector): void {
    this.clear();
    this.heap.sparse.copy(value.byteOffset, index.byteOffset, count, this.value.byteOffset, this.index.byteOffset);
    this.count = count;
  }

  /** Takes over the list of a vector that has its nonzeros in the same places. */
  listAs({ index, count }: SparseVector): void {
    this.heap.sparse.denseCopy(index.byteOffset, (count + 1) >> 1, this.index.byteOffset);
    this.count = count;
  }

  /** Multiplies each entry by its own factor. */
  scale(factors: Float64Array): void {
    this.heap.sparse.scale(this.value.byteOffset, this.index.byteOffset, this.count, factors.byteOffset);
  }

  /** Lists the nonzeros among the first `size` entries anew, dropping noise, and scales them if asked. */
  relist(size: number, factors = NO_FLOATS): void {
    this.count = this.heap.sparse.relist(this.value.byteOffset, size, this.index.byteOffset, factors.byteOffset);
  }

  /** Lists the first `size` entries, zeros too: for a vector so full that finding its nonzeros would not pay. */
  listAll(size: number): void {
    this.heap.sparse.listAll(size, this.index.byteOffset);
    this.count = size;
  }

  squaredNorm(): number {
    return this.heap.sparse.squaredNorm(this.value.byteOffset, this.index.byteOffset, this.count);
  }
}

/** Nonzeros side by side: `value[k]` belongs to `index[k]`. */
export class PackedVector {
  value = NO_FLOATS;
  index = NO_INTS;
  count = 0;

  constructor(private readonly heap: Heap) {}

  resize(capacity: number): void {
    this.value = this.heap.resized(this.value, capacity);
    this.index = this.heap.resized(this.index, capacity);
  }

  /** Leaves out the noise. */
  copy({ value, index, count }: SparseVector): void {
    this.count = this.heap.sparse.pack(
      value.byteOffset,
      index.byteOffset,
      count,
      this.index.byteOffset,
      this.value.byteOffset,
    );
  }
}
