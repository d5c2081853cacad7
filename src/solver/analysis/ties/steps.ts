/**
 * The lexicographic simplex method (Isermann, "Linear lexicographic optimization", 1982). At an optimum, a column whose
 * reduced cost is zero can move at no loss. Primal steps along such edges serve the first tie-break; those that are level for
 * that too serve the second, and so on. The vertex stays optimal for the objective, so the next update starts from the
 * chosen point, and the steps can be left at any time.
 *
 * `near` is piecewise linear. A target acts as a bound for the step that meets it, and a column that rests there may leave
 * either way (Fourer, "A simplex algorithm for piecewise-linear programming", 1985).
 */
import { NO_INTS } from "../../../linalg/arrays.js";
import { SparseVector } from "../../../linalg/sparse-vector.js";
import type { TieBreak } from "../../../model/tie-breaks.js";
import { readEdge } from "../../simplex/readout.js";
import type { Step } from "../../simplex/step.js";
import { scatter } from "../../simplex/tolerances.js";
import { AT_MAX, AT_MIN, IMMOBILE, type Vertex } from "../../simplex/vertex.js";
import { Level } from "./level.js";

/** A recovery may ask the simplex for slopes below this, but they are too near rounding to tell a tie by, unless the costs are too. */
const FINEST_TIE = 1e-11;
const SHARE_OF_SMALLEST_COST = 1e-6;
/** Steps in a row without moving after which edges are chosen at random, which ends any cycle. */
const MOST_DEGENERATE_STEPS = 50;
/** Entries of a ray below this share of its largest are rounding noise. */
const RAY_NOISE = 1e-11;

export class TieSteps {
  readonly levels: Level[] = [];
  private begunWith: readonly TieBreak[] | undefined = undefined;
  /** The levels before this one are settled. Taking them up again for rounding noise could go round in circles. */
  private reached = 0;
  private degenerateSteps = 0;
  /** The edges that are level so far: a column that may rise, or the complement of one that may fall. */
  private edges = NO_INTS;
  private edgeCount = 0;
  private readonly multipliers: SparseVector;
  /** Triples of a column, the side of its target that it is on, and the bound that the target stands in for. */
  private readonly narrowed: number[] = [];

  constructor(
    readonly vertex: Vertex,
    private readonly primal: { advance(entering: number, way: number, perturbs: boolean): Step },
  ) {
    this.multipliers = new SparseVector(vertex.lp.heap);
  }

  /** A slope up to this, in scaled units, is a tie. */
  get tolerance(): number {
    return Math.max(this.vertex.tolerances.dual, FINEST_TIE);
  }

  /** The same for the objective, where a huge penalty may have scaled the other costs down to nearly nothing. */
  get objectiveTolerance(): number {
    const { tolerances, lp } = this.vertex;
    return Math.max(tolerances.dual, Math.min(FINEST_TIE, SHARE_OF_SMALLEST_COST * lp.smallestCost));
  }

  /** Whether the objective has reached its optimum, and the model's tie-breaks have been taken up. */
  get isUnderWay(): boolean {
    return this.begunWith === this.vertex.lp.model.tieBreaks;
  }

  reset(): void {
    this.begunWith = undefined;
  }

  /** From an optimum: one step for the first tie-break that can gain. */
  step(): Step {
    const { tieBreaks } = this.vertex.lp.model;
    if (tieBreaks.length === 0) return "done";
    if (!this.isUnderWay) this.begin(tieBreaks);
    this.listTiedEdges();
    for (let rank = 0; rank < this.levels.length; rank++) {
      const level = this.levels[rank];
      if (level.ray) continue;
      this.price(level);
      const edge = this.siftEdges(level, rank >= this.reached);
      if (edge !== undefined) return this.follow(edge, rank);
      level.keepMultipliers(this.multipliers);
    }
    return "done";
  }

  private begin(tieBreaks: readonly TieBreak[]): void {
    const { levels } = this;
    levels.length = tieBreaks.length;
    for (let rank = 0; rank < levels.length; rank++) {
      levels[rank] ??= new Level();
      levels[rank].begin(tieBreaks[rank], this.vertex.lp);
    }
    this.begunWith = tieBreaks;
    this.reached = 0;
    this.degenerateSteps = 0;
  }

  private listTiedEdges(): void {
    const { lp, side, reduced, x, imbalance } = this.vertex;
    if (this.multipliers.value.length < imbalance.value.length) this.multipliers.resize(imbalance.value.length);
    if (this.edges.length < 2 * x.length) this.edges = new Int32Array(2 * x.length);
    const { edges, objectiveTolerance: tolerance } = this;
    let count = 0;
    for (let column = 0, end = lp.columnCount; column < end; column++) {
      // One branch that is seldom taken is far quicker than two that nobody can predict.
      if ((Number(side[column] !== IMMOBILE) & Number(Math.abs(reduced[column]) <= tolerance)) === 0) continue;
      if (side[column] !== AT_MAX) edges[count++] = column;
      if (side[column] !== AT_MIN) edges[count++] = ~column;
    }
    this.edgeCount = count;
  }

