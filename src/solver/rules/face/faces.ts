import { resized, roomFor } from "../../../linalg/arrays.js";
import type { Catalog } from "../../../model/catalog.js";

/** The bound that a face stands for: 1 is the upper one, -1 the lower one. It is the sign of the outward normal. */
export type Side = 1 | -1;

/** The faces of one kind, the variables' bounds or the constraints, with what a climber knows of each slot. */
export class Faces {
  /** The side that the climber holds on to, or 0. */
  side = new Int8Array(0);
  /** Where the slot stands in the factorization, or -1: free variables are its rows, held constraints its columns. */
  place = new Int32Array(0);
  /** 1 where the factorization holds what the model has since replaced. */
  outdated = new Uint8Array(0);
  /** The length of the normal. */
  length = new Float64Array(0);
  /** The variable's value, or the constraint's activity, at the point. */
  level = new Float64Array(0);
  /** How fast the level changes along the direction. */
  rate = new Float64Array(0);
  /** The multipliers with which the held normals come nearest to the objective. */
  multiplier = new Float64Array(0);
  /** Multipliers, times their sides, that are never negative: the iterate of the non-negative least squares. */
  weight = new Float64Array(0);

  constructor(readonly catalog: Catalog) {}

  /** Makes room for every slot of the catalog. */
  grow(): void {
    if (this.catalog.slotCount <= this.side.length) return;
    const capacity = roomFor(this.catalog.slotCount);
    this.side = resized(this.side, capacity);
    this.place = resized(this.place, capacity, -1);
    this.outdated = resized(this.outdated, capacity);
    this.length = resized(this.length, capacity, 1);
    this.level = resized(this.level, capacity);
    this.rate = resized(this.rate, capacity);
    this.multiplier = resized(this.multiplier, capacity);
    this.weight = resized(this.weight, capacity);
  }

  bound(slot: number, side: number): number {
    return side > 0 ? this.catalog.max[slot] : this.catalog.min[slot];
  }

  /** Whether both sides are one face, so that a multiplier of either sign will do. */
  isEquality(slot: number): boolean {
    return this.catalog.min[slot] === this.catalog.max[slot];
  }

  holds(slot: number, side: Side): boolean {
    return this.side[slot] === side || (this.side[slot] !== 0 && this.isEquality(slot));
  }

  /** The slack below which the point counts as lying on a face. */
  margin(slot: number, bound: number): number {
    return 1e-11 * (Math.abs(bound) + Math.min(1, this.length[slot]));
  }

  /** The side that a level lies on, or beyond, to within the margin and `noise`; the held side if both. Else 0. */
  sideAt(slot: number, level: number, noise = 0): Side | 0 {
    const first = this.side[slot] > 0 ? 1 : -1;
    if (this.touches(slot, first, level, noise)) return first;
    const second = first > 0 ? -1 : 1;
    return this.touches(slot, second, level, noise) ? second : 0;
  }

  private touches(slot: number, side: Side, level: number, noise: number): boolean {
    const bound = this.bound(slot, side);
    return Number.isFinite(bound) && side * (bound - level) <= this.margin(slot, bound) + noise;
  }
}
