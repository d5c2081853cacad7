import { SparseVector } from "../../linalg/sparse-vector.js";
import type { Column, Position } from "../../model/indices.js";
import { DualRatioTest } from "./dual-ratio-test.js";
import { LeavingChoice } from "./leaving-choice.js";
import { checkPivot, type Step } from "./step.js";
import { scatter } from "./tolerances.js";
import { SHORT_RANGE, SUPERBASIC, type Vertex } from "./vertex.js";

/** Steps without gain after which the costs are perturbed. */
const MOST_DEGENERATE_STEPS = 10;
const PERTURBATION = 5e-7;
/** For this many steps, weights may be estimated where that is far cheaper. On a longer walk their errors can double the steps. */
const SHORT_WALK = 200;
const SMALLEST_WEIGHT = 1e-4;
/** How often in a row the leaving column is chosen again because its weight turned out far too low. */
const MOST_REPRICINGS = 4;

/**
 * The dual simplex method, with steepest-edge pricing (Forrest and Goldfarb 1992): it re-attaches a point that some faces have
 * cut off. Costs are shifted as needed to keep the basis dual feasible, so it needs no first phase and also finds the first point.
 */
export class DualSimplex {
  /** With `infeasible`: the column that cannot be brought back, and the sign that makes its row a Farkas combination. */
  leaving = -1;
  farkasSign = 1;
  readonly choice: LeavingChoice;
  private readonly ratioTest: DualRatioTest;
  /** B⁻¹ times the leaving row of B⁻¹, for the weights. */
  private readonly overlap: SparseVector;
  private steps = 0;
  private degenerateSteps = 0;
  private repricings = 0;
  private perturbed = false;

  constructor(private readonly vertex: Vertex) {
    this.choice = new LeavingChoice(vertex);
    this.ratioTest = new DualRatioTest(vertex);
    this.overlap = new SparseVector(vertex.lp.heap);
  }

  /** Forgets its perturbation, for the true costs. */
  reset(): void {
    this.steps = this.degenerateSteps = 0;
    this.perturbed = false;
  }

  /** `way` is needed for a column that is to leave though it is on its bound: the side from which it is taken to come. */
  step(leaving: Column, way = 0): Step {
    const { vertex, ratioTest } = this;
    const { basis, x, min, max, reduced, weight } = vertex;
    if (this.makeDualFeasible()) return "again";
    if (this.degenerateSteps > MOST_DEGENERATE_STEPS && !this.perturbed) this.perturbCosts();

    const position = basis.position[leaving];
    basis.solveRow(position);
    const estimate = weight[leaving];
    weight[leaving] = basis.inverseRow.squaredNorm();
    if (
      estimate < 0.25 * weight[leaving] &&
      vertex.primalInfeasible.count > 1 &&
      ++this.repricings <= MOST_REPRICINGS
    ) {
      return "again";
    }
    this.repricings = 0;

    basis.price(basis.inverseRow);
    const bound = (way === 0 ? x[leaving] < min[leaving] : way < 0) ? min[leaving] : max[leaving];
    const excess = way === 0 ? x[leaving] - bound : way * 2 * vertex.tolerances.primal;
    const entering = ratioTest.choose(excess);
    if (entering < 0) return way !== 0 ? "done" : this.concludeInfeasible(leaving, bound);

    if (this.overlap.value.length < basis.head.length) this.overlap.resize(basis.head.length);
    const hasOverlap = basis.solveColumnWith(entering, this.overlap, ++this.steps > SHORT_WALK);
    const doubt = checkPivot(basis, ratioTest.pivot, basis.column.value[position]);
    if (doubt) return doubt;

    // The tolerance lets a reduced cost have the wrong sign, which would send the step backwards.
    const gain = (reduced[entering] / ratioTest.pivot) * excess;
    if (gain < 0) vertex.shift(entering, 0);
    if (Math.abs(reduced[entering]) <= vertex.tolerances.dual) this.degenerateSteps++;

    this.updateWeights(entering, position, hasOverlap);
    vertex.pivot(entering, position, bound);
    for (let k = 0; k < ratioTest.flipCount; k++) vertex.flip(ratioTest.columns[k]);
    return "moved";
  }

  /** Flips each dual infeasible column to its other bound, or else shifts its cost. True if that has moved the point. */
  private makeDualFeasible(): boolean {
    const { vertex } = this;
    const { dualInfeasible, side, min, max } = vertex;
    let moved = false;
    while (dualInfeasible.count > 0) {
      const column = dualInfeasible.members[dualInfeasible.count - 1];
      const slope = vertex.slope(column);
      if (slope > vertex.tolerances.dual) {
        if (side[column] === SUPERBASIC) {
          vertex.shift(column, 0);
        } else if (max[column] - min[column] < SHORT_RANGE && slope > PERTURBATION) {
          vertex.flip(column);
          moved = true;
        } else {
          vertex.shift(column, side[column] * this.perturbation(column));
        }
      }
      dualInfeasible.delete(column);
    }
    return moved;
  }

  private perturbCosts(): void {
    const { vertex } = this;
    const { members, count } = vertex.basis.nonbasic;
    for (let k = 0; k < count; k++) {
      const column = members[k];
      const side = vertex.side[column];
      if (Math.abs(side) === 1) vertex.shift(column, vertex.reduced[column] + side * this.perturbation(column));
    }
    this.perturbed = true;
  }

  private perturbation(column: Column): number {
    return PERTURBATION * (1 + Math.abs(this.vertex.lp.cost[column])) * (1 + scatter(column));
  }

  /** No move brings the column back. That proves the model infeasible, unless the miss is rounding noise. */
  private concludeInfeasible(leaving: Column, bound: number): Step {
    const { vertex } = this;
    const { index, value, count } = vertex.basis.pivotRow;
    const excess = vertex.x[leaving] - bound;
    let size = Math.abs(bound);
    for (let k = 0; k < count; k++) size += Math.abs(value[index[k]] * vertex.x[index[k]]);
    const noise = vertex.tolerances.primal * (20 + 0.1 * size);
    if (this.ratioTest.shortfall > noise) {
      this.leaving = leaving;
      this.farkasSign = excess > 0 ? 1 : -1;
      return "infeasible";
    }
    vertex.widen(leaving, bound + Math.sign(excess) * this.ratioTest.shortfall);
    return "again";
  }

  /** Without the overlap they are only estimated, as in Devex. `step` works out the true weight of a column that it picks. */
  private updateWeights(entering: Column, position: Position, hasOverlap: boolean): void {
    const { overlap } = this;
    const { weight, basis } = this.vertex;
    const { head } = basis;
    const { index, value, count } = basis.column;
    const leaving = head[position];
    const pivot = value[position];
    const enteringWeight = weight[leaving] / (pivot * pivot);
    if (hasOverlap) {
      const { kernel, at } = this.vertex;
      kernel.updateDualWeights(
        at,
        basis.column.at,
        count,
        overlap.value.byteOffset,
        enteringWeight,
        -2 / pivot,
        SMALLEST_WEIGHT,
      );
    } else {
      for (let k = 0; k < count; k++) {
        const column = head[index[k]];
        weight[column] = Math.max(weight[column], enteringWeight * value[index[k]] ** 2);
      }
    }
    weight[entering] = Math.max(enteringWeight, SMALLEST_WEIGHT);
    weight[leaving] = 1;
  }
}
