import type { ActiveSet } from "../active-set.js";
import type { Budget } from "../budget.js";
import { penaltiesAt, rowHolds } from "../proof/point-check.js";
import type { Solution } from "../solution.js";
import { type Domain, ROW_TOLERANCE } from "./domain.js";
import { DualBound } from "./dual-bound.js";
import type { Incumbent } from "./incumbent.js";
import { NodeLp } from "./node-lp.js";
import type { Problem } from "./problem.js";

/** A value this near a whole number is not worth branching on, unless rounding it turns out to matter. */
export const NEARLY_WHOLE = 1e-6;
/** The checked bound may fall short of the simplex's objective by this share before the node is solved in full. */
const MOST_SHORTFALL = 1e-6;

/** The proved answer of the user's model with its whole variables held within these bounds, by slot. */
export type SolveInFull = (min: Float64Array, max: Float64Array) => Generator<undefined, Solution>;

/** The linear program of the current node, with every claim checked. One that fails its check goes to the full solver. */
export class Relaxation {
  readonly lp: NodeLp;
  /** Of the last node that was not ruled out: its bound, its point, and the reduced costs that go with that bound. */
  bound = -Infinity;
  readonly x: Float64Array;
  readonly reduced: Float64Array;
  /** Whether `lp` stands on that point. */
  hasBasis = false;
  /** Whether every point is to come from the full solver. */
  isCareful = false;
  private readonly check: DualBound;

  constructor(
    private readonly problem: Problem,
    private readonly domain: Domain,
    private readonly incumbent: Incumbent,
    private readonly solveInFull: SolveInFull,
    budget: Budget,
    start: ActiveSet,
  ) {
    this.lp = new NodeLp(problem, domain, budget, start);
    this.check = new DualBound(problem, domain, this.lp.scales);
    this.x = new Float64Array(problem.columnCount);
    this.reduced = this.check.reduced;
  }

  /** False if the node has no point, or has been pruned. Its `bound` is then infinite, or above the cutoff. */
  *solve(): Generator<undefined, boolean> {
    const isOpen = yield* this.solveChecked();
    // Within its tolerance, the simplex may leave a value beyond a bound. That is no reason to branch.
    const { x, domain } = this;
    if (isOpen) for (const j of this.problem.integers) x[j] = Math.max(domain.min[j], Math.min(domain.max[j], x[j]));
    return isOpen;
  }

  private *solveChecked(): Generator<undefined, boolean> {
    const { lp, check, incumbent } = this;
    // The second try runs to the end, and the third has new factors.
    for (let attempt = 0; attempt < 3; attempt++) {
      if (attempt === 2) lp.refactor();
      const outcome = yield* lp.solve(attempt === 0 ? incumbent.cutoff : Infinity, Infinity);
      if (outcome === "infeasible" && check.refutes(lp.readFarkas())) {
        this.bound = Infinity;
        return false;
      }
      if (outcome !== "optimal" && outcome !== "paused") continue;
      this.bound = check.boundOf(lp.readDuals());
      if (incumbent.prunes(this.bound)) return false;
      const { objective } = lp;
      if (outcome === "paused" || !(objective - this.bound <= MOST_SHORTFALL * (1 + Math.abs(objective)))) continue;
      this.x.set(lp.readPoint());
      this.hasBasis = true;
      return true;
    }
    this.hasBasis = false;
    this.reduced.fill(0);
    this.bound = yield* this.askFullSolver(this.x);
    return !incumbent.prunes(this.bound);
  }

  /** About the node's objective, from at most `mostSteps`. Infinity is a checked claim: the node can be pruned. */
  *estimate(mostSteps: number): Generator<undefined, number> {
    const { lp, check, incumbent } = this;
    const outcome = yield* lp.solve(incumbent.cutoff, mostSteps);
    const { objective } = lp;
    if (outcome === "infeasible" && check.refutes(lp.readFarkas())) return Infinity;
    return objective > incumbent.cutoff && incumbent.prunes(check.boundOf(lp.readDuals())) ? Infinity : objective;
  }

  /** Fixes the whole columns at the nearest whole values, solves for the rest, and offers the point if it holds. */
  *tryRounded(values: Float64Array): Generator<undefined, void> {
    const { domain, lp, problem, incumbent } = this;
    const { mark } = domain;
    this.hasBasis = false;
    for (const j of problem.integers) {
      const value = Math.max(domain.min[j], Math.min(domain.max[j], Math.round(values[j])));
      domain.narrow(j, value, value);
    }
    if ((yield* lp.solve(incumbent.objective, Infinity)) === "optimal") {
      const point = this.exactPoint(lp.readPoint());
      if (!this.isCareful && this.holds(point)) this.offer(point);
      else yield* this.settle();
    }
    domain.undo(mark);
  }

  /** For a domain whose whole columns are all fixed: offers the full solver's answer, which is the last word on it. */
  *settle(): Generator<undefined, void> {
    const values = new Float64Array(this.problem.columnCount);
    if ((yield* this.askFullSolver(values)) < Infinity) this.offer(this.exactPoint(values));
  }

  /** Returns the bound, and writes the point if there is one. */
  private *askFullSolver(point: Float64Array): Generator<undefined, number> {
    const { model, sign, isUsed } = this.problem;
    const { x, bound, conflict } = yield* this.solveInFull(this.domain.min, this.domain.max);
    for (const name of conflict?.constraints ?? []) isUsed[model.constraints.slotOf(name)] = 1;
    if (!x) return Infinity;
    for (let k = 0; k < x.length; k++) point[model.variables.order[k]] = x[k];
    return bound === undefined ? -Infinity : sign * bound;
  }

  /** By variable slot, within the user's bounds, and with the domain's fixed whole values. */
  private exactPoint(values: Float64Array): Float64Array {
    const { min, max, slotCount } = this.problem.model.variables;
    const point = new Float64Array(slotCount);
    for (let j = 0; j < slotCount; j++) point[j] = Math.max(min[j], Math.min(max[j], values[j]));
    for (const j of this.problem.integers) point[j] = this.domain.min[j] + 0;
    return point;
  }

  private holds(point: Float64Array): boolean {
    const { model } = this.problem;
    for (let row = 0; row < model.constraints.slotCount; row++)
      if (!rowHolds(model, row, point, ROW_TOLERANCE)) return false;
    return true;
  }

  private offer(point: Float64Array): void {
    const { model, sign } = this.problem;
    const penalties = model.softCount > 0 ? penaltiesAt(model, point).amount : 0;
    this.incumbent.offer(point, sign * (model.objectiveAt(point) + penalties));
  }
}
