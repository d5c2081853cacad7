// AssemblyScript. Sums of products as if in twice the working precision (Ogita, Rump and Oishi 2005).
// `precise-kernel.ts` says what each function does.

import { Floats, Ints } from "./support/lanes";
import { Lines } from "./support/records";

/** The upper 26 bits of a number, so that products of such halves are exact (Dekker 1971). */
function upperHalf(value: f64): f64 {
  const spread = 134217729 * value;
  return spread - (spread - value);
}

/** What rounding takes from sum + a × b. */
function lostAdding(sum: f64, a: f64, b: f64): f64 {
  const product = a * b;
  const aUpper = inline.always(upperHalf(a));
  const bUpper = inline.always(upperHalf(b));
  const aLower = a - aUpper;
  const bLower = b - bUpper;
  const fromProduct = aUpper * bUpper - product + aUpper * bLower + aLower * bUpper + aLower * bLower;
  const total = sum + product;
  const taken = total - sum;
  return sum - (total - taken) + (product - taken) + fromProduct;
}

export function dot(start: f64, a: Floats, b: Floats, count: i32): f64 {
  let sum = start;
  let lost: f64 = 0;
  for (let k = 0; k < count; k++) {
    lost += inline.always(lostAdding(sum, a[k], b[k]));
    sum += a[k] * b[k];
  }
  return sum + lost;
}

function subtractProduct(matrix: Lines, line: i32, vector: Floats, from: Floats): void {
  const index = matrix.index;
  const value = matrix.value;
  let sum = from[line];
  let lost: f64 = 0;
  for (let at = matrix.start[line], stop = matrix.end[line]; at < stop; at++) {
    const factor = -vector[index[at]];
    lost += inline.always(lostAdding(sum, value[at], factor));
    sum += value[at] * factor;
  }
  from[line] = sum + lost;
}

export function subtractProducts(matrix: Lines, count: i32, vector: Floats, from: Floats): void {
  for (let line = 0; line < count; line++) subtractProduct(matrix, line, vector, from);
}

export function subtractListed(matrix: Lines, listed: Ints, count: i32, vector: Floats, from: Floats): void {
  for (let k = 0; k < count; k++) subtractProduct(matrix, listed[k], vector, from);
}
