import type { NumberArray, Storage } from "./arrays.js";
import { Blocks } from "./blocks.js";
import { loadKernel } from "./kernels.js";
import type { SparseKernel } from "./sparse-kernel.js";

const USUALLY_NEGLIGIBLE = 1e-14;

/**
 * Typed arrays that the kernels can work on in place. The inner loops run two to five times as fast there as in
 * JavaScript, which checks every index. An array that has been resized or renewed must not be used again. The whole
 * memory goes with the last reference to it.
 */
export class Heap implements Storage {
  sparse!: SparseKernel;
  private readonly arrays = new Set<NumberArray>();
  /** Those that have had arrays since they were last released. */
  private readonly branches = new Set<Heap>();

  constructor(
    private readonly blocks = new Blocks(),
    private readonly parent?: Heap,
  ) {
    this.setNegligible(USUALLY_NEGLIGIBLE);
  }

  /** A heap on the same memory whose arrays can be released together. Its parent's `releaseAll` covers them too. */
  branch(): Heap {
    return new Heap(this.blocks, this);
  }

  /** From now on, `sparse` takes entries up to this size for noise. Other heaps on the memory are not affected. */
  setNegligible(size: number): void {
    this.sparse = this.blocks.kernel("sparse", size);
    this.sparse.setNegligible(size);
  }

  /** A kernel that remembers nothing between calls, and so can serve every heap on the memory. */
  kernel<Exports>(name: string): Exports {
    return this.blocks.kernel(name);
  }

  /** A kernel for one caller alone. */
  ownKernel<Exports>(name: string): Exports {
    return loadKernel(name, this.blocks.memory);
  }

  resized<T extends NumberArray>(array: T, length: number, filler = 0): T {
    const larger = this.allocate(array, length);
    if (array.length > 0) larger.set(array);
    if (filler !== 0) larger.fill(filler, array.length);
    this.release(array);
    return larger;
  }

  /** An array of zeros to replace `array`. */
  renewed<T extends NumberArray>(array: T, length: number): T {
    this.release(array);
    return this.allocate(array, length);
  }

  allocate<T extends NumberArray>(like: T, length: number): T {
    const address = this.blocks.take(length * like.BYTES_PER_ELEMENT);
    const Kind = like.constructor as new (buffer: ArrayBufferLike, address: number, length: number) => T;
    const array = new Kind(this.blocks.buffer, address, length);
    if (this.arrays.size === 0)
      for (let heap: Heap = this; heap.parent; heap = heap.parent) heap.parent.branches.add(heap);
    this.arrays.add(array);
    return array;
  }

  release(array: NumberArray): void {
    if (this.arrays.delete(array)) this.blocks.give(array);
  }

  releaseAll(): void {
    for (const branch of this.branches) branch.releaseAll();
    for (const array of this.arrays) this.blocks.give(array);
    this.arrays.clear();
    this.parent?.branches.delete(this);
  }
}
