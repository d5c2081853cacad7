import type { NumberArray } from "./arrays.js";
import { growMemory, kernelMemory, loadKernel, PAGE_BYTES } from "./kernels.js";

/** Memory below this address is the kernels' own. They all put their tables there, so only one may have any: `sparse`. */
const FIRST_ADDRESS = 2048;
/** Kernels take several entries at a time and list without branching, so they reach a little past the end of an array. */
const SPARE_BYTES = 32;
/** Users who expect up to this much are of the smallest size class. Each further class is four times as large. */
const SMALLEST_CLASS_BYTES = 2 ** 22;
/** A memory takes new users until it holds twice their class's size, or this much. Only memories this small are kept idle. */
const SHARED_BYTES = 2 ** 25;

/** One WebAssembly memory, cut into blocks. */
export class Blocks {
  /** By size class, the memory that takes new users. */
  private static readonly open = new Map<number, Pick<WeakRef<Blocks>, "deref">>();

  /** @internal Users who compile without the DOM library have no type for it. */
  readonly memory = kernelMemory(2 * PAGE_BYTES);
  buffer = this.memory.buffer;
  private top = FIRST_ADDRESS;
  private readonly free = new Map<number, number[]>();
  private readonly kernels = new Map<string, unknown>();
  private sizeClass = 0;
  private closesAt = Infinity;

  /**
   * The memory for a new user of about `expectedBytes`. Users share one, because V8 compiles the calls into each memory's
   * kernels anew, in about 10 ms, and a page may have only about a hundred. A memory never shrinks and is collected only
   * with its last user, so only users of like size share, and a small one keeps no large one's memory alive.
   */
  static common(expectedBytes = 0): Blocks {
    let sizeClass = SMALLEST_CLASS_BYTES;
    while (sizeClass < expectedBytes) sizeClass *= 4;
    const open = Blocks.open.get(sizeClass)?.deref();
    if (open) return open;
    const blocks = new Blocks();
    blocks.sizeClass = sizeClass;
    blocks.closesAt = Math.max(SHARED_BYTES, 2 * sizeClass);
    Blocks.open.set(sizeClass, blocks.closesAt > SHARED_BYTES ? new WeakRef(blocks) : { deref: () => blocks });
    return blocks;
  }

  /** The same instance for all who ask by the same name and variant. */
  kernel<Exports>(name: string, variant = 0): Exports {
    const key = `${name} ${variant}`;
    if (!this.kernels.has(key)) this.kernels.set(key, loadKernel(name, this.memory));
    return this.kernels.get(key) as Exports;
  }

  /** The address of a block of zeros. */
  take(bytes: number): number {
    const size = blockSize(bytes);
    const reused = this.free.get(size)?.pop();
    if (reused !== undefined) {
      new Float64Array(this.buffer, reused, size / 8).fill(0);
      return reused;
    }
    if (this.top + size > this.closesAt) {
      Blocks.open.delete(this.sizeClass);
      this.closesAt = Infinity;
    }
    if (this.top + size > this.buffer.byteLength) {
      growMemory(this.memory, this.top + size);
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
  const grain = Math.max(16, 0x20000000 >>> Math.clz32(bytes + SPARE_BYTES));
  return Math.ceil((bytes + SPARE_BYTES) / grain) * grain;
}
