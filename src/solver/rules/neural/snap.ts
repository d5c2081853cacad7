import { dot, normalize, orthogonalize } from "../../../linalg/vectors.js";
import { PARALLEL_TOLERANCE } from "../face/ratio-test.js";
import type { Corner } from "./network.js";

/** Below this, what is left of a unit vector is too uncertain to build on. */
const LEAST_REMAINDER = 1e-7;

/** Takes from a unit vector its parts along an orthonormal basis and rescales it. False if too little is left. */
export function projectOut(vector: Float64Array, basis: readonly Float64Array[]): boolean {
  orthogonalize(vector, basis);
  return normalize(vector) > LEAST_REMAINDER;
}

/** An orthonormal basis of the span of unit vectors. */
export function basisOf(vectors: readonly Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors) {
    const unit = vector.slice();
    if (projectOut(unit, basis)) basis.push(unit);
  }
  return basis;
}

/** The steepest unit direction along the faces that a proposal holds, if it rises and crosses no face of the corner. */
export function snap({ up, normals }: Corner, holds: readonly boolean[]): Float64Array | undefined {
  const direction = up.slice();
  if (!projectOut(direction, basisOf(normals.filter((_, face) => holds[face])))) return undefined;
  return normals.every((normal) => dot(normal, direction) <= PARALLEL_TOLERANCE) ? direction : undefined;
}
