import { resized, roomFor } from "../../linalg/arrays.js";
import { addScaled, dot, norm } from "../../linalg/vectors.js";
import { type HalfSpace, slackOf, UPRIGHT } from "./geometry.js";

/**
 * Faces as seen from a point, in a frame of `up` and some axes across it. Each is a record of its distance, its rise
 * and its slope along each axis, the last two making a unit normal.
 */
export class Scene {
  count = 0;
  records = new Float64Array(0);
  /** In a model's scene, the slot of each face's constraint, or the complement of its variable's. */
  readonly sources: number[] = [];
  readonly stride: number;

  constructor(readonly axisCount: number) {
    this.stride = axisCount + 2;
  }

  /** Adds the face whose normal is `sign` times `normal`, given as its rise and then its slopes. */
  add(slack: number, normal: Float64Array, sign = 1, source = 0): void {
    const length = norm(normal, 0, this.axisCount + 1);
    if (length === 0) return;
    this.sources.push(source);
    const at = this.count++ * this.stride;
    if (at === this.records.length) this.records = resized(this.records, roomFor(this.count) * this.stride);
    this.records[at] = slack / length;
    for (let k = 0; k <= this.axisCount; k++) this.records[at + 1 + k] = (sign * normal[k]) / length;
    if (Math.abs(this.records[at + 1]) <= UPRIGHT) this.records[at + 1] = 0;
  }

  /** The faces no further off than `reach`. */
  within(reach: number): Scene {
    const { records, stride } = this;
    const near = new Scene(this.axisCount);
    near.records = new Float64Array(this.count * stride);
    for (let from = 0, to = 0; from < this.count * stride; from += stride) {
      if (records[from] > reach) continue;
      for (let k = 0; k < stride; k++) near.records[to++] = records[from + k];
      near.sources.push(this.sources[from / stride]);
      near.count++;
    }
    return near;
  }

  isWall(face: number): boolean {
    return this.records[face * this.stride + 1] <= 0;
  }

  distance(face: number): number {
    return this.records[face * this.stride];
  }
}

/** Gives the faces within a distance of the point. */
export type SceneWithin = (reach: number) => Scene;

/** The scene of dense half-spaces. */
export function sceneOf(
  halfSpaces: readonly HalfSpace[],
  point: Float64Array,
  up: Float64Array,
  axes: readonly Float64Array[],
): Scene {
  const scene = new Scene(axes.length);
  const seen = new Float64Array(axes.length + 1);
  for (const face of halfSpaces) {
    seen[0] = dot(face.normal, up);
    for (let k = 0; k < axes.length; k++) seen[k + 1] = dot(face.normal, axes[k]);
    scene.add(slackOf(face, point), seen);
  }
  return scene;
}

/** The vector with the given coordinates on some axes. */
export function alongAxes(axes: readonly Float64Array[], coordinates: ArrayLike<number>): Float64Array {
  const vector = new Float64Array(axes[0].length);
  for (let k = 0; k < axes.length; k++) addScaled(vector, coordinates[k], axes[k]);
  return vector;
}
