import { addScaled, dot, normalize } from "../linalg/vectors.js";
import type { Random } from "../scenarios/random.js";
import { type HalfSpace, slackOf } from "../solver/picture/geometry.js";

/** A linear program as geometry: go as far `up` as the faces allow. Normals have length 1. */
export interface Polytope {
  faces: HalfSpace[];
  up: Float64Array;
}

export function randomDirection(dimension: number, random: Random): Float64Array {
  const direction = new Float64Array(dimension);
  for (let at = 0; at < dimension; at++) direction[at] = random.normal();
  normalize(direction);
  return direction;
}

/** Faces that look every way, each from 1 to 1.5 away from the origin. With few of them it may be unbounded. */
export function randomPolytope(dimension: number, faceCount: number, random: Random): Polytope {
  const faces = Array.from({ length: faceCount }, () => ({
    normal: randomDirection(dimension, random),
    bound: random.between(1, 1.5),
  }));
  return { faces, up: randomDirection(dimension, random) };
}

/** Where a unit direction leaves the polytope, passing faces that it meets at under `leastRate`; undefined if never. */
export function goAlong(
  faces: readonly HalfSpace[],
  point: Float64Array,
  direction: Float64Array,
  leastRate: number,
): Float64Array | undefined {
  let distance = Infinity;
  for (const face of faces) {
    const rate = dot(face.normal, direction);
    if (rate > leastRate) distance = Math.min(distance, Math.max(0, slackOf(face, point)) / rate);
  }
  if (distance === Infinity) return undefined;
  const end = point.slice();
  addScaled(end, distance, direction);
  return end;
}
