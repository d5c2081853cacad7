/** Ways to a good whole point. Each searches a small part of the problem, and offers what it finds to the incumbent. */
import { NEARLY_WHOLE } from "./relaxation.js";
import type { Root } from "./root.js";
import { type SearchParts, Tree } from "./tree.js";

const REPAIR_NODES = 20;

/** Takes the last answer's decisions as far as they go together, and dives for the rest. `values` has NaN for those that are new. */
export function* repair(parts: SearchParts, values: readonly number[], bound: number): Generator<undefined, void> {
  const { domain, problem } = parts;
  const start = domain.mark;
  const bounds: number[] = [];
  for (const j of problem.integers) {
    const value = Math.round(values[j]);
    if (!(value >= domain.min[j] && value <= domain.max[j])) continue;
    const { mark } = domain;
    domain.narrow(j, value, value);
    if (domain.propagate()) bounds.push(j, value, value);
    else domain.undo(mark);
  }
  domain.undo(start);
  if (bounds.length > 0) yield* new Tree(parts, bounds, bound, true).run(REPAIR_NODES);
}

/** Rounds one column after another, solving again each time, until there is a point. */
export function* dive(parts: SearchParts, bound: number): Generator<undefined, void> {
  const tree = new Tree(parts, [], bound, true);
  for (let left = parts.problem.integers.length; left > 0 && !parts.incumbent.point; left -= REPAIR_NODES)
    if (yield* tree.run(REPAIR_NODES)) return;
}

/**
 * Fixes what the incumbent and the root's point agree on, and searches the rest (Danna, Rothberg and Le Pape 2005).
 * True if that has found a better point.
 */
export function* searchNeighbourhood(parts: SearchParts, root: Root, mostNodes: number): Generator<undefined, boolean> {
  const { point } = parts.incumbent;
  if (!point) return false;
  const bounds: number[] = [];
  for (const j of parts.problem.integers)
    if (Math.abs(point[j] - root.point[j]) <= NEARLY_WHOLE) bounds.push(j, point[j], point[j]);
  yield* new Tree(parts, bounds, root.bound).run(mostNodes);
  return parts.incumbent.point !== point;
}
