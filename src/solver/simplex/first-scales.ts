/** The scales of a whole model's variables. Rows are levelled against these as they come. */
import type { Model } from "../../model/model.js";
import { balancingScale, MOST_SPREAD, nearestPowerOfTwo } from "./scaling.js";
import { boundSize, writeUnitFreeScales } from "./unit-free-scales.js";

/**
 * `usual` starts from the user's units, and leaves them only where they do not suit the tolerances. `balanced` never leaves
 * them, which does for a model that has been scaled before.
 */
export type Scaling = "usual" | "balanced" | "unit-free" | "none";

const PASSES = 4;
/** The tolerances suit scaled values between these. */
const SMALL_VALUE = 2 ** -7;
const LARGE_VALUE = 2 ** 20;

export interface FirstScales {
  /** By slot. */
  scales: Float64Array;
  /** The variables are in units of very different sizes, so new ones are likely to be as well. */
  hasMixedUnits: boolean;
}

export function firstScales(model: Model, scaling: Scaling): FirstScales {
  const { matrix, variables, constraints } = model;
  const scales = new Float64Array(variables.slotCount).fill(1);
  if (scaling === "none") return { scales, hasMixedUnits: false };
  const rowScales = new Float64Array(constraints.slotCount).fill(1);
  for (let pass = 0; pass < PASSES; pass++) {
    for (let row = 0; row < rowScales.length; row++) rowScales[row] = balancingScale(matrix.rows, row, scales);
    for (let j = 0; j < scales.length; j++) scales[j] = balancingScale(matrix.columns, j, rowScales);
  }
  let smallest = Infinity;
  let largest = 0;
  for (let j = 0; j < scales.length; j++) {
    scales[j] = nearestPowerOfTwo(scales[j]);
    smallest = Math.min(smallest, scales[j]);
    largest = Math.max(largest, scales[j]);
  }
  if (scaling === "balanced") return { scales, hasMixedUnits: false };
  const hasMixedUnits = scaling === "unit-free" || largest > MOST_SPREAD * smallest;
  const all = variables.order.subarray(0, variables.count);
  writeUnitFreeScales(model, hasMixedUnits ? [...all] : illSized(model, scales, rowScales), scales);
  return { scales, hasMixedUnits };
}

/**
 * The entries fix the scales of a connected part of the model only up to a common factor. These are the variables of the parts
 * in which that factor leaves half of the bounds too small, or all of them too large.
 */
function illSized(model: Model, scales: Float64Array, rowScales: Float64Array): number[] {
  const { matrix, variables, constraints } = model;
  const partOf = connectedParts(model);
  const [small, suitable, large] = [0, 1, 2].map(() => new Int32Array(variables.slotCount));
  const count = (variable: number, size: number): void => {
    if (size < Infinity) (size < SMALL_VALUE ? small : size > LARGE_VALUE ? large : suitable)[partOf[variable]]++;
  };
  const { start, end, index } = matrix.rows;
  for (let j = 0; j < variables.slotCount; j++) count(j, boundSize(variables, j) / scales[j]);
  for (let row = 0; row < constraints.slotCount; row++)
    if (end[row] > start[row]) count(index[start[row]], boundSize(constraints, row) * rowScales[row]);
  const found: number[] = [];
  for (let j = 0; j < variables.slotCount; j++) {
    const part = partOf[j];
    const isTooSmall = small[part] > 0 && small[part] >= suitable[part] + large[part];
    if (isTooSmall || (large[part] > 0 && small[part] + suitable[part] === 0)) found.push(j);
  }
  return found;
}

/** By variable slot: one variable that stands for all that share constraints with it, however indirectly. */
function connectedParts({ matrix, variables, constraints }: Model): Int32Array {
  const parent = new Int32Array(variables.slotCount).map((_, j) => j);
  const rootOf = (variable: number): number => {
    let root = variable;
    while (parent[root] !== root) root = parent[root] = parent[parent[root]];
    return root;
  };
  const { start, end, index } = matrix.rows;
  for (let row = 0; row < constraints.slotCount; row++) {
    const root = end[row] > start[row] ? rootOf(index[start[row]]) : -1;
    for (let at = start[row] + 1; at < end[row]; at++) parent[rootOf(index[at])] = root;
  }
  return parent.map((_, j) => rootOf(j));
}
