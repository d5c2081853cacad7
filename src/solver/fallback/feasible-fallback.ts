import { NO_FLOATS, resized } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import type { Model } from "../../model/model.js";
import type { LocalImage } from "../local-image/local-image.js";
import type { Feasibility } from "../proof/feasibility.js";
import { penaltiesAt } from "../proof/point-check.js";
import { isCredible, LATE } from "./late-point.js";
import { Repair } from "./repair.js";

/** Every so many answers, the average moves this share of the way to the newest. */
const AVERAGE_EVERY = 8;
const AVERAGE_SHARE = 0.05;

/**
 * Finds a feasible point when the deadline comes while the simplex is off the surface. It looks along the segments from
 * the simplex's point to three places that are often inside: the last feasible answer, an average of earlier ones, and
 * the origin. Failing that, it tries to repair the simplex's point. Points are by slot.
 */
export class FeasibleFallback {
  private last = NO_FLOATS;
  private average = NO_FLOATS;
  private candidate = NO_FLOATS;
  private fromPoint = NO_FLOATS;
  private remembered = 0;
  private readonly repair: Repair;

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
    private readonly feasibility: Feasibility,
  ) {
    this.repair = new Repair(model, heap, feasibility);
  }

  remember(point: Float64Array): void {
    this.fit(point.length);
    const { average } = this;
    this.heap.sparse.denseCopy(point.byteOffset, point.length, this.last.byteOffset);
    if (this.remembered++ % AVERAGE_EVERY !== 0) return;
    const share = Math.max(AVERAGE_SHARE, AVERAGE_EVERY / (this.remembered - 1 + AVERAGE_EVERY));
    for (let j = 0; j < point.length; j++) average[j] += share * (point[j] - average[j]);
  }

  /** Replaces `point` by the best feasible point to be had at once, which may be itself. False if there is none. */
  find(point: Float64Array, image: LocalImage | undefined): boolean {
    const { model, feasibility } = this;
    if (!this.improve(point, image) || !isCredible(model, point, feasibility.largestValueOf(point))) return false;
    // Penalties are read from the last point that was checked, which may have been another.
    return model.softCount === 0 || feasibility.holds(point, LATE);
  }

  private improve(point: Float64Array, image: LocalImage | undefined): boolean {
    const { model, feasibility } = this;
    this.fit(point.length);
    const { candidate } = this;
    const gain = (to: Float64Array): number => this.merit(to) - this.merit(point);
    if (feasibility.holds(point, LATE)) {
      this.clamp(this.last, candidate);
      if (this.remembered > 0 && gain(candidate) > 0 && feasibility.holds(candidate, LATE)) point.set(candidate);
      return true;
    }

    const activities = (of: Float64Array): Float64Array => image?.products(of) ?? feasibility.activities(of);
    this.clamp(point, point);
    if (this.fromPoint.length < model.constraints.slotCount)
      this.fromPoint = new Float64Array(model.constraints.min.length);
    this.fromPoint.set(activities(point).subarray(0, model.constraints.slotCount));
    for (const anchor of this.remembered > 0 ? [this.last, this.average, undefined] : [undefined]) {
      this.clamp(anchor ?? candidate.fill(0), candidate);
      const share = this.feasibleShare(activities(candidate), gain(candidate) > 0);
      if (share < 0) continue;
      if (share < 1) for (let j = 0; j < point.length; j++) candidate[j] = point[j] + share * (candidate[j] - point[j]);
      if (!feasibility.holds(candidate, LATE)) continue;
      point.set(candidate);
      return true;
    }
    // Dense faces lock every variable, and are many to look through.
    return !image && this.repair.mend(point);
  }

  /** The objective with its penalties, signed so that more is better. */
  private merit(point: Float64Array): number {
    const { model } = this;
    const penalties = model.softCount > 0 ? penaltiesAt(model, point).amount : 0;
    return (model.sense === "max" ? 1 : -1) * (this.feasibility.objectiveAt(point) + penalties);
  }

  /** The least, or greatest, share of the way from the point to the anchor at which every constraint holds, or -1. */
  private feasibleShare(fromAnchor: Float64Array, greatest: boolean): number {
    const { min, max, cost: penalty, slotCount } = this.model.constraints;
    const { fromPoint } = this;
    let least = 0;
    let most = 1;
    for (let row = 0; row < slotCount; row++) {
      if (penalty[row] > 0) continue;
      const here = fromPoint[row];
      const there = fromAnchor[row];
      const near = 0.1 * LATE.tolerance * Math.max(1, Math.abs(there));
      const hereBeyond = here < min[row] - near ? min[row] : here > max[row] + near ? max[row] : here;
      const thereBeyond = there < min[row] - near ? min[row] : there > max[row] + near ? max[row] : there;
      if (hereBeyond === here && thereBeyond === there) continue;
      if (hereBeyond === thereBeyond && hereBeyond !== here && thereBeyond !== there) return -1;
      if (hereBeyond !== here) least = Math.max(least, Math.min(1, (hereBeyond - here) / (there - here)));
      if (thereBeyond !== there) most = Math.min(most, Math.max(0, (thereBeyond - here) / (there - here)));
      if (least > most + 1e-9) return -1;
    }
    return greatest ? most : least;
  }

  private clamp(source: Float64Array, target: Float64Array): void {
    const { min, max, slotCount } = this.model.variables;
    for (let j = 0; j < slotCount; j++) target[j] = Math.max(min[j], Math.min(max[j], source[j]));
  }

  private fit(capacity: number): void {
    if (this.last.length === capacity) return;
    this.last = this.heap.resized(this.last, capacity);
    this.average = resized(this.average, capacity);
    this.candidate = this.heap.renewed(this.candidate, capacity);
  }
}
