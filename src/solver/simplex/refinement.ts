/**
 * Iterative refinement with residuals in twice the working precision. Unless the basis is singular to rounding, the
 * result is then right to nearly its last digit, however close to parallel the active faces are.
 */

import { NO_FLOATS } from "../../linalg/arrays.js";
import type { PreciseKernel } from "../../linalg/precise-kernel.js";
import type { SparseVector } from "../../linalg/sparse-vector.js";
import { assert } from "../../model/assert.js";
import { listInfeasibilities } from "./refresh.js";
import type { Vertex } from "./vertex.js";

const MOST_ROUNDS = 8;
/** After a correction this small a share of the result, the next would be lost to rounding. */
const CONVERGED = 1e-9;
/** The same for multipliers, which are kept as the sums of two doubles. */
const CONVERGED_TWICE = 1e-22;
/** Such a sum is zero if it is below this share of the largest. */
const NOISE_TWICE = 1e-30;

/** Refines the basic values and the reduced costs. Returns, by row, what rounding to a double takes from each multiplier. */
export function refineVertex(vertex: Vertex): Float64Array {
  assert(!vertex.stale, "only a settled vertex is refined");
  const { lp, cost, reduced } = vertex;
  const { head } = vertex.basis;
  refineValues(vertex, vertex.x);
  const multipliers = vertex.readMultipliers(lp.heap.allocate(NO_FLOATS, lp.rowCount));
  const lowParts = refineMultipliers(vertex, multipliers, cost, reduced);
  for (let position = 0; position < lp.rowCount; position++) reduced[head[position]] = 0;
  lp.heap.release(multipliers);
  listInfeasibilities(vertex);
  return lowParts;
}

/** Refines the last solved column, which is that of `entering`. */
export function refineEdge(vertex: Vertex, entering: number): void {
  const { heap, rowCount, columnCount } = vertex.lp;
  const { head, column } = vertex.basis;
  const edge = heap.allocate(NO_FLOATS, columnCount);
  edge[entering] = -1;
  for (let position = 0; position < rowCount; position++) edge[head[position]] = column.value[position];
  refineValues(vertex, edge);
  rewrite(column, rowCount, (position) => edge[head[position]]);
  heap.release(edge);
}

/** Refines the last solved row of B⁻¹, which is that of `leaving`. */
export function refineInverseRow(vertex: Vertex, leaving: number): void {
  const { heap, rowCount, columnCount } = vertex.lp;
  const { inverseRow } = vertex.basis;
  const [multipliers, unit, residual] = [rowCount, columnCount, columnCount].map((size) =>
    heap.allocate(NO_FLOATS, size),
  );
  multipliers.set(inverseRow.value.subarray(0, rowCount));
  unit[leaving] = 1;
  refineMultipliers(vertex, multipliers, unit, residual);
  rewrite(inverseRow, rowCount, (row) => multipliers[row]);
  for (const array of [multipliers, unit, residual]) heap.release(array);
}

/** Corrects the basic entries of `values`, which is by column, until A × values = 0. */
function refineValues({ lp, basis, imbalance }: Vertex, values: Float64Array): void {
  const { rowCount } = lp;
  const { head } = basis;
  const kernel = lp.heap.kernel<PreciseKernel>("precise");
  for (let round = 0, done = false; round < MOST_ROUNDS && !done; round++) {
    kernel.subtractProducts(lp.matrix.rows.at, rowCount, values.byteOffset, imbalance.value.byteOffset);
    const unit = normalize(imbalance, rowCount);
    basis.factors.solve(imbalance);
    done = correct(values, imbalance, unit, head);
  }
}

/**
 * Corrects `multipliers`, which is by row, until `reduced` = cost - multipliers × A is zero on the basic columns. Returns their
 * low parts, without which the rounding of a large multiplier would be in every reduced cost that it enters.
 */
