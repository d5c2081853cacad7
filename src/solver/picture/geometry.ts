/**
 * The surface as seen along the objective (Olkhovsky and Sokolinsky 2023, doi 10.26089/NumMet.v24r428). `up` is the
 * unit vector of steepest gain. A half-space that stops a point going up is recessive, or a roof; the others are walls.
 */
import { addScaled, dot } from "../../linalg/vectors.js";

/** The points z with normal · z ≤ bound. */
export interface HalfSpace {
  normal: Float64Array;
  bound: number;
}

/** A unit normal that rises less than this belongs to a wall: the rise may be rounding error. */
export const UPRIGHT = 1e-12;

/** Whether a half-space with a unit normal is a roof. */
export function isRecessive({ normal }: HalfSpace, up: Float64Array): boolean {
  return dot(normal, up) > UPRIGHT;
}

export function slackOf({ normal, bound }: HalfSpace, point: Float64Array): number {
  return bound - dot(normal, point);
}

/** How far a roof lies above a point; negative where the point is above the roof. */
export function offsetUnder(roof: HalfSpace, up: Float64Array, point: Float64Array): number {
  return slackOf(roof, point) / dot(roof.normal, up);
}

/** How far the lowest roof lies above a point; Infinity if there is no roof. */
export function surfaceOffset(halfSpaces: readonly HalfSpace[], up: Float64Array, point: Float64Array): number {
  let lowest = Infinity;
  for (const face of halfSpaces) if (isRecessive(face, up)) lowest = Math.min(lowest, offsetUnder(face, up, point));
  return lowest;
}

/** The point of the surface straight above or below a point; undefined if there is no roof. */
export function objectiveProjection(
  halfSpaces: readonly HalfSpace[],
  up: Float64Array,
  point: Float64Array,
): Float64Array | undefined {
  const offset = surfaceOffset(halfSpaces, up, point);
  if (offset === Infinity) return undefined;
  const lifted = point.slice();
  addScaled(lifted, offset, up);
  return lifted;
}

/** Orthonormal axes across `up`: the other columns of the reflection that swaps it with the last coordinate axis. */
export function axesAcross(up: Float64Array): Float64Array[] {
  const last = up.length - 1;
  const mirror = up.slice();
  mirror[last] += up[last] < 0 ? -1 : 1;
  const factor = -2 / dot(mirror, mirror);
  return Array.from({ length: last }, (_, k) => {
    const axis = mirror.map((entry) => factor * mirror[k] * entry);
    axis[k] += 1;
    return axis;
  });
}
