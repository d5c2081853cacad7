import type { SparseLines } from "../../linalg/sparse-lines.js";

/** Scales, or the scaled entries of a row, that are further apart than this suggest units of very different sizes. */
export const MOST_SPREAD = 2 ** 14;
/** A scaled bound outside this range is too near the tolerance, or has a rounding error above it. */
const SMALL_BOUND = 2 ** -14;
const LARGE_BOUND = 2 ** 27;

const MOST_EXPONENT = 200;
const BIAS = 1023;
const bits = new DataView(new ArrayBuffer(8));

/** Scales are powers of two, so scaling changes no digit. This reads the exponent off the bits, at a tenth of a logarithm's cost. */
export function nearestPowerOfTwo(value: number): number {
  if (!(value > 0 && value < Infinity)) return 1;
  bits.setFloat64(0, value * Math.SQRT2);
  const exponent = Math.max(BIAS - MOST_EXPONENT, Math.min(BIAS + MOST_EXPONENT, bits.getUint32(0) >>> 20));
  bits.setUint32(0, exponent << 20);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

/** The factor that puts a line's largest and smallest entry equally far from 1, after the crossing lines' scales. */
export function balancingScale(lines: SparseLines, line: number, crossingScale: Float64Array): number {
  const { index, value } = lines;
  let largest = 0;
  let smallest = Infinity;
  for (let at = lines.start[line], end = lines.end[line]; at < end; at++) {
    const size = Math.abs(value[at]) * crossingScale[index[at]];
    if (size > largest) largest = size;
    if (size < smallest) smallest = size;
  }
  return largest > 0 ? 1 / (Math.sqrt(largest) * Math.sqrt(smallest)) : 1;
}

/** The power of two that brings a line's largest entry near 1, after the crossing lines' scales. */
export function levellingScale(lines: SparseLines, line: number, crossingScale: Float64Array): number {
  const { index, value } = lines;
  let largest = 0;
  for (let at = lines.start[line], end = lines.end[line]; at < end; at++) {
    const size = Math.abs(value[at]) * crossingScale[index[at]];
    if (size > largest) largest = size;
  }
  return nearestPowerOfTwo(1 / largest);
}

/** Whether a scaled bound suggests that the scale does not suit it. */
export function isOddBound(bound: number): boolean {
  const size = Math.abs(bound);
  return size < SMALL_BOUND ? size > 0 : size > LARGE_BOUND && size < Infinity;
}
