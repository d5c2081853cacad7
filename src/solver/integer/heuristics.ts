/** Ways to a first whole point. Each offers what it finds to the incumbent. */
import { type SearchParts, Tree } from "./tree.js";

/** Enough to round the decisions of a new period. A dive that needs more has been led astray by the old ones. */
const REPAIR_NODES = 20;
/** A dive that needs more than this is left to the tree, whose plunges are dives too. */
const DIVE_NODES = 300;

/** Takes the last answer's decisions as far as they go together, and dives for the rest. `values` has NaN for those that are new. */
export function* repair(parts: SearchParts, values: readonly number[], bound: number): Generator<undefined, void> {
  const { domain, problem, incumbent } = parts;
  const { integers } = problem;
  // Counts go out of date sooner than what is on or off, so the second try does without them.
  const binaries = integers.filter((j) => domain.max[j] - domain.min[j] <= 1);
  for (const columns of binaries.length < integers.length ? [integers, binaries] : [integers]) {
    const bounds = incumbent.point ? [] : domain.fixableAt(columns, (j) => Math.round(values[j]));
    if (bounds.length > 0) yield* new Tree(parts, "dive", bound, bounds).run(REPAIR_NODES);
  }
}

/** Rounds a few columns at a time, solving again after each, until there is a point. */
export function* dive(parts: SearchParts, bound: number): Generator<undefined, void> {
  yield* new Tree(parts, "dive", bound).run(Math.min(2 * parts.problem.integers.length, DIVE_NODES), Infinity, true);
}
