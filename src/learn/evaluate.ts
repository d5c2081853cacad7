import { addScaled, cosine, dot } from "../linalg/vectors.js";
import type { Proposer } from "../solver/rules/neural/network.js";
import { snap } from "../solver/rules/neural/snap.js";
import { type Example, makeExamples } from "./examples.js";

/** How proposals compare with the exact direction. */
export interface Score {
  /** The mean cosine between the proposed and the exact heading, both seen from above, before any snapping. */
  cosine: number;
  /** The share of proposals that, once snapped, are feasible and rise. */
  taken: number;
  /** The share that snap to the exact direction. */
  exact: number;
}

export interface Accuracy {
  dimension: number;
  /** At random points of the surface, where from 1 to n faces meet. */
  surface: Score;
  /** At the points that the exact method visits, most of them near the top. */
  path: Score;
}

/** Scores a network on `count` corners of each kind, from polytopes that no training uses. */
export function evaluate(network: Proposer, dimension: number, count: number, seed = 0): Accuracy {
  const scoreAt = (pathShare: number): Score =>
    score(
      network,
      makeExamples(
        { dimensions: [dimension, dimension], teacher: "exact", pathShare, purpose: "evaluation", seed },
        count,
      ),
    );
  return { dimension, surface: scoreAt(0), path: scoreAt(1) };
}

function score(network: Proposer, examples: readonly Example[]): Score {
  let cosines = 0;
  let taken = 0;
  let exact = 0;
  for (const { corner, direction } of examples) {
    const { heading, holds } = network.propose(corner);
    const exactHeading = direction.slice();
    addScaled(exactHeading, -dot(direction, corner.up), corner.up);
    cosines += cosine(heading(), exactHeading);
    const snapped = snap(corner, holds);
    if (snapped) taken++;
    if (snapped && dot(snapped, direction) > 1 - 1e-9) exact++;
  }
  const mean = (sum: number): number => Number((sum / examples.length).toFixed(4));
  return { cosine: mean(cosines), taken: mean(taken), exact: mean(exact) };
}
