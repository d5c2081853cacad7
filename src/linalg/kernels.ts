import { KERNELS } from "#kernels";
import { kernelCode } from "./kernel-text.js";

export const PAGE_BYTES = 65536;
/** A shared memory reserves addresses for its largest size at once. Phones and 32-bit systems refuse the full 4 GB. */
const MAXIMUM_PAGES = [65536, 16384, 4096];

/** The system gave no memory. The `code` tells it from a `RangeError` that is a bug. */
class OutOfMemoryError extends RangeError {
  readonly code = "out-of-memory";
}

const compiled = new Map<string, WebAssembly.Module>();

/**
 * Memory for a kernel. It is of the shared kind, so that arrays on it survive its growth and threads can work on it. A
 * page needs no special headers for that: they are only needed to name `SharedArrayBuffer` or to post one.
 */
export function kernelMemory(bytes: number): WebAssembly.Memory {
  const initial = Math.ceil(bytes / PAGE_BYTES);
  if (initial > MAXIMUM_PAGES[0]) throw tooLarge(bytes);
  let cause: unknown;
  for (const maximum of MAXIMUM_PAGES) {
    if (maximum < initial) break;
    try {
      return new WebAssembly.Memory({ initial, maximum, shared: true });
    } catch (error) {
      cause = error;
    }
  }
  throw new OutOfMemoryError(
    "lptrack cannot reserve WebAssembly memory. Each one takes about 10 GB of address space, though little real memory. " +
      "Lift the limit on virtual memory (ulimit -v), start Node.js with --disable-wasm-trap-handler, " +
      "or dispose of solvers that are no longer needed.",
    { cause },
  );
}

/** Makes the memory hold at least `bytes`. It doubles while it is small, so that it seldom has to grow. */
export function growMemory(memory: WebAssembly.Memory, bytes: number): void {
  const held = memory.buffer.byteLength;
  let cause: unknown;
  for (const more of [Math.max(bytes - held, Math.min(held, 2 ** 26)), bytes - held]) {
    try {
      memory.grow(Math.ceil(more / PAGE_BYTES));
      return;
    } catch (error) {
      cause = error;
    }
  }
  throw tooLarge(bytes, cause);
}

function tooLarge(bytes: number, cause?: unknown): RangeError {
  const needed = Math.ceil(bytes / 2 ** 20);
  const message = `the model needs ${needed} MB of WebAssembly memory, more than the system gives; the most is 4096 MB`;
  return new OutOfMemoryError(message, { cause });
}

/** The functions of `assembly/NAME.ts`, working on `memory`. */
export function loadKernel<Exports>(name: string, memory: WebAssembly.Memory): Exports {
  let module = compiled.get(name);
  if (!module) {
    module = compile(name);
    compiled.set(name, module);
  }
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Exports;
}

/** Each kernel is a module of its own, compiled at its first use, and far below the 8 MB that a page may compile at once. */
function compile(name: string): WebAssembly.Module {
  try {
    return new WebAssembly.Module(kernelCode(KERNELS[name]));
  } catch (cause) {
    throw new Error(
      `lptrack cannot compile its WebAssembly (${cause}). It needs SIMD, and 'wasm-unsafe-eval' in a page's ` +
        "Content-Security-Policy. Chrome before 115 can run it in a Web Worker only.",
      { cause },
    );
  }
}