  /** Solves for the multipliers that go with the slopes of the basic columns. */
  private price(level: Level): void {
    const { multipliers } = this;
    const { lp, basis } = this.vertex;
    const { head } = basis;
    multipliers.clear();
    for (let position = 0, end = lp.rowCount; position < end; position++) {
      const slope = this.slopeOf(level, head[position], 0);
      if (slope !== 0) multipliers.add(position, slope);
    }
    if (multipliers.count > 0) basis.factors.solveTransposed(multipliers);
  }

  /** The tie-break's own slope in a column, as that moves `way`, or with 0 on the side where it is. */
  private slopeOf(level: Level, column: number, way: number): number {
    const { variableAt, variableScale } = this.vertex.lp;
    const slot = variableAt[column];
    if (slot < 0 || level.places[slot] === 0) return 0;
    const { goal, values } = level.tieBreak;
    const value = values[level.places[slot] - 1];
    const factor = goal === "near" ? this.sideOf(level, column, value / variableScale[slot], way) : value;
    return factor * level.scale * variableScale[slot];
  }

  /** On its target, a column counts as being on the side that it moves to, or else on the one that it came from. */
  private sideOf({ sides }: Level, column: number, target: number, way: number): number {
    const { lp, x, min, max, tolerances } = this.vertex;
    const slot = lp.variableAt[column];
    if (target <= min[column]) sides[slot] = 1;
    else if (target >= max[column]) sides[slot] = -1;
    else if (Math.abs(x[column] - target) > tolerances.primal) sides[slot] = x[column] > target ? 1 : -1;
    else sides[slot] = way || sides[slot] || 1;
    return sides[slot];
  }

  /** Keeps the edges that are level. With `mayStep`, it returns the best of those that gain, if there is one. */
  private siftEdges(level: Level, mayStep: boolean): number | undefined {
    const { edges, tolerance, degenerateSteps } = this;
    const { lp, weight } = this.vertex;
    const { columns } = lp.matrix;
    const multipliers = this.multipliers.value;
    let best: number | undefined;
    let bestScore = -1;
    let kept = 0;
    for (let k = 0; k < this.edgeCount; k++) {
      const edge = edges[k];
      const column = edge < 0 ? ~edge : edge;
      const way = edge < 0 ? -1 : 1;
      const slope = way * (this.slopeOf(level, column, way) - columns.dot(column, multipliers));
      if (Math.abs(slope) <= tolerance) edges[kept++] = edge;
      else if (slope < 0 && mayStep) {
        const isCycling = degenerateSteps > MOST_DEGENERATE_STEPS;
        const score = isCycling ? scatter(Math.imul(column + 1, degenerateSteps)) : (slope * slope) / weight[column];
        if (score < bestScore) continue;
        bestScore = score;
        best = edge;
      }
    }
    this.edgeCount = kept;
    return best;
  }

  private follow(edge: number, rank: number): Step {
    const { vertex, primal, levels } = this;
    const entering = edge < 0 ? ~edge : edge;
    const way = edge < 0 ? -1 : 1;
    const from = vertex.x[entering];
    this.reached = rank;
    for (let k = 0; k <= rank; k++)
      if (levels[k].tieBreak.goal === "near") this.narrowToTargets(levels[k], entering, way);
    // Perturbing the bounds would move the targets.
    const step = primal.advance(entering, way, false);
    this.restoreBounds();
    if (step === "unbounded") {
      const ray = new Float64Array(vertex.lp.model.variables.slotCount);
      readEdge(vertex, entering, way, RAY_NOISE, ray);
      levels[rank].ray = ray;
      return "again";
    }
    if (step !== "moved") return step;
    this.degenerateSteps =
      Math.abs(vertex.x[entering] - from) > vertex.tolerances.primal ? 0 : this.degenerateSteps + 1;
    return step;
  }

  /** Keeps each column that can move in this step on its side of its target. */
  private narrowToTargets(level: Level, entering: number, way: number): void {
    const { lp, basis } = this.vertex;
    for (let position = 0; position < lp.rowCount; position++) this.narrow(level, basis.head[position], 0);
    this.narrow(level, entering, way);
  }

  private narrow(level: Level, column: number, way: number): void {
    const { lp, min, max } = this.vertex;
    const slot = lp.variableAt[column];
    if (slot < 0 || level.places[slot] === 0) return;
    const target = level.tieBreak.values[level.places[slot] - 1] / lp.variableScale[slot];
    if (!(min[column] < target && target < max[column])) return;
    const side = this.sideOf(level, column, target, way);
    const bounds = side > 0 ? min : max;
    this.narrowed.push(column, side, bounds[column]);
    bounds[column] = target;
  }

  private restoreBounds(): void {
    const { vertex, narrowed } = this;
    for (let at = narrowed.length - 3; at >= 0; at -= 3) {
      const column = narrowed[at];
      (narrowed[at + 1] > 0 ? vertex.min : vertex.max)[column] = narrowed[at + 2];
      if (vertex.basis.position[column] < 0) vertex.rest(column, vertex.x[column]);
    }
    narrowed.length = 0;
  }
}
