import type { At } from "./sparse-kernel.js";

/** The functions of `assembly/precise.ts`. Their sums lose nothing to cancellation, up to about 16 digits of it. */
export interface PreciseKernel {
  /** start + a · b. */
  dot(start: number, a: At, b: At, count: number): number;
  /** from[line] -= line · vector, for the first `count` lines. */
  subtractProducts(lines: At, count: number, vector: At, from: At): void;
  /** The same for the listed lines. */
  subtractListed(lines: At, listed: At, count: number, vector: At, from: At): void;
}
