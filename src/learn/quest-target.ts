/**
 * The teacher of `--labels apex`: the older apex method (Sokolinsky and Sokolinskaya 2023, doi 10.3390/math11071654), which needs nothing but projections onto
 * half-spaces. Its directions are feasible and usually rise, but are not the steepest, and it may stop short of the top.
 */

import { addScaled, dot, normalize } from "../linalg/vectors.js";
import { type HalfSpace, slackOf } from "../solver/picture/geometry.js";
import { goAlong, type Polytope } from "./polytope.js";

/** As a share of the distance stepped up, how near to the polytope a point must come back. */
const PRECISION = 1e-6;
const MAX_ROUNDS = 20_000;
/** The apex's height above the first point, and Target's step, for a polytope of about unit size. */
const APEX_HEIGHT = 100;
const TARGET_STEP = 1e-3;
/** A smaller rise or rate than this is within the error of the projections. */
const LEAST_RATE = 1e-4;

/** Averages the projections onto the violated half-spaces until none is violated by more than `tolerance`. */
export function pseudoProjection(
  faces: readonly HalfSpace[],
  start: Float64Array,
  tolerance: number,
): Float64Array | undefined {
  const point = start.slice();
  const shift = new Float64Array(point.length);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    let violated = 0;
    let worst = 0;
    shift.fill(0);
    for (const face of faces) {
      const slack = slackOf(face, point);
      if (slack >= 0) continue;
      addScaled(shift, slack, face.normal);
      violated++;
      worst = Math.max(worst, -slack);
    }
    if (worst <= tolerance) return point;
    addScaled(point, 1 / violated, shift);
  }
  return undefined;
}

/** Steps up from a feasible point and comes back to the polytope. */
function raiseAndProject(
  { faces, up }: Polytope,
  point: Float64Array,
  height: number,
  tolerance: number,
): Float64Array | undefined {
  const raised = point.slice();
  addScaled(raised, height, up);
  // No round takes the point further from where it stood, so faces further off than that play no part.
  const near = faces.filter((face) => slackOf(face, point) <= height);
  return pseudoProjection(near, raised, tolerance);
}

/** Quest: from any point to the polytope, far up to the apex, and down on its top. Undefined if it finds no point. */
export function quest(polytope: Polytope, start: Float64Array): Float64Array | undefined {
  const tolerance = PRECISION * TARGET_STEP;
  const feasible = pseudoProjection(polytope.faces, start, tolerance);
  return feasible && raiseAndProject(polytope, feasible, APEX_HEIGHT, tolerance);
}

/** Target's unit direction at a point of the surface, or undefined if it does not rise. */
export function targetDirection(polytope: Polytope, point: Float64Array): Float64Array | undefined {
  const direction = raiseAndProject(polytope, point, TARGET_STEP, PRECISION * TARGET_STEP);
  if (!direction) return undefined;
  addScaled(direction, -1, point);
  const length = normalize(direction);
  return length > LEAST_RATE * TARGET_STEP && dot(direction, polytope.up) > LEAST_RATE ? direction : undefined;
}

/** Quest's point, and then each point of Target, which follows its direction as far as the polytope allows. */
export function apexPath(polytope: Polytope, start: Float64Array, maxSteps: number): Float64Array[] {
  const path: Float64Array[] = [];
  let point = quest(polytope, start);
  while (point && path.push(point) <= maxSteps) {
    const direction = targetDirection(polytope, point);
    const end = direction && goAlong(polytope.faces, point, direction, LEAST_RATE);
    point = end && pseudoProjection(polytope.faces, end, PRECISION * TARGET_STEP);
  }
  return path;
}
