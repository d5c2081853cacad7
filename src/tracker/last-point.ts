import { resized } from "../linalg/arrays.js";
import { Change } from "../model/catalog.js";
import type { Model } from "../model/model.js";

/** Half of what a result may be off by, measured against the largest term of a row. */
const TOLERANCE = 5e-7;

/** The newest feasible point that the solver gave, and whether it is still feasible some updates later. */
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

  noteNewModel(seq: number): void {
    this.reshapedAt = seq;
  }

  /** Reads, and then clears, the model's record of what changed. */
  noteUpdate(model: Model, seq: number): void {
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
      if (within(point[slot], min, max, Math.abs(point[slot]))) continue;
      point[slot] = Math.min(max, Math.max(min, point[slot]));
      checkAll = true;
    }
    for (let row = 0; row < constraints.slotCount; row++) {
      const changed = checkAll || (row < rowChangedAt.length && rowChangedAt[row] > seq);
      if (changed && !holds(model, row, point)) return undefined;
    }
    return point;
  }
}

function holds({ matrix, constraints }: Model, row: number, point: Float64Array): boolean {
  const { start, end, index, value } = matrix.rows;
  let sum = 0;
  let largest = 0;
  for (let at = start[row], stop = end[row]; at < stop; at++) {
    const term = value[at] * point[index[at]];
    sum += term;
    largest = Math.max(largest, Math.abs(term));
  }
  const min = constraints.min[row];
  const max = constraints.max[row];
  return min <= max && within(sum, min, max, largest);
}

function within(value: number, min: number, max: number, scale: number): boolean {
  const slack = TOLERANCE * Math.max(1, scale);
  return Number.isFinite(value) && value >= min - slack && value <= max + slack;
}
