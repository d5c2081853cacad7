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

/**
 * Node's own figures leave out shared WebAssembly memory, where the kernels' arrays live. Much of it is reserved and never
 * touched, so this counts what the typed arrays within reach of `root` cover.
 */
function sharedBytesIn(root: object): number {
  const reached = new Set<object>([root]);
  const viewsByBuffer = new Map<SharedArrayBuffer, ArrayBufferView[]>();
  for (const value of reached) {
    if (!ArrayBuffer.isView(value)) {
      for (const part of Object.values(value)) if (typeof part === "object" && part !== null) reached.add(part);
    } else if (value.buffer instanceof SharedArrayBuffer) {
      viewsByBuffer.set(value.buffer, [...(viewsByBuffer.get(value.buffer) ?? []), value]);
    }
  }
  let bytes = 0;
  for (const views of viewsByBuffer.values()) {
    let covered = 0;
    for (const { byteOffset, byteLength } of views.sort((a, b) => a.byteOffset - b.byteOffset)) {
      bytes += Math.max(0, byteOffset + byteLength - Math.max(covered, byteOffset));
      covered = Math.max(covered, byteOffset + byteLength);
    }
  }
  return bytes;
}
