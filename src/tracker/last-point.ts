import { resized } from "../linalg/arrays.js";
import { Change } from "../model/catalog.js";
import type { Model } from "../model/model.js";
import { boundsHold, roundingHidesRow, rowHolds } from "../solver/proof/point-check.js";

/** Rounding at a point with a value this large can hide that a constraint is missed. */
const HUGE = 1e10;

/** The newest point that the solver reported, for a late answer while the solver itself is busy or on another thread. */
export class LastPoint {
  private x: Float64Array | undefined = undefined;
  private names: readonly string[] = [];
  private seq = 0;
  /** By slot, the `seq` at which a constraint last changed. Rows that are older than the point need no check. */
  private rowChangedAt = new Float64Array(0);
  /** The last `seq` at which rows may have changed unmarked: a new model, or variables that came or went. */
  private reshapedAt = 0;

  remember(x: Float64Array, names: readonly string[], seq: number): void {
    this.x = x;
    this.names = names;
    this.seq = seq;
  }

  noteUnknownChanges(seq: number): void {
    this.reshapedAt = seq;
  }

  /** Reads, and then clears, the model's record of what changed. */
  noteMarkedChanges(model: Model, seq: number): void {
    const { variables, constraints } = model;
    if (this.rowChangedAt.length < constraints.slotCount) {
      this.rowChangedAt = resized(this.rowChangedAt, constraints.min.length);
    }
    for (let k = 0; k < constraints.changedCount; k++) this.rowChangedAt[constraints.changedSlots[k]] = seq;
    for (let k = 0; k < variables.changedCount; k++) {
      if (variables.changes[variables.changedSlots[k]] & Change.identity) this.reshapedAt = seq;
    }
    model.forgetChanges();
  }

  /** The point by slot, moved inside the variables' bounds, if that is feasible for the model as it stands. */
  feasibleIn(model: Model): Float64Array | undefined {
    const { x, names, rowChangedAt, seq } = this;
    if (!x) return undefined;
    const { variables, constraints } = model;
    const point = new Float64Array(variables.slotCount);
    for (let k = 0; k < names.length; k++) {
      const slot = variables.slotOf(names[k]);
      if (slot >= 0) point[slot] = x[k];
    }
    let checkAll = this.reshapedAt > seq;
    for (let slot = 0; slot < point.length; slot++) {
      const min = variables.min[slot];
      const max = variables.max[slot];
      if (min > max) return undefined;
      if (boundsHold(model, slot, point[slot])) continue;
      point[slot] = Math.min(max, Math.max(min, point[slot]));
      checkAll = true;
    }
    for (let row = 0; row < constraints.slotCount; row++) {
      const changed = checkAll || (row < rowChangedAt.length && rowChangedAt[row] > seq);
      if (changed && !rowHolds(model, row, point)) return undefined;
    }
    const isHuge = point.some((value) => Math.abs(value) >= HUGE);
    return isHuge && roundingHidesRow(model, point) ? undefined : point;
  }
}
