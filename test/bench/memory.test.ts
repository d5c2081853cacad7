import { expect, test } from "vitest";
import { bytesFreedBy } from "../../src/bench/memory.js";

test("memory counts typed arrays, and the used part of shared WebAssembly memory once", () => {
  const holder = [];
  const fill = () => {
    const memory = new WebAssembly.Memory({ initial: 2000, maximum: 2000, shared: true });
    holder.push({
      values: new Float64Array(4_000_000),
      kernel: [new Uint8Array(memory.buffer, 0, 2e7), new Uint8Array(memory.buffer, 1e7, 2e7)],
    });
  };
  fill();
  expect(bytesFreedBy(holder) / 62e6).toBeCloseTo(1, 1);
});
