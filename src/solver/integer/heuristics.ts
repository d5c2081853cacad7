/** Ways to a first whole point. Each offers what it finds to the incumbent. */
import { type SearchParts, Tree } from "./tree.js";

/** Enough to round the decisions of a new period. A dive that needs more has been led astray by the old ones. */
const REPAIR_NODES = 20;

/** Takes the last answer's decisions as far as they go together, and dives for the rest. `values` has NaN for those that are new. */
export function* repair(parts: SearchParts, values: readonly number[], bound: number): Generator<undefined, void> {
  const { domain, problem, incumbent } = parts;
  yield* diveFrom(parts, problem.integers, values, bound);
  // Counts go out of date sooner than what is on or off.
  const binaries = problem.integers.filter((j) => domain.max[j] - domain.min[j] <= 1);
  if (binaries.length < problem.integers.length && !incumbent.point) yield* diveFrom(parts, binaries, values, bound);
}

function* diveFrom(
  parts: SearchParts,
  columns: number[],
  values: readonly number[],
  bound: number,
): Generator<undefined, void> {
  const { domain } = parts;
  const start = domain.mark;
  const bounds: number[] = [];
  for (const j of columns) {
    const value = Math.round(values[j]);
    if (!(value >= domain.min[j] && value <= domain.max[j])) continue;
    const { mark } = domain;
    domain.narrow(j, value, value);
    if (domain.propagate()) bounds.push(j, value, value);
    else domain.undo(mark);
  }
  domain.undo(start);
  if (bounds.length > 0) yield* new Tree(parts, "dive", bound, bounds).run(REPAIR_NODES);
}

/** Rounds one column after another, solving again each time, until there is a point. */
export function* dive(parts: SearchParts, bound: number): Generator<undefined, void> {
  const tree = new Tree(parts, "dive", bound);
  for (let left = parts.problem.integers.length; left > 0 && !parts.incumbent.point; left -= REPAIR_NODES)
    if (yield* tree.run(REPAIR_NODES)) return;
}
