import { boundSize } from "./unit-free-scales.js";
import type { Vertex } from "./vertex.js";

/** From this size on, in the user's units, a number's rounding error alone can exceed the promised 1e-6. */
export const HUGE_VALUE = 1e10;
/** In scaled units, a value below this is of a size with the constraints' bounds, however large its unit makes it. */
const FAR_OUT = 2 ** 22;
/** A reduced cost this small, beside the smallest cost, is no reason to stay. */
const LEVEL = 1e-15;

/**
 * Puts the nonbasic columns that rest on huge values as near to zero as their bounds allow: all, or only those that gain
 * nothing there. The dual steps then work on numbers that can still tell the constraints apart. False if none moved.
 */
export function leaveHugeValues(vertex: Vertex, all: boolean): boolean {
  const { lp, x, min, max, reduced } = vertex;
  const { members, count } = vertex.basis.nonbasic;
  const { constraints } = lp.model;
  const hasYardstick = constraints.order
    .subarray(0, constraints.count)
    .some((slot) => boundSize(constraints, slot) < Infinity);
  let moved = false;
  for (let k = 0; k < count; k++) {
    const column = members[k];
    const variable = lp.variableAt[column];
    const row = lp.slackRow[column];
    const unit = variable >= 0 ? lp.variableScale[variable] : row >= 0 ? 1 / lp.rowScale[row] : 0;
    const nearest = Math.max(min[column], Math.min(max[column], 0));
    const distance = Math.abs(x[column] - nearest);
    const isOrdinary = hasYardstick && distance < FAR_OUT && lp.matrix.columns.length(column) > 0;
    if (distance * unit < HUGE_VALUE || isOrdinary) continue;
    if (!all && Math.abs(reduced[column]) > LEVEL * lp.smallestCost) continue;
    vertex.rest(column, nearest);
    vertex.invalidate("large-change");
    moved = true;
  }
  return moved;
}