function refineMultipliers(
  vertex: Vertex,
  multipliers: Float64Array,
  cost: Float64Array,
  reduced: Float64Array,
): Float64Array {
  const { lp, basis, costChange } = vertex;
  const { rowCount, columnCount } = lp;
  const { head } = basis;
  const kernel = lp.heap.kernel<PreciseKernel>("precise");
  const lowParts = lp.heap.allocate(NO_FLOATS, rowCount);
  const { columns } = lp.matrix;
  for (let round = 0, done = false; round < MOST_ROUNDS && !done; round++) {
    for (let position = 0; position < rowCount; position++) reduced[head[position]] = cost[head[position]];
    for (const part of round === 0 ? [multipliers] : [multipliers, lowParts])
      kernel.subtractListed(columns.at, head.byteOffset, rowCount, part.byteOffset, reduced.byteOffset);
    for (let position = 0; position < rowCount; position++) costChange.value[position] = reduced[head[position]];
    const unit = normalize(costChange, rowCount);
    basis.factors.solveTransposed(costChange);
    done = correctTwice(multipliers, lowParts, costChange, unit, rowCount);
  }
  reduced.set(cost.subarray(0, columnCount));
  kernel.subtractProducts(columns.at, columnCount, multipliers.byteOffset, reduced.byteOffset);
  // The low parts are so small that their products need no more than doubles.
  for (let row = 0; row < rowCount; row++) costChange.value[row] = -lowParts[row];
  lp.heap.sparse.multiply(lp.matrix.rows.at, costChange.value.byteOffset, rowCount, reduced.byteOffset, 0);
  costChange.value.fill(0, 0, rowCount);
  const copy = lowParts.slice(0, rowCount);
  lp.heap.release(lowParts);
  return copy;
}

/** `correct`, for a vector that is the sum of two. */
function correctTwice(
  high: Float64Array,
  low: Float64Array,
  correction: SparseVector,
  unit: number,
  size: number,
): boolean {
  let change = 0;
  let largest = 0;
  for (let at = 0; at < size; at++) {
    const step = unit * correction.value[at];
    const before = high[at];
    const rest = low[at] + step;
    high[at] += rest;
    const taken = high[at] - before;
    low[at] = before - (high[at] - taken) + (rest - taken);
    change = Math.max(change, Math.abs(step));
    largest = Math.max(largest, Math.abs(high[at]));
  }
  for (let at = 0; at < size; at++) if (Math.abs(high[at]) < NOISE_TWICE * largest) high[at] = low[at] = 0;
  correction.clear();
  return change <= CONVERGED_TWICE * largest;
}

/** Lists a residual and scales it to a largest entry of 1, or the solves would drop it as noise. Returns the unit. */
export function normalize(residual: SparseVector, size: number): number {
  const { value } = residual;
  let unit = 0;
  for (let at = 0; at < size; at++) if (Math.abs(value[at]) > unit) unit = Math.abs(value[at]);
  for (let at = 0; at < size; at++) value[at] = unit > 0 ? value[at] / unit : 0;
  residual.relist(size);
  return unit;
}

/** Adds a correction, at the places that `placeOf` gives, and clears it. True if it was the last needed. */
function correct(target: Float64Array, correction: SparseVector, unit: number, placeOf: Int32Array): boolean {
  const { index, value, count } = correction;
  let change = 0;
  let size = 0;
  for (let k = 0; k < count; k++) {
    const place = placeOf[index[k]];
    const step = unit * value[index[k]];
    target[place] += step;
    if (Math.abs(step) > change) change = Math.abs(step);
    if (Math.abs(target[place]) > size) size = Math.abs(target[place]);
  }
  correction.clear();
  return change <= CONVERGED * size;
}

function rewrite(vector: SparseVector, size: number, valueAt: (at: number) => number): void {
  vector.clear();
  for (let at = 0; at < size; at++) if (valueAt(at) !== 0) vector.add(at, valueAt(at));
}
