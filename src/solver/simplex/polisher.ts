import { NO_FLOATS } from "../../linalg/arrays.js";
import type { Column } from "../../model/indices.js";
import { normalize } from "./refinement.js";
import type { Simplex, SimplexOutcome } from "./simplex.js";

/** Exchanges after which the multipliers may have drifted by more than the proof allows. */
const DRIFTING_EXCHANGES = 8;
/** An optimum is polished only where its basis has at most this share of the model's entries, so that it costs little. */
const SMALL_BASIS = 0.25;

/**
 * Takes the rounding of the steps out of a claim's certificate, by one round of iterative refinement in plain doubles. That costs
 * about a step, and spares most of the recoveries that would do it in doubled precision over the whole model.
 */
export class Polisher {
  private multipliers = NO_FLOATS;
  private polishedAt = 0;

  constructor(private readonly simplex: Simplex) {}

  polish(claim: SimplexOutcome): void {
    const { lp, basis } = this.simplex.vertex;
    if (basis.stale || this.simplex.refiner) return;
    if (claim === "infeasible" && basis.factors.updateCount > 0) this.polishInverseRow();
    if (claim !== "optimal" || basis.exchanges < this.polishedAt + DRIFTING_EXCHANGES) return;
    this.polishedAt = basis.exchanges;
    if (basis.basicEntries <= SMALL_BASIS * lp.model.matrix.entryCount) this.polishMultipliers();
  }

  private polishInverseRow(): void {
    const { vertex, dual } = this.simplex;
    const { value, index, count } = vertex.basis.inverseRow;
    const unit = this.solveResidual(value, (column) => Number(column === dual.leaving));
    for (let k = 0; k < count; k++) value[index[k]] += unit * vertex.costChange.value[index[k]];
    vertex.costChange.clear();
  }

  /** The other reduced costs would change by less than their own rounding, so they stay. */
  private polishMultipliers(): void {
    const { lp, basis, cost, reduced, costChange } = this.simplex.vertex;
    const { slack, rowCount } = lp;
    if (this.multipliers.length < rowCount) this.multipliers = new Float64Array(slack.length);
    for (let row = 0; row < rowCount; row++) this.multipliers[row] = cost[slack[row]] - reduced[slack[row]];
    const unit = this.solveResidual(this.multipliers, (column) => cost[column]);
    for (let row = 0; row < rowCount; row++)
      if (basis.position[slack[row]] < 0 && reduced[slack[row]] !== 0)
        reduced[slack[row]] -= unit * costChange.value[row];
    costChange.clear();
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
