import { NO_INTS } from "../../linalg/arrays.js";
import { TieSteps } from "../analysis/ties/steps.js";
import type { FarFaces } from "./far-faces.js";
import { checkPivot, type Step } from "./step.js";
import { scatter } from "./tolerances.js";
import type { Vertex } from "./vertex.js";

/** Steps in a row without moving after which the bounds in the way are perturbed. */
const MOST_DEGENERATE_STEPS = 20;
/** In units of the primal tolerance. */
const PERTURBATION = 50;
/** A column that rounding has put beyond a bound by less than this, in the same units, does not end the primal steps. */
const ROUNDING = 100;
const LARGEST_WEIGHT = 1e8;
/** Devex weights only grow. They all start again from 1 once more than `most` have proved too large by this factor. */
const BAD_WEIGHTS = { factor: 4, most: 3 };
/** A tolerance below this lets the rounding of the reduced costs pass for slopes, so each is checked along its edge. */
const DOUBTFUL_SLOPE = 1e-11;
/** A gain within this share of its terms may come from the rounding of the model's own numbers. */
const LEAST_GAIN = 4 * Number.EPSILON;

/** The primal simplex method, with Devex pricing and Harris's ratio test (1973): it climbs from a feasible point to the optimum. */
export class PrimalSimplex {
  /** With `unbounded`: the column that can move for ever, and which way. The basis holds its edge. */
  entering = -1;
  way = 1;
  readonly ties: TieSteps;
  private degenerateSteps = 0;
  private badWeights = 0;
  /** The ratio test's result: the step, and the bound that ends it. */
  private length = 0;
  private bound = 0;
  private blockers = NO_INTS;

  constructor(
    private readonly vertex: Vertex,
    private readonly farFaces: FarFaces | undefined,
  ) {
    this.ties = new TieSteps(vertex, this);
  }

  reset(): void {
    this.degenerateSteps = 0;
    this.ties.reset();
  }

  /** Widens the bounds that rounding has overstepped. False if the point is really infeasible. */
  absorbRounding(): boolean {
    const { vertex } = this;
    const { primalInfeasible, tolerances } = vertex;
    while (primalInfeasible.count > 0) {
      const column = primalInfeasible.members[primalInfeasible.count - 1];
      const excess = vertex.excess(column);
      if (excess > ROUNDING * tolerances.primal) return false;
      if (excess > tolerances.primal) vertex.widen(column, vertex.x[column]);
      primalInfeasible.delete(column);
    }
    return true;
  }

  /** A step for the objective, or from its optimum for a tie-break. */
  step(): Step {
    const entering = this.ties.isUnderWay ? -1 : this.chooseEntering();
    if (entering < 0) return this.ties.step();
    const way = this.vertex.reduced[entering] < 0 ? 1 : -1;
    if (this.vertex.tolerances.dual < DOUBTFUL_SLOPE && !this.gainsAlongEdge(entering, way)) {
      this.vertex.reduced[entering] = 0;
      return "again";
    }
    this.vertex.basis.solveColumn(entering);
    if (this.degenerateSteps > MOST_DEGENERATE_STEPS) this.perturbBounds(way);
    return this.advance(entering, way);
  }

  /** Moves the last solved column `way` until it, or a basic one, meets a bound. */
  advance(entering: number, way: number): Step {
    const { vertex } = this;
    const { basis, x } = vertex;
    this.entering = entering;
    this.way = way;

    const position = this.ratioTest();
    if (this.farFaces?.admitFirstHit(entering, way, this.length)) return "again";
    if (this.length === Infinity) return "unbounded";
    if (position < 0) {
      vertex.slide(entering, this.bound);
      return "moved";
    }

    basis.solveRow(position);
    const fromRow = vertex.lp.matrix.columns.dot(entering, basis.inverseRow.value);
    const doubt = checkPivot(basis, fromRow, basis.column.value[position]);
    if (doubt) return doubt;
    basis.price(basis.inverseRow);

    // A column that is already just beyond its bound stays there: going back to it would undo some of the primal.
    const leaving = basis.head[position];
    if (this.length === 0 && vertex.excess(leaving) > 1e-3 * vertex.tolerances.primal) {
      this.bound = x[leaving];
      vertex.widen(leaving, this.bound);
    }
    this.degenerateSteps = this.length > vertex.tolerances.primal ? 0 : this.degenerateSteps + 1;
    this.updateWeights(position);
    vertex.pivot(entering, position, this.bound);
    return "moved";
  }

