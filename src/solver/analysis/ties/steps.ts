/**
 * The lexicographic simplex method (Isermann, "Linear lexicographic optimization", 1982). At an optimum, a column whose
 * reduced cost is zero can move at no loss. Primal steps along such edges serve the first tie-break; those that are level for
 * that too serve the second, and so on. The vertex stays optimal for the objective, so the next update starts from the
 * chosen point, and the steps can be left at any time.
 */
import { NO_INTS } from "../../../linalg/arrays.js";
import { SparseVector } from "../../../linalg/sparse-vector.js";
import type { TieBreak } from "../../../model/tie-breaks.js";
import { readEdge } from "../../simplex/readout.js";
import type { Step } from "../../simplex/step.js";
import { scatter } from "../../simplex/tolerances.js";
import { AT_MAX, AT_MIN, IMMOBILE, type Vertex } from "../../simplex/vertex.js";
import { Level } from "./level.js";
import { Targets } from "./targets.js";

/** A recovery may ask the simplex for slopes below this, but they are too near rounding to tell a tie by, unless the costs are too. */
const FINEST_TIE = 1e-11;
const SHARE_OF_SMALLEST_COST = 1e-6;
/** Rounding leaves an error of about this share of the multipliers in a slope. */
const MULTIPLIER_NOISE = 1e-12;
/** Steps in a row without moving after which edges are chosen at random, which ends any cycle. */
const MOST_DEGENERATE_STEPS = 100;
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
  /** That of the edge that `siftEdges` chose. */
  private slope = 0;
  private readonly targets: Targets;

  constructor(
    readonly vertex: Vertex,
    private readonly primal: { advance(entering: number, way: number): Step },
  ) {
    this.multipliers = new SparseVector(vertex.lp.heap);
    this.targets = new Targets(vertex);
  }

  /** A reduced cost up to this, in scaled units, is a tie. A huge penalty may have scaled the other costs down to nearly nothing. */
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
    const { lp, basis, tolerances } = this.vertex;
    const { head } = basis;
    multipliers.clear();
    level.isMet = level.tieBreak.goal === "near" && this.targets.areMet(level);
    for (let position = 0, end = lp.rowCount; position < end; position++) {
      const slope = this.slopeOf(level, head[position], 0);
      if (slope !== 0) multipliers.add(position, slope);
    }
    if (multipliers.count > 0) basis.factors.solveTransposed(multipliers);
    const noise = MULTIPLIER_NOISE * Math.sqrt(multipliers.squaredNorm());
    level.tolerance = Math.max(tolerances.dual, FINEST_TIE, noise);
  }

  /** The tie-break's own slope in a column, as that moves `way`, or with 0 on the side where it is. */
  private slopeOf(level: Level, column: number, way: number): number {
    const { variableAt, variableScale } = this.vertex.lp;
    const slot = variableAt[column];
    if (!level.has(slot)) return 0;
    const { goal, values } = level.tieBreak;
    const factor = goal === "near" ? this.targets.sideOf(level, column, way) : values[level.places[slot] - 1];
    return factor * level.scale * variableScale[slot];
  }

  /** Keeps the edges that are level. With `mayStep`, it returns the best of those that gain, if there is one. */
  private siftEdges(level: Level, mayStep: boolean): number | undefined {
    const { edges, degenerateSteps } = this;
    const { tolerance } = level;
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
        this.slope = slope;
      }
    }
    this.edgeCount = kept;
    return best;
  }

  private follow(edge: number, rank: number): Step {
    const { vertex, primal, levels, targets } = this;
    const entering = edge < 0 ? ~edge : edge;
    const way = edge < 0 ? -1 : 1;
    const from = vertex.x[entering];
    this.reached = rank;
    vertex.basis.solveColumn(entering);
    for (let k = 0; k <= rank; k++)
      if (levels[k].tieBreak.goal === "near") targets.limitEdge(levels[k], entering, way, k === rank ? this.slope : 0);
    const step = primal.advance(entering, way);
    targets.release();
    if (step === "unbounded") {
      const ray = new Float64Array(vertex.lp.model.variables.slotCount);
      readEdge(vertex, entering, way, RAY_NOISE, ray);
      levels[rank].ray = ray;
      return "again";
    }
    if (step !== "moved") return step;
    this.degenerateSteps = targets.isAt(entering, from) ? this.degenerateSteps + 1 : 0;
    return step;
  }
}
