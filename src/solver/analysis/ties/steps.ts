/**
 * The lexicographic simplex method (Isermann, "Linear lexicographic optimization", 1982). At an optimum, a column whose
 * reduced cost is zero can move at no loss. Primal steps along such edges serve the first tie-break; those that are level for
 * that too serve the second, and so on. The vertex stays optimal for the objective, so the next update starts from the
 * chosen point, and the steps can be left at any time.
 *
 * `near` is piecewise linear. A target acts as a bound for the step that meets it, and a column that rests there may leave
 * either way (Fourer, "A simplex algorithm for piecewise-linear programming", 1985).
 */
import { NO_FLOATS, NO_INTS } from "../../../linalg/arrays.js";
import { SparseVector } from "../../../linalg/sparse-vector.js";
import type { TieBreak } from "../../../model/tie-breaks.js";
import { readEdge } from "../../simplex/readout.js";
import type { Step } from "../../simplex/step.js";
import { scatter } from "../../simplex/tolerances.js";
import { AT_MAX, AT_MIN, IMMOBILE, type Vertex } from "../../simplex/vertex.js";
import { Level } from "./level.js";

/** A recovery may ask the simplex for slopes below this, but they are too near rounding to tell a tie by. */
const FINEST_TIE = 1e-11;
/** Steps in a row without moving after which edges are chosen at random, which ends any cycle. */
const MOST_DEGENERATE_STEPS = 50;
/** Entries of a ray below this share of its largest are rounding noise. */
const RAY_NOISE = 1e-11;

export class TieSteps {
  readonly levels: Level[] = [];
  /** How many steps have served tie-breaks, in all. */
  count = 0;
  private begunWith: readonly TieBreak[] | undefined = undefined;
  /** The levels before this one are settled. Taking them up again for rounding noise could go round in circles. */
  private reached = 0;
  private degenerateSteps = 0;
  /** The edges that are level so far: a column that may rise, or the complement of one that may fall. */
  private edges = NO_INTS;
  private edgeCount = 0;
  /** By column: the slope of the level at hand just above and just below its value. Zero between two pricings. */
  private above = NO_FLOATS;
  private below = NO_FLOATS;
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
      const edge = this.siftEdges(rank >= this.reached);
      this.clearSlopes(level.tieBreak);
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
    if (this.above.length < x.length) {
      this.above = new Float64Array(x.length);
      this.below = new Float64Array(x.length);
      this.edges = new Int32Array(2 * x.length);
    }
    const { edges, tolerance } = this;
    let count = 0;
    for (let column = 0, end = lp.columnCount; column < end; column++) {
      if (side[column] === IMMOBILE || Math.abs(reduced[column]) > tolerance) continue;
      if (side[column] !== AT_MAX) edges[count++] = column;
      if (side[column] !== AT_MIN) edges[count++] = ~column;
    }
    this.edgeCount = count;
  }

  /** Writes a level's slopes, and solves for the multipliers that go with those of the basic columns. */
  private price({ tieBreak: { goal, slots, values }, scale, sides }: Level): void {
    const { above, below, multipliers } = this;
    const { lp, basis, x, min, max, tolerances } = this.vertex;
    const { columnOf, variableScale } = lp;
    const { position } = basis;
    multipliers.clear();
    for (let k = 0; k < slots.length; k++) {
      const slot = slots[k];
      const column = columnOf[slot];
      let slope = scale * variableScale[slot];
      let isOnTarget = false;
      if (goal === "near") {
        const target = values[k] / variableScale[slot];
        const isInside = min[column] < target && target < max[column];
        isOnTarget = isInside && Math.abs(x[column] - target) <= tolerances.primal;
        if (!isInside) sides[slot] = target <= min[column] ? 1 : -1;
        else if (!isOnTarget || sides[slot] === 0) sides[slot] = x[column] >= target ? 1 : -1;
        if (!isOnTarget || position[column] >= 0) slope *= sides[slot];
      } else slope *= values[k];
      if (position[column] < 0) {
        above[column] = slope;
        below[column] = isOnTarget ? -slope : slope;
      } else if (slope !== 0) multipliers.add(position[column], slope);
    }
    if (multipliers.count > 0) basis.factors.solveTransposed(multipliers);
  }

  /** Keeps the edges that are level. With `mayStep`, it returns the best of those that gain, if there is one. */
  private siftEdges(mayStep: boolean): number | undefined {
    const { edges, above, below, tolerance, degenerateSteps } = this;
    const { lp, weight } = this.vertex;
    const { columns } = lp.matrix;
    const multipliers = this.multipliers.value;
    let best: number | undefined;
    let bestScore = -1;
    let kept = 0;
    for (let k = 0; k < this.edgeCount; k++) {
      const edge = edges[k];
      const column = edge < 0 ? ~edge : edge;
      const priced = columns.dot(column, multipliers);
      const slope = edge < 0 ? priced - below[column] : above[column] - priced;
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

  private clearSlopes({ slots }: TieBreak): void {
    const { above, below } = this;
    const { columnOf } = this.vertex.lp;
    for (let k = 0; k < slots.length; k++) above[columnOf[slots[k]]] = below[columnOf[slots[k]]] = 0;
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
    this.count++;
    this.degenerateSteps =
      Math.abs(vertex.x[entering] - from) > vertex.tolerances.primal ? 0 : this.degenerateSteps + 1;
    return step;
  }

  /** Keeps each column that can move in this step on its side of its target. */
  private narrowToTargets({ tieBreak: { slots, values }, sides }: Level, entering: number, way: number): void {
    const { lp, basis, x, min, max, tolerances } = this.vertex;
    for (let k = 0; k < slots.length; k++) {
      const slot = slots[k];
      const column = lp.columnOf[slot];
      if (basis.position[column] < 0 && column !== entering) continue;
      const target = values[k] / lp.variableScale[slot];
      if (column === entering && Math.abs(x[column] - target) <= tolerances.primal) sides[slot] = way;
      if (!(min[column] < target && target < max[column])) continue;
      const bounds = sides[slot] > 0 ? min : max;
      this.narrowed.push(column, sides[slot], bounds[column]);
      bounds[column] = target;
    }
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
