import { Heap } from "../../linalg/heap.js";
import type { Changes } from "../../model/changes.js";
import type { Model } from "../../model/model.js";
import { DenseFaces } from "./dense-faces.js";
import { NearFaces } from "./near-faces.js";
import type { ShareScan } from "./shared-scan.js";

/** Relative to the sum of its terms' sizes, a smaller rate along a ray is rounding error. */
const NOISE = 1e-11;
/** After this many calls of `findOutside` with no idle time between, none is expected. */
const BUSY_CALLS = 4;

/** The faces that the caller tests itself, and that the image therefore skips. */
export interface HeldFaces {
  holds(row: number): boolean;
}

/**
 * Finds the faces that a point or a ray runs into, for a model with far more faces than variables. It reads only the near
 * faces, and scans them all only when the point leaves their ball. Vectors are indexed by slot.
 */
export class LocalImage {
  /** The step at which the last `firstHit` is hit. */
  hitStep = 0;
  /** That of the `firstHit` under way. */
  private noise = NOISE;
  near!: NearFaces;

  /** The point whose result `outside` still holds, if `outsideCount` is not negative. */
  private lastPoint!: Float64Array;
  private outsideCount = -1;
  private target!: Float64Array;
  /** Calls of `findOutside` since the last idle time. */
  private busyCalls = 0;

  constructor(
    private readonly model: Model,
    readonly share?: ShareScan,
    private readonly heap = new Heap(),
  ) {
    this.copyFaces();
  }

  /** Scans of all faces so far. */
  get scans(): number {
    return this.near.scans;
  }

  get nearCount(): number {
    return this.near.count;
  }

  /** The faces that the point of the last `findOutside` is beyond, however slightly. */
  get outside(): Int32Array {
    return this.near.found;
  }

  /** The distance from a face that was last found, negative beyond it. */
  distanceFrom(row: number): number {
    return this.near.faces.scan.out[row];
  }

  absorbChanges(changes: Changes): void {
    const { near } = this;
    if (near.faces.fitsModel) near.absorbChanges(changes);
    else {
      near.faces.release();
      this.copyFaces();
    }
    if (near.radius < 0 || changes.constraints.count > 0) this.outsideCount = -1;
  }

  /** Finds every face that the point is beyond, and returns how many. They are in `outside`. */
  findOutside(point: Float64Array): number {
    const { near } = this;
    // An offer costs a message, which had better be sent in idle time if there is any.
    if (++this.busyCalls > BUSY_CALLS) near.offerNext(point);
    if (this.outsideCount >= 0 && near.distance(point, this.lastPoint) === 0) return this.outsideCount;
    near.cover(point);
    return this.findNearOutside(point);
  }

  /**
   * The first face that the ray from a feasible point crosses before `limit`, or -1. Its step is in `hitStep`.
   * Faces that `held` names are passed over, and so are those whose rate along the ray is within `noise` of its terms.
   */
  firstHit(point: Float64Array, direction: Float64Array, limit: number, held: HeldFaces, noise = NOISE): number {
    this.noise = Math.min(noise, NOISE);
    this.hitStep = limit;
    let hit = -1;
    if (limit === Infinity) {
      hit = this.anyHit(point, direction, held);
      if (hit < 0) return -1;
    }
    // The polytope is convex: a face that the segment crosses has the segment's end beyond it.
    const { near, target } = this;
    if (near.radius >= 0) {
      this.setTarget(point, direction);
      hit = this.earliestOf(this.findNearOutside(target), point, direction, held, hit);
    }
    this.setTarget(point, direction);
    if (near.covers(target)) return hit;
    near.cover(target);
    return this.earliestOf(this.findNearOutside(target), point, direction, held, hit);
  }

  /** The faces within `radius` of the point. */
  rowsWithin(point: Float64Array, radius: number): Int32Array {
    this.near.cover(point, radius);
    this.outsideCount = -1;
    return this.outside.slice(0, this.near.findNearer(point, radius * (1 + 1e-15) + Number.MIN_VALUE));
  }

  /** Every row's product with a vector, good until the next call. It leaves the ball alone. */
  products(vector: Float64Array): Float64Array {
    const { faces } = this.near;
    faces.load(vector);
    faces.scanAll("multiply");
    this.outsideCount = -1;
    return faces.scan.out;
  }

  /** Uses idle time to get ready for the next move from the point. */
  anticipate(point: Float64Array): void {
    this.near.catchUpWith(point);
    this.findNearOutside(point);
    this.busyCalls = 0;
  }

  private findNearOutside(point: Float64Array): number {
    const { near } = this;
    const count = near.findNearer(point, 0);
    this.lastPoint.set(near.faces.scan.vector);
    this.outsideCount = near.covers(point) ? count : -1;
    return count;
  }

  /** Some face that an infinite ray crosses, to make it a segment: the one that it closes on fastest. */
  private anyHit(point: Float64Array, direction: Float64Array, held: HeldFaces): number {
    const { min, max, slotCount } = this.model.constraints;
    const rates = this.products(direction);
    let fastest = 0;
    let hit = -1;
    for (let row = 0; row < slotCount; row++) {
      const rate = Math.abs(rates[row]);
      if (rate <= fastest || !Number.isFinite(rates[row] > 0 ? max[row] : min[row]) || held.holds(row)) continue;
      const step = this.stepTo(row, point, direction);
      if (step === Infinity) continue;
      fastest = rate;
      hit = row;
      this.hitStep = step;
    }
    return hit;
  }

  private earliestOf(
    count: number,
    point: Float64Array,
    direction: Float64Array,
    held: HeldFaces,
    hit: number,
  ): number {
    const { outside } = this;
    let earliest = hit;
    for (let k = 0; k < count; k++) {
      if (held.holds(outside[k])) continue;
      const step = this.stepTo(outside[k], point, direction);
      if (step >= this.hitStep) continue;
      this.hitStep = step;
      earliest = outside[k];
    }
    return earliest;
  }

  /** The step along the ray to a face; infinite if the ray runs along it or away from it. */
  private stepTo(row: number, point: Float64Array, direction: Float64Array): number {
    const { start, end, index, value } = this.model.matrix.rows;
    let activity = 0;
    let rate = 0;
    let size = 0;
    for (let at = start[row], stop = end[row]; at < stop; at++) {
      const term = value[at] * direction[index[at]];
      activity += value[at] * point[index[at]];
      rate += term;
      size += Math.abs(term);
    }
    if (Math.abs(rate) <= this.noise * size) return Infinity;
    const { min, max } = this.model.constraints;
    return Math.max(0, ((rate > 0 ? max[row] : min[row]) - activity) / rate);
  }

  private setTarget(point: Float64Array, direction: Float64Array): void {
    const { target, hitStep } = this;
    for (let j = 0; j < this.model.variables.slotCount; j++) target[j] = point[j] + hitStep * direction[j];
  }

  private copyFaces(): void {
    const faces = new DenseFaces(this.model, this.heap, this.share);
    this.near = new NearFaces(this.model, faces);
    this.lastPoint = new Float64Array(faces.width);
    this.target = new Float64Array(faces.width);
    this.outsideCount = -1;
  }
}
