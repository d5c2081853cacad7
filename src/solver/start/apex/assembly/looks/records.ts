// What the looks work on. The TypeScript classes of the same names write these records.
import { Ints } from "../../../../../linalg/assembly/support/lanes";
import { Singles, singlesFrom } from "../../../../../linalg/assembly/support/singles";

/** Every face: lower ≤ normal · point ≤ upper. Rows of zeros follow the last one, to fill a group of four. */
@unmanaged
export class ScaledFaces {
  width: i32;
  normals: Singles;
  columnScale: Singles;
  /** What a face's normal was divided by, after the columns were scaled. */
  length: Singles;
  lower: Singles;
  upper: Singles;
  /** The unit vector of the objective, as a gain. */
  gain: Singles;
  point: Singles;
  activity: Singles;
  multiplier: Singles;
  score: Singles;
  /** The first feature of the face in the last image that held it. */
  lastScore: Singles;
}

/** The faces of one image, by their place in it. */
@unmanaged
export class WeightedImage {
  faces: Ints;
  lower: Singles;
  upper: Singles;
  weight: Singles;
  /** The ADMM iterate: a value within the face's bounds, plus its multiplier over its penalty. */
  iterate: Singles;
  features: Singles;
  outputs: Singles;
  /** Four sums that the last call left for the caller. */
  totals: Singles;
}

/** The matrix Σ weight × normal × normalᵀ of an image, and then its Cholesky factor. Only the upper triangle counts. */
@unmanaged
export class Metric {
  width: i32;
  matrix: Singles;
  inverseDiagonal: Singles;
  /** The right-hand side of the next solve, and then its solution. */
  vector: Singles;
  /** Room for the weighted normals that are being added. */
  block: Singles;
}

export function normalOf(faces: ScaledFaces, face: i32): Singles {
  return singlesFrom(faces.normals, face * faces.width);
}

/** Not `min` and `max`, whose care for NaN and signed zeros takes several instructions. */
export function clamp(value: f32, lower: f32, upper: f32): f32 {
  return f32x4.extract_lane(clampQuad(f32x4.splat(value), f32x4.splat(lower), f32x4.splat(upper)), 0);
}

export function clampQuad(values: v128, lower: v128, upper: v128): v128 {
  return f32x4.pmin(f32x4.pmax(values, lower), upper);
}
