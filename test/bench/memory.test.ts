import { expect, test } from "vitest";
import { bytesFreedBy } from "../../src/bench/memory.js";

test("memory counts typed arrays and shared WebAssembly memory alike", () => {
  const holder = [];
  const fill = () => {
    const memory = new WebAssembly.Memory({ initial: 500, maximum: 500, shared: true });
    holder.push({ values: new Float64Array(4_000_000), kernel: { memory, again: memory } });
  };
  fill();
  expect(bytesFreedBy(holder) / (32e6 + 500 * 65536)).toBeCloseTo(1, 1);
});
