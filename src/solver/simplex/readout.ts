/** The vertex in the user's units, by slot. */
import type { PackedVector } from "../../linalg/sparse-vector.js";
import type { Vertex } from "./vertex.js";

/** A value this close to its bound, in scaled units, is reported on it. */
const SNAP = 1e-13;
/** A multiplier below this share of the tolerance is what rounding has left of a zero. */
const NOISE = 1e-5;

/** `point` is on the heap. */
export function readPoint({ lp, x, kernel }: Vertex, point: Float64Array): void {
  const slots = Math.min(lp.columnOf.length, lp.model.variables.slotCount);
  kernel.readPoint(lp.at, x.byteOffset, slots, SNAP, point.byteOffset);
}

/**
 * The change of the user's objective per unit of each constraint's bound, where it is not zero. Within the tolerance a
 * multiplier may have the wrong sign for its face; the proof does better without it.
 */
export function readDuals({ lp, at, kernel, tolerances }: Vertex, duals: PackedVector): void {
  duals.count = kernel.readDuals(lp.at, at, lp.rowCount, 1 / lp.costScale, NOISE * tolerances.dual, duals.at);
}

/** By constraint slot: what rounding has taken from each dual, going by the last refinement. */
export function readLowParts({ lp }: Vertex, lowParts: Float64Array): Float64Array {
  const parts = new Float64Array(lp.model.constraints.slotCount);
  lowParts.forEach((part, row) => {
    if (lp.constraintAt[row] >= 0) parts[lp.constraintAt[row]] = (part * lp.rowScale[row]) / lp.costScale;
  });
  return parts;
}

/** The last solved row of B⁻¹, times `sign`, without entries below `noise` times its largest. */
export function readCombination({ lp, basis }: Vertex, sign: number, noise: number, combination: PackedVector): void {
  const { index, value, count } = basis.inverseRow;
  let largest = 0;
  for (let k = 0; k < count; k++) largest = Math.max(largest, Math.abs(value[index[k]]));
  combination.count = 0;
  for (let k = 0; k < count; k++) {
    const row = index[k];
    if (lp.constraintAt[row] < 0 || Math.abs(value[row]) <= noise * largest) continue;
    combination.index[combination.count] = lp.constraintAt[row];
    combination.value[combination.count++] = sign * value[row] * lp.rowScale[row];
  }
}

/** The edge of the last solved column, moving `way`, without entries below `noise` times its largest. */
export function readEdge(
  { lp, basis }: Vertex,
  entering: number,
  way: number,
  noise: number,
  edge: Float64Array,
): void {
  const { index, value, count } = basis.column;
  const { variableAt, variableScale } = lp;
  let largest = 0;
  if (noise > 0) for (let k = 0; k < count; k++) largest = Math.max(largest, Math.abs(value[index[k]]));
  edge.fill(0);
  if (variableAt[entering] >= 0) edge[variableAt[entering]] = way * variableScale[variableAt[entering]];
  for (let k = 0; k < count; k++) {
    const variable = variableAt[basis.head[index[k]]];
    if (variable < 0 || Math.abs(value[index[k]]) <= noise * largest) continue;
    edge[variable] = -way * value[index[k]] * variableScale[variable];
  }
}
