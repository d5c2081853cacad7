import type { SparseLines } from "../../linalg/sparse-lines.js";
import type { Model } from "../../model/model.js";

const PASSES = 4;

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

/** A scale for each variable slot, by alternating geometric means. Rows are levelled against these as they come. */
export function variableScales({ matrix, variables, constraints }: Model): Float64Array {
  const columnScale = new Float64Array(variables.slotCount).fill(1);
  const rowScale = new Float64Array(constraints.slotCount).fill(1);
  for (let pass = 0; pass < PASSES; pass++) {
    for (let row = 0; row < rowScale.length; row++) rowScale[row] = balancingScale(matrix.rows, row, columnScale);
    for (let j = 0; j < columnScale.length; j++) columnScale[j] = balancingScale(matrix.columns, j, rowScale);
  }
  return columnScale.map(nearestPowerOfTwo);
}
