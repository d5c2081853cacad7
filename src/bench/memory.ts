import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let collect: (() => void) | undefined;

export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  // The buffers of what one collection finds dead are freed by the next.
  collect();
  collect();
}

/** Bytes that this thread holds on to, typed arrays included. */
export function retainedBytes(): number {
  collectGarbage();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** Empties `holder`, which must be all that refers to its contents, and says how many bytes that freed. */
export function bytesFreedBy(holder: object[]): number {
  const before = retainedBytes() + sharedBytesIn(holder);
  holder.length = 0;
  return Math.max(0, before - retainedBytes());
}

/** Node's own figures leave out shared WebAssembly memory, where the kernels keep their matrices. */
function sharedBytesIn(root: object): number {
  const reached = new Set<object>([root]);
  let bytes = 0;
  for (const value of reached) {
    if (value instanceof WebAssembly.Memory) bytes += value.buffer.byteLength;
    if (ArrayBuffer.isView(value)) continue;
    for (const part of Object.values(value)) if (typeof part === "object" && part !== null) reached.add(part);
  }
  return bytes;
}
