import type { NumberArray, Storage } from "./arrays.js";
import { kernelMemory, loadKernel, PAGE_BYTES } from "./kernels.js";
import type { SparseKernel } from "./sparse-kernel.js";

/** Memory below this address is the kernels' own. */
const FIRST_ADDRESS = 1024;
/** Kernels that list without branching write one entry past the end. */
const SPARE_BYTES = 8;

/** One WebAssembly memory, cut into blocks. It is shared memory, because only then do arrays on it survive its growth. */
class Blocks {
  readonly memory = kernelMemory(2 * PAGE_BYTES);
  readonly kernels = new Map<string, unknown>();
  buffer = this.memory.buffer;
  private top = FIRST_ADDRESS;
  private readonly free = new Map<number, number[]>();

  /** The address of a block of zeros. */
  take(bytes: number): number {
    const size = blockSize(bytes);
    const reused = this.free.get(size)?.pop();
    if (reused !== undefined) {
      new Float64Array(this.buffer, reused, size / 8).fill(0);
      return reused;
    }
    const missing = this.top + size - this.buffer.byteLength;
    if (missing > 0) {
      this.memory.grow(Math.ceil(Math.max(missing, Math.min(this.buffer.byteLength, 2 ** 26)) / PAGE_BYTES));
      this.buffer = this.memory.buffer;
    }
    this.top += size;
    return this.top - size;
  }

  give({ byteOffset, byteLength }: NumberArray): void {
    const size = blockSize(byteLength);
    const addresses = this.free.get(size);
    if (addresses) addresses.push(byteOffset);
    else this.free.set(size, [byteOffset]);
  }
}

/** Four sizes to each doubling, so that a freed block is likely to be wanted again. */
function blockSize(bytes: number): number {
  const grain = Math.max(16, 2 ** (29 - Math.clz32(bytes + SPARE_BYTES)));
  return Math.ceil((bytes + SPARE_BYTES) / grain) * grain;
}

/**
 * Typed arrays that the kernels can work on in place. The inner loops run two to five times as fast there as in
 * JavaScript, which checks every index. An array that has been resized or renewed must not be used again. The whole
 * memory goes with the last reference to it.
 */
export class Heap implements Storage {
  readonly sparse: SparseKernel;
  private readonly arrays = new Set<NumberArray>();

  constructor(private readonly blocks = new Blocks()) {
    this.sparse = this.kernel("sparse");
  }

  /** A heap on the same memory whose arrays can be given back together. */
  branch(): Heap {
    return new Heap(this.blocks);
  }

  kernel<Exports>(name: string): Exports {
    const { kernels, memory } = this.blocks;
    if (!kernels.has(name)) kernels.set(name, loadKernel(name, memory));
    return kernels.get(name) as Exports;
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
    this.arrays.add(array);
    return array;
  }

  release(array: NumberArray): void {
    if (this.arrays.delete(array)) this.blocks.give(array);
  }

  releaseAll(): void {
    for (const array of this.arrays) this.release(array);
  }
}
