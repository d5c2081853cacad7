import { NO_FLOATS } from "../../linalg/arrays.js";
import type { Column } from "../../model/indices.js";
import { normalize } from "./refinement.js";
import type { Simplex } from "./simplex.js";

/**
 * Takes the rounding of the steps out of a claim's certificate, by one round of iterative refinement in plain doubles. That costs
 * about a step, and spares most of the recoveries that would do it in doubled precision over the whole model.
 */
export class Polisher {
  private multipliers = NO_FLOATS;

  constructor(private readonly simplex: Simplex) {}

  /** For a claim of infeasibility. */
  polishInverseRow(): void {
    const { vertex, dual, refiner } = this.simplex;
    const { inverseRow, stale, factors } = vertex.basis;
    if (stale || refiner || factors.updateCount === 0) return;
    const { value, index, count } = inverseRow;
    const unit = this.solveResidual(value, (column) => Number(column === dual.leaving));
    for (let k = 0; k < count; k++) value[index[k]] += unit * vertex.costChange.value[index[k]];
    vertex.costChange.clear();
  }

  /** For an optimum. The other reduced costs would change by less than their own rounding. False if it has nothing to add. */
  polishMultipliers(): boolean {
    const { vertex, refiner } = this.simplex;
    const { lp, basis, cost, reduced, costChange } = vertex;
    const { slack, rowCount } = lp;
    if (basis.stale || refiner) return false;
    if (this.multipliers.length < rowCount) this.multipliers = new Float64Array(slack.length);
    const unit = this.solveResidual(vertex.readMultipliers(this.multipliers), (column) => cost[column]);
    for (let row = 0; row < rowCount; row++)
      if (basis.position[slack[row]] < 0 && reduced[slack[row]] !== 0)
        reduced[slack[row]] -= unit * costChange.value[row];
    costChange.clear();
    return true;
  }

  /** Makes `costChange` what the multipliers lack to price each basic column at its target, in the unit that it returns. */
  private solveResidual(multipliers: Float64Array, targetOf: (column: Column) => number): number {
    const { lp, basis, costChange } = this.simplex.vertex;
    for (let position = 0; position < lp.rowCount; position++) {
      const column = basis.head[position];
      costChange.value[position] = targetOf(column) - lp.matrix.columns.dot(column, multipliers);
    }
    const unit = normalize(costChange, lp.rowCount);
    basis.factors.solveTransposed(costChange);
    return unit;
  }
}
