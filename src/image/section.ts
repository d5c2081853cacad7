import { resized } from "../linalg/arrays.js";
import { addScaled, cosine, dot, normalize, orthogonalize } from "../linalg/vectors.js";
import type { Model } from "../model/model.js";
import { EqualitySpace } from "./equalities.js";

/** With many equalities, the section follows the objective only once that has turned by about eight degrees. */
const SAME_OBJECTIVE = 0.99;
/** What must be left of a unit vector, within the equalities and across the frame so far, to make an axis of it. */
const LEAST_REMAINDER = 1e-4;
const MAX_SEEDS = 8;

/**
 * The space of up to three dimensions that a picture shows: the objective and two axes across it, all within the
 * equalities. Each frame is the last one turned as little as the model demands, so the picture does not jump.
 */
export class Section {
  /** The direction of steepest gain within the section; zero if nothing gains. */
  up: Float64Array = new Float64Array(0);
  axes: Float64Array[] = [];
  /** The objective that `up` was last projected from. */
  private followed: Float64Array = new Float64Array(0);

  follow(model: Model, point: Float64Array): void {
    const { slotCount, cost } = model.variables;
    const space = new EqualitySpace(model);
    const gain = cost.slice(0, slotCount).map((entry) => (model.sense === "max" ? entry : -entry));
    normalize(gain);
    const oldAxes = this.axes.map((axis) => resized(axis, slotCount));
    for (const axis of oldAxes) space.flatten(axis);

    let lead = resized(this.up, slotCount);
    if (space.isSimple || cosine(gain, resized(this.followed, slotCount)) < SAME_OBJECTIVE) {
      this.followed = gain;
      lead = gain.slice();
    }
    space.flatten(lead);

    const frame: Float64Array[] = [];
    for (const vector of [lead, ...oldAxes]) extend(frame, vector);
    for (const slot of frame.length < 3 ? seedSlots(model, point) : []) {
      const seed = new Float64Array(slotCount);
      seed[slot] = 1;
      space.flatten(seed);
      if (extend(frame, seed) === 3) break;
    }

    this.up = new Float64Array(slotCount);
    for (const unit of frame) addScaled(this.up, dot(gain, unit), unit);
    const rises = normalize(this.up) > 0;
    const upright = rises ? [this.up] : [];
    const candidates = rises ? [...frame.slice(1), frame[0]] : frame;
    for (const unit of candidates) if (upright.length < frame.length) extend(upright, unit);
    this.axes = rises ? upright.slice(1) : upright.slice(0, 2);
  }
}

/** Adds to an orthonormal frame what `vector` has across it, if that is enough, and returns the frame's size. */
function extend(frame: Float64Array[], vector: Float64Array): number {
  orthogonalize(vector, frame);
  if (normalize(vector) > LEAST_REMAINDER) frame.push(vector);
  return frame.length;
}

/** Variables to start axes from. Those with room on both sides come first: their pictures are not half wall. */
function seedSlots({ variables }: Model, point: Float64Array): number[] {
  const { min, max, order, count } = variables;
  const movable = Array.from(order.subarray(0, count)).filter((slot) => min[slot] < max[slot]);
  if (movable.length <= 3) return movable;
  const hasRoom = (slot: number): boolean => min[slot] < point[slot] && point[slot] < max[slot];
  const spread = (slots: number[]): number[] => slots.filter((_, k) => k % Math.ceil(slots.length / MAX_SEEDS) === 0);
  return [...spread(movable.filter(hasRoom)), ...spread(movable.filter((slot) => !hasRoom(slot)))];
}
