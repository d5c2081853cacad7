import type { SparseLines } from "../../../linalg/sparse-lines.js";
import type { WorkingModel } from "../../simplex/working-model.js";

/**
 * Finds the sources of constraints whose names tell nothing, such as the `_C17` of a modelling tool, by their variables: a
 * source had the sources of the same variables, and bounds on the same sides. `lp` has the rows from before the change.
 * `variableSource` is by slot, with -1 for a variable that has no source of its own.
 */
export function matchRows(
  lp: WorkingModel,
  rows: readonly number[],
  variableSource: Int32Array,
  onMatch: (source: number, target: number) => void,
): void {
  const { constraints, matrix } = lp.model;
  const isSource = new Uint8Array(variableSource.length);
  for (const source of variableSource) if (source >= 0) isSource[source] = 1;

  const earlier = new Map<number, number>();
  for (const constraint of rows) {
    const row = lp.rowOf[constraint];
    const slack = lp.slack[row];
    const sourceAt = (column: number): number => (isSource[lp.variableAt[column]] ? lp.variableAt[column] : -1);
    const key = hashOf(lp.matrix.rows, row, sourceAt, -lp.max[slack], -lp.min[slack]);
    earlier.set(key, constraint);
  }
  for (const row of rows) {
    const key = hashOf(matrix.rows, row, (slot) => variableSource[slot], constraints.min[row], constraints.max[row]);
    const source = earlier.get(key);
    if (source !== undefined && source !== row) onMatch(source, row);
  }
}

/** The same for any order of the entries. */
function hashOf(
  { start, end, index, value }: SparseLines,
  line: number,
  slotAt: (index: number) => number,
  min: number,
  max: number,
): number {
  let hash = Number(min > -Infinity) + 2 * Number(max < Infinity);
  for (let at = start[line]; at < end[line]; at++) {
    const slot = slotAt(index[at]);
    if (slot < 0) continue;
    const mixed = Math.imul(2 * slot + Number(value[at] > 0) + 1, 0x9e3779b1);
    hash = (hash + Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b)) & 0x3fffffff;
  }
  return hash;
}
