/** Rids a vertex of the rounding errors that its running sums have gathered. */
import type { Vertex } from "./vertex.js";

/** Brings the basic values and the reduced costs up to date: from the start, if they are due for that. */
export function settle(vertex: Vertex): void {
  if (vertex.needsRefresh) recompute(vertex);
  else vertex.settle();
}

/** Computes the basic values and the reduced costs from the nonbasic values and the costs alone. */
export function recompute(vertex: Vertex): void {
  const { lp, x, imbalance, costChange, kernel } = vertex;
  const { rowCount, columnCount } = lp;
  imbalance.clear();
  costChange.clear();
  if (vertex.keepsMultipliers) shiftBasicCosts(vertex);
  else kernel.resetReducedCosts(vertex.at, rowCount, columnCount, costChange.value.byteOffset);
  kernel.resetBasics(vertex.at, rowCount);
  lp.heap.sparse.multiply(lp.matrix.columns.at, x.byteOffset, columnCount, imbalance.value.byteOffset, 0);
  imbalance.relist(rowCount);
  costChange.relist(rowCount);
  vertex.settle();
  listInfeasibilities(vertex);
}

/** Draws up both short lists anew, from all values and reduced costs. */
export function listInfeasibilities(vertex: Vertex): void {
  const { lp, primalInfeasible, dualInfeasible, tolerances, kernel } = vertex;
  primalInfeasible.clear();
  dualInfeasible.clear();
  primalInfeasible.count = kernel.listPrimalInfeasible(vertex.at, lp.rowCount, tolerances.primal);
  dualInfeasible.count = kernel.listDualInfeasible(vertex.at, lp.columnCount, tolerances.dual);
  vertex.markFresh();
}

/** Prices the true costs with the multipliers as they are. */
function shiftBasicCosts(vertex: Vertex): void {
  const { lp, cost, reduced, shifted, costChange } = vertex;
  const { rowCount, columnCount } = lp;
  const { head } = vertex.basis;
  const negated = costChange.value;
  for (let row = 0; row < rowCount; row++) negated[row] = -vertex.multiplier(row);
  shifted.clear();
  for (const target of [cost, reduced]) lp.heap.sparse.denseCopy(lp.cost.byteOffset, columnCount, target.byteOffset);
  lp.heap.sparse.multiply(lp.matrix.rows.at, negated.byteOffset, rowCount, reduced.byteOffset, 0);
  negated.fill(0, 0, rowCount);
  for (let position = 0; position < rowCount; position++) {
    const column = head[position];
    if (Math.abs(reduced[column]) > 1e-14 * (1 + Math.abs(cost[column]))) vertex.shift(column, 0);
    else reduced[column] = 0;
  }
}
