import { NO_FLOATS, NO_INTS } from "./arrays.js";
import type { Heap } from "./heap.js";
import { KernelRecord } from "./record.js";
import type { At } from "./sparse-kernel.js";

/** Stands for an entry that has cancelled but is still listed, so that it is never listed twice. The kernels do the same. */
const LISTED_ZERO = 1e-100;

/** Values, and the indices of `count` of them, on the heap. */
class Vector {
  value = NO_FLOATS;
  index = NO_INTS;
  count = 0;
  /** The address that kernels take it by. */
  readonly at: At;
  private readonly record: KernelRecord;

  constructor(protected readonly heap: Heap) {
    this.record = new KernelRecord(heap, 2);
    this.at = this.record.at;
  }

  resize(capacity: number): void {
    this.value = this.heap.resized(this.value, capacity);
    this.index = this.heap.resized(this.index, capacity);
    this.record.write({ value: this.value, index: this.index });
  }
}

/** A vector held in full, with a list of where it is not zero. */
export class SparseVector extends Vector {
  /** The share of nonzeros that recent solves left in it. It picks the method for the next one. */
  density = 0.01;
  /** What its recent sparse solves through L, and through U, have cost, in dense ones. */
  readonly sweepCosts = [0.5, 0.5];

  clear(): void {
    if (this.count > 0) this.heap.sparse.clear(this.at, this.count, this.value.length);
    this.count = 0;
  }

  add(at: number, amount: number): void {
    const before = this.value[at];
    if (before === 0) this.index[this.count++] = at;
    const sum = before + amount;
    this.value[at] = sum === 0 ? LISTED_ZERO : sum;
  }

  copy({ at, count }: SparseVector): void {
    this.clear();
    this.heap.sparse.copy(at, count, this.at);
    this.count = count;
  }

  /** Takes over the list of a vector that has its nonzeros in the same places. */
  listAs({ index, count }: SparseVector): void {
    this.heap.sparse.denseCopy(index.byteOffset, (count + 1) >> 1, this.index.byteOffset);
    this.count = count;
  }

  /** Multiplies each entry by its own factor. */
  scale(factors: Float64Array): void {
    this.heap.sparse.scale(this.at, this.count, factors.byteOffset);
  }

  /** Lists the nonzeros among the first `size` entries anew, dropping noise, and scales them if asked. */
  relist(size: number, factors = NO_FLOATS): void {
    this.count = this.heap.sparse.relist(this.at, size, factors.byteOffset);
  }

  /** Lists the first `size` entries, zeros too: for a vector so full that finding its nonzeros would not pay. */
  listAll(size: number): void {
    this.heap.sparse.listAll(size, this.index.byteOffset);
    this.count = size;
  }

  squaredNorm(): number {
    return this.heap.sparse.squaredNorm(this.at, this.count);
  }
}

/** Nonzeros side by side: `value[k]` belongs to `index[k]`. */
export class PackedVector extends Vector {
  /** Leaves out the noise. */
  copy({ at, count }: SparseVector): void {
    this.count = this.heap.sparse.pack(at, count, this.at);
  }
}
