import { NO_FLOATS } from "../../linalg/arrays.js";
import { PackedVector } from "../../linalg/sparse-vector.js";
import { ActiveSet, Place } from "../active-set.js";
import { Budget } from "../budget.js";
import { readCombination, readDuals, readPoint } from "../simplex/readout.js";
import { Simplex, type SimplexOutcome } from "../simplex/simplex.js";
import type { Domain } from "./domain.js";
import type { Problem } from "./problem.js";

/** Entries of a row of the basis inverse below this share of its largest are noise. */
const NOISE = 1e-12;

/** The caller's budget, which also ends when a node has had its steps or has passed the cutoff. */
class NodeBudget extends Budget {
  cutoff = Infinity;
  lastStep = Infinity;

  constructor(
    readonly outer: Budget,
    private readonly lp: NodeLp,
  ) {
    super(outer.clock);
  }

  get hasEnded(): boolean {
    return this.steps >= this.lastStep || (this.cutoff < Infinity && this.lp.objective > this.cutoff);
  }

  override spent(): boolean {
    this.outer.steps += this.steps - this.lp.steps;
    this.lp.steps = this.steps;
    return this.hasEnded || this.outer.spent();
  }

  override late(): boolean {
    return this.outer.late();
  }
}

/** All that the search for whole numbers knows of the simplex method. What it says is a claim, and is checked elsewhere. */
export class NodeLp {
  /** The point that was last read, by column. */
  readonly x: Float64Array;
  /** Steps so far: the measure of work. */
  steps = 0;
  private readonly multipliers: PackedVector;
  private readonly simplex: Simplex;
  private readonly budget: NodeBudget;

  /** `start` is an active set of the user's model. */
  constructor(
    private readonly problem: Problem,
    private readonly domain: Domain,
    budget: Budget,
    start: ActiveSet,
  ) {
    const { lp, heap } = problem;
    this.x = heap.allocate(NO_FLOATS, problem.columnCount);
    this.multipliers = new PackedVector(heap);
    this.multipliers.resize(problem.rowLimit);
    this.budget = new NodeBudget(budget, this);
    lp.takeChanges();
    this.simplex = new Simplex(lp, heap.branch(), undefined);
    this.simplex.standOn(withElastics(problem, start));
  }

  /** By column: the size of a unit in which the columns are comparable. */
  get scales(): Float64Array {
    return this.simplex.vertex.lp.variableScale;
  }

  /** The objective at the current basis. Dual steps only raise it. */
  get objective(): number {
    const { reduced, x, lp } = this.simplex.vertex;
    const sum = lp.heap.sparse.denseDot(reduced.byteOffset, x.byteOffset, lp.columnCount);
    return this.problem.lp.offset + sum / lp.costScale;
  }

  /** Solves for the domain's bounds on the whole columns. It says `paused` at the cutoff or after `mostSteps`. */
  *solve(cutoff: number, mostSteps: number): Generator<undefined, SimplexOutcome> {
    const { budget, simplex, domain } = this;
    const { lp, integers } = this.problem;
    const { variables } = lp;
    const { min, max } = variables;
    for (const j of integers) {
      if (min[j] !== domain.min[j]) variables.setBound(min, j, domain.min[j]);
      if (max[j] !== domain.max[j]) variables.setBound(max, j, domain.max[j]);
    }
    simplex.absorbChanges(lp.takeChanges());
    budget.cutoff = cutoff;
    budget.lastStep = budget.steps + mostSteps;
    for (;;) {
      const outcome = simplex.walk(budget, true);
      if (outcome !== "paused" || (!simplex.vertex.stale && budget.hasEnded)) return outcome;
      yield;
    }
  }

  readPoint(): Float64Array {
    readPoint(this.simplex.vertex, this.x);
    return this.x;
  }

  readDuals(): PackedVector {
    readDuals(this.simplex.vertex, this.multipliers);
    return this.multipliers;
  }

  /** The combination that the last `infeasible` rests on. */
  readFarkas(): PackedVector {
    readCombination(this.simplex.vertex, this.simplex.dual.farkasSign, NOISE, this.multipliers);
    return this.multipliers;
  }

  /** The combination of rows that gives a basic column in terms of the nonbasic ones. */
  readTableauRow(column: number): PackedVector | undefined {
    const { vertex } = this.simplex;
    const position = vertex.basis.position[vertex.lp.columnOf[column]];
    if (position < 0 || vertex.basis.stale) return undefined;
    vertex.basis.solveRow(position);
    readCombination(vertex, 1, NOISE, this.multipliers);
    return this.multipliers;
  }

  isBinding(row: number): boolean {
    return !this.simplex.vertex.isBasic("constraints", row);
  }

  /** Forgets the rounding errors of past steps. */
  refactor(): void {
    this.simplex.refactor();
  }
}

/** An active set of the user's model as one of the problem, in which a missed soft constraint has a basic elastic column. */
function withElastics({ lp, shortageOf }: Problem, given: ActiveSet): ActiveSet {
  const set = new ActiveSet(lp);
  set.point.set(given.point);
  set.variables.place.fill(Place.min).set(given.variables.place.map((place) => place || Place.min));
  set.variables.weight.set(given.variables.weight);
  set.constraints.place.set(given.constraints.place);
  set.constraints.weight.set(given.constraints.weight);
  const { place } = set.constraints;
  for (const [row, shortage] of shortageOf) {
    if (place[row] < Place.belowMin) continue;
    const isShort = place[row] === Place.belowMin;
    set.variables.place[isShort ? shortage : shortage + 1] = Place.basic;
    place[row] = isShort ? Place.min : Place.max;
  }
  return set;
}