  private chooseEntering(): number {
    const { dualInfeasible, tolerances, kernel, at } = this.vertex;
    if (dualInfeasible.count === 0) return -1;
    dualInfeasible.count = kernel.chooseEntering(at, dualInfeasible.count, tolerances.dual);
    return dualInfeasible.count > 0 ? dualInfeasible.members[0] : -1;
  }

  /** Sums the costs along an edge. Unlike the reduced cost, that has no terms of columns that stay where they are. */
  private gainsAlongEdge(entering: number, way: number): boolean {
    const { cost, basis, reduced } = this.vertex;
    basis.solveColumn(entering);
    const { index, value, count } = basis.column;
    let slope = cost[entering];
    let size = Math.abs(slope);
    for (let k = 0; k < count; k++) {
      const term = cost[basis.head[index[k]]] * value[index[k]];
      slope -= term;
      size += Math.abs(term);
    }
    return Math.min(-way * slope, Math.abs(reduced[entering])) > LEAST_GAIN * size;
  }

  /** The position of the column that ends the step, or -1 if the entering column's own bound does, or nothing. */
  private ratioTest(): number {
    const { entering, way, vertex } = this;
    const { x, min, max, tolerances, basis } = vertex;
    const { head, column: edge } = basis;
    this.bound = way > 0 ? max[entering] : min[entering];
    this.length = Math.abs(this.bound - x[entering]);
    if (this.blockers.length < head.length) this.blockers = vertex.lp.heap.renewed(this.blockers, head.length);
    const { blockers } = this;
    const { primal, pivot } = tolerances;
    const found = blockers.byteOffset;
    const count = vertex.kernel.gatherBlockers(vertex.at, edge.at, edge.count, way, primal, pivot, this.length, found);

    let reach = Infinity;
    for (let k = 0; k < count; k++) {
      reach = Math.min(reach, this.stepTo(blockers[k]) + tolerances.primal / Math.abs(edge.value[blockers[k]]));
    }
    if (this.length <= reach) return -1;
    let best = -1;
    for (let k = 0; k < count; k++) {
      const position = blockers[k];
      if (this.stepTo(position) > reach) continue;
      if (best < 0 || Math.abs(edge.value[position]) > Math.abs(edge.value[best])) best = position;
    }
    this.length = Math.max(0, this.stepTo(best));
    this.bound = way * edge.value[best] > 0 ? min[head[best]] : max[head[best]];
    return best;
  }

  /** The step at which a basic column meets its bound; negative if it is beyond it already. */
  private stepTo(position: number): number {
    const { x, min, max, basis } = this.vertex;
    const column = basis.head[position];
    const fall = this.way * basis.column.value[position];
    return (x[column] - (fall > 0 ? min[column] : max[column])) / fall;
  }

  /** Gives the faces through a degenerate corner a little room, each a different amount. */
  private perturbBounds(way: number): void {
    const { vertex } = this;
    const { x, min, max, basis } = vertex;
    const { index, value, count } = basis.column;
    const tolerance = vertex.tolerances.primal;
    for (let k = 0; k < count; k++) {
      const column = basis.head[index[k]];
      const outward = way * value[index[k]] > 0 ? -1 : 1;
      const room = outward < 0 ? x[column] - min[column] : max[column] - x[column];
      if (room > tolerance || min[column] === max[column]) continue;
      const push = (PERTURBATION * tolerance + 1e-14 * Math.abs(x[column])) * (1 + scatter(column));
      vertex.widen(column, x[column] + outward * push);
    }
  }

  private resetWeights(): void {
    const { weight, basis } = this.vertex;
    const { members, count } = basis.nonbasic;
    for (let k = 0; k < count; k++) weight[members[k]] = 1;
    this.badWeights = 0;
  }

  private updateWeights(position: number): void {
    const { entering } = this;
    const { weight, basis } = this.vertex;
    const { at, count } = basis.pivotRow;
    const pivot = basis.column.value[position];
    const length = 1 + basis.column.squaredNorm();
    if (weight[entering] > BAD_WEIGHTS.factor * length && ++this.badWeights > BAD_WEIGHTS.most) this.resetWeights();
    const scaled = Math.min(weight[entering], length, LARGEST_WEIGHT) / (pivot * pivot);
    this.vertex.kernel.updateDevexWeights(this.vertex.at, at, count, scaled);
    weight[basis.head[position]] = Math.max(scaled, 1);
    weight[entering] = basis.inverseRow.squaredNorm() / (pivot * pivot);
  }
}
