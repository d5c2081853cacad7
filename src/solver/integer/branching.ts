import type { Domain } from "./domain.js";
import type { Problem } from "./problem.js";
import type { PseudoCosts } from "./pseudo-costs.js";
import { NEARLY_WHOLE, type Relaxation } from "./relaxation.js";

/** Pseudo-costs are believed after this many observations each way. */
const RELIABLE = 2;
/** Strong branching ends after this many candidates in a row that were no better, and gives each side this many steps. */
const LOOKAHEAD = 4;
const STRONG_STEPS = 30;
/** A row may be missed by this share of a coefficient when a column is rounded. The point is checked later. */
const ROUNDING_SLACK = 1e-7;

/** A column is to be at most `floor`, or more than that. */
export interface Branch {
  column: number;
  floor: number;
  /** The side that strong branching has pruned: -1 for down, 1 for up, or 0. */
  pruned: number;
}

/** Chooses the column to branch on, by reliability branching (Achterberg, Koch and Martin 2005). */
export class Branching {
  /** The point of the node that was last looked at, with what could be rounded for nothing rounded. */
  readonly rounded: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly domain: Domain,
    private readonly relaxation: Relaxation,
    private readonly pseudoCosts: PseudoCosts,
  ) {
    this.rounded = new Float64Array(problem.columnCount);
  }

  /** The whole columns that are fractional at the node's point. One that has no cost and room to be rounded does not count. */
  findFractional(): number[] {
    const { rounded, problem } = this;
    const { cost } = problem.lp.variables;
    const fractional: number[] = [];
    rounded.set(this.relaxation.x);
    for (const j of problem.integers) {
      const value = rounded[j];
      const nearest = Math.round(value);
      if (Math.abs(value - nearest) <= NEARLY_WHOLE || this.domain.isFixed(j)) continue;
      const other = nearest + Math.sign(value - nearest);
      if (cost[j] !== 0 || !(this.roundTo(j, nearest) || this.roundTo(j, other))) fractional.push(j);
    }
    return fractional;
  }

  /** With `distrusts`, it tries out even the branches whose pseudo-costs are reliable. */
  *choose(candidates: number[], distrusts: boolean): Generator<undefined, Branch> {
    const { pseudoCosts, relaxation } = this;
    const { x, bound } = relaxation;
    const scored = candidates.map((column) => {
      const down = Math.floor(x[column]) - x[column];
      const score = pseudoCosts.score(
        pseudoCosts.expectedRise(column, down),
        pseudoCosts.expectedRise(column, down + 1),
      );
      return { column, floor: Math.floor(x[column]), pruned: 0, score };
    });
    scored.sort((a, b) => b.score - a.score);
    let best = scored[0];
    let misses = 0;
    for (let k = 0; k < scored.length && misses < LOOKAHEAD; k++) {
      const branch = scored[k];
      if (distrusts || pseudoCosts.observations(branch.column) < RELIABLE) {
        const down = (yield* this.trySide(branch, -1, bound)) - bound;
        const up = down === Infinity ? 0 : (yield* this.trySide(branch, 1, bound)) - bound;
        if (down + up === Infinity) return { ...branch, pruned: down === Infinity ? -1 : 1 };
        branch.score = pseudoCosts.score(down, up);
        misses++;
      }
      if (branch.score <= best.score) continue;
      best = branch;
      misses = 0;
    }
    return best;
  }

  /** For a point that is whole to the tolerance but does not close its node: the free column that is farthest from whole. */
  chooseAny(): Branch | undefined {
    const { domain } = this;
    const { x } = this.relaxation;
    const distance = (j: number): number => Math.abs(x[j] - Math.round(x[j]));
    const free = this.problem.integers.filter((j) => !domain.isFixed(j));
    if (free.length === 0) return undefined;
    const column = free.reduce((a, b) => (distance(b) > distance(a) ? b : a));
    const floor = Math.max(domain.min[column], Math.min(domain.max[column] - 1, Math.floor(x[column])));
    return { column, floor, pruned: 0 };
  }

  private *trySide({ column, floor }: Branch, side: number, bound: number): Generator<undefined, number> {
    const { domain, relaxation } = this;
    const { mark } = domain;
    if (side < 0) domain.narrow(column, -Infinity, floor);
    else domain.narrow(column, floor + 1, Infinity);
    const objective = domain.propagate() ? yield* relaxation.estimate(STRONG_STEPS) : Infinity;
    domain.undo(mark);
    const move = (side < 0 ? floor : floor + 1) - relaxation.x[column];
    if (objective < Infinity) this.pseudoCosts.record(column, move, objective - bound);
    return objective;
  }

  /** False if that would miss a row. */
  private roundTo(column: number, target: number): boolean {
    const { rounded, problem } = this;
    const { matrix, constraints } = problem.lp;
    const { start, end, index, value } = matrix.columns;
    const move = target - rounded[column];
    for (let at = start[column]; at < end[column]; at++) {
      const row = index[at];
      const change = move * value[at];
      const limit = change > 0 ? constraints.max[row] : constraints.min[row];
      if (problem.isCut[row] || !Number.isFinite(limit)) continue;
      const miss = Math.sign(change) * (matrix.rows.dot(row, rounded) + change - limit);
      if (miss > ROUNDING_SLACK * Math.abs(value[at])) return false;
    }
    rounded[column] = target;
    return true;
  }
}
