/**
 * Dual steps that matter only where some costs are huge beside the objective, as penalties are. The usual steps leave a basic
 * column anywhere within the tolerance of its bound, and at such a price that is not close enough.
 */
import type { Column } from "../../model/indices.js";
import type { DualSimplex } from "./dual-simplex.js";
import type { Step } from "./step.js";
import type { Vertex } from "./vertex.js";

/** What the rounding of the model's own numbers may add to a value, as a share of its terms. */
const ROUNDING = 4 * Number.EPSILON;
/** A refined value is this close to the truth, in scaled units. */
const NO_ERROR = 1e-24;
/** A cost this many times the smallest puts multipliers in the basis whose rounding hides the small ones. */
const DEAR = 1e6;

/** Whether some basic column is so far beyond a bound that, at the largest cost, it is worth `allowed` of the user's objective. */
export function mayHideMiss({ lp, tolerances, kernel, at, primalInfeasible }: Vertex, allowed: number): boolean {
  const least = (allowed * Math.abs(lp.costScale)) / lp.largestCost;
  if (!(least < tolerances.primal)) return false;
  // The list may hold more than the columns that are beyond the tolerance.
  primalInfeasible.clear();
  primalInfeasible.count = kernel.listPrimalInfeasible(at, lp.rowCount, least);
  return primalInfeasible.count > 0;
}

export class FinishingSteps {
  /** Each column gets one step, so that the steps end. */
  private readonly tried = new Set<Column>();

  constructor(
    private readonly vertex: Vertex,
    private readonly dual: DualSimplex,
  ) {}

  /** One step from a refined optimum, or `done`. */
  step(): Step {
    const { vertex } = this;
    const { lp, basis, x, min, max, cost, tolerances } = vertex;
    const roundedOff: [Column, number][] = [];
    for (const column of basis.head.subarray(0, lp.rowCount)) {
      const way = x[column] - min[column] < max[column] - x[column] ? -1 : 1;
      const bound = way < 0 ? min[column] : max[column];
      // A value that should be zero counts as well, as it can be all that there is in a row.
      const meant = Math.abs(x[column] - bound) <= Math.abs(x[column]) ? bound : 0;
      const error = Math.abs(x[column] - meant);
      if (error > tolerances.primal) continue;
      const isRounding = error < NO_ERROR || error <= this.roundingOf(column);
      if (isRounding) roundedOff.push([column, meant]);
      // A real miss is mended. A dear column that is basic for nothing leaves, and takes its cost out of the multipliers.
      const isDear = Math.abs(cost[column]) > DEAR * lp.smallestCost;
      if (!(isRounding ? isDear && meant === bound : vertex.excess(column) > 0) || this.tried.has(column)) continue;
      const step = this.dual.step(column, way);
      if (step !== "again") this.tried.add(column);
      if (step === "moved" || step === "again") return step;
    }
    for (const [column, meant] of roundedOff) x[column] = meant;
    return "done";
  }

  /** For a column that no step can bring back: widens its bound if the miss is only rounding. False if it is real. */
  excuses(column: Column): boolean {
    const { vertex } = this;
    if (vertex.excess(column) > this.roundingOf(column)) return false;
    vertex.widen(column, vertex.x[column]);
    return true;
  }

  /** How far rounding in the active rows may have moved a basic column. */
  private roundingOf(column: Column): number {
    const { lp, basis, x } = this.vertex;
    const { start, end, index, value } = lp.matrix.rows;
    const { inverseRow } = basis;
    basis.solveRow(basis.position[column]);
    let size = 0;
    for (const row of inverseRow.index.subarray(0, inverseRow.count))
      for (let at = start[row]; at < end[row]; at++) size += Math.abs(inverseRow.value[row] * value[at] * x[index[at]]);
    return ROUNDING * size;
  }
}
