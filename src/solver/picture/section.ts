import { resized } from "../../linalg/arrays.js";
import { addScaled, dot, norm, normalize, orthogonalize } from "../../linalg/vectors.js";
import type { Model } from "../../model/model.js";
import type { LocalImage } from "../local-image/local-image.js";
import { Edges } from "./edges.js";

/** What must be left of a unit vector, across a frame so far, to add it to the frame. */
const LEAST_REMAINDER = 1e-6;
/** Relative to the size of the point, a distance that covers every face that it is on. */
const TOUCHING = 1e-7;

/**
 * The space of up to three dimensions that a picture shows, through the point and within the equalities. Its axes are
 * the last ones, turned as little as the model demands, so that the picture does not jump.
 */
export class Section {
  /** The direction of steepest gain within the section; zero if nothing there gains. */
  up: Float64Array = new Float64Array(0);
  axes: Float64Array[] = [];
  private alongFaces: Edges | undefined = undefined;
  private alongEqualities: Edges | undefined = undefined;

  constructor(private readonly model: Model) {}

  follow(point: Float64Array, localImage?: LocalImage): void {
    const { variables, sense } = this.model;
    const gain = variables.cost.slice(0, variables.slotCount).map((cost) => (sense === "max" ? cost : -cost));
    normalize(gain);
    const lastAxes = this.axes.map((axis) =>
      resized(axis, gain.length).map((entry, slot) => (variables.nameAt[slot] ? entry : 0)),
    );
    const space = frameOf(this.spanningVectors(point, gain, lastAxes, localImage), 3);
    const within = (vector: Float64Array): Float64Array => {
      const projection = new Float64Array(gain.length);
      for (const unit of space) addScaled(projection, dot(vector, unit), unit);
      return projection;
    };
    this.up = within(gain);
    const rises = normalize(this.up) > 0;
    const frame = frameOf([this.up, ...lastAxes.map(within), ...space], space.length);
    this.axes = rises ? frame.slice(1) : frame.slice(0, 2);
  }

  /** Candidate directions, best first, computed on demand. */
  private *spanningVectors(
    point: Float64Array,
    gain: Float64Array,
    lastAxes: Float64Array[],
    localImage?: LocalImage,
  ): Generator<Float64Array> {
    const { model } = this;
    const { variables, constraints } = model;
    const slots = variables.order.subarray(0, variables.count);
    const rows = constraints.order.subarray(0, constraints.count);
    const equalities = rows.filter((row) => constraints.min[row] === constraints.max[row]);
    const isFree = (slot: number): boolean => variables.min[slot] === -Infinity && variables.max[slot] === Infinity;
    if (equalities.length === 0 && slots.every(isFree)) {
      // A plain polytope is seen along the objective itself, as in the paper.
      yield* [gain, ...lastAxes];
      for (const slot of slots) yield gain.map((_, other) => Number(other === slot));
      return;
    }
    if (slots.length > 3) {
      this.alongFaces ??= new Edges(model, false);
      yield* this.alongFaces.at(
        point,
        localImage?.rowsWithin(point, TOUCHING * (1 + norm(point, 0, gain.length))) ?? rows,
      );
    }
    this.alongEqualities ??= new Edges(model, true);
    yield* this.alongEqualities.at(point, equalities);
  }
}

/** Orthonormal vectors from the first independent ones. */
function frameOf(vectors: Iterable<Float64Array>, size: number): Float64Array[] {
  const frame: Float64Array[] = [];
  for (const vector of size > 0 ? vectors : []) {
    const unit = vector.slice();
    orthogonalize(unit, frame);
    if (normalize(unit) > LEAST_REMAINDER && frame.push(unit) === size) break;
  }
  return frame;
}
