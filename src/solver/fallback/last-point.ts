import { resized } from "../../linalg/arrays.js";
import type { Changes } from "../../model/changes.js";
import type { Model } from "../../model/model.js";
import { boundsHold, penaltiesAt, rowHoldsInAnyUnit } from "../proof/point-check.js";
import type { Solution } from "../solution.js";
import { isCredible, LATE } from "./late-point.js";

/** The part of a `feasible` solution that tells of its point. */
export type PointAnswer = Pick<Solution, "x" | "objective" | "violations">;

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

  noteChanges({ variables, constraints }: Changes, seq: number): void {
    if (this.rowChangedAt.length < constraints.marks.length)
      this.rowChangedAt = resized(this.rowChangedAt, constraints.marks.length);
    for (let k = 0; k < constraints.count; k++) this.rowChangedAt[constraints.slots[k]] = seq;
    if (variables.turnover > 0) this.reshapedAt = seq;
  }

  /** The point, moved inside the variables' bounds and to whole numbers where they must be, if that is feasible for the model as it stands. */
  answerFor(model: Model): PointAnswer | undefined {
    const point = this.feasibleIn(model);
    if (!point) return undefined;
    const answer = { x: model.variables.inOrder(point), objective: model.objectiveAt(point) };
    if (model.softCount === 0) return answer;
    const { amount, violations } = penaltiesAt(model, point);
    return { ...answer, objective: answer.objective + amount, violations };
  }

  /** By slot. */
  private feasibleIn(model: Model): Float64Array | undefined {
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
      const isWhole = variables.integer[slot] !== 0;
      if (boundsHold(model, slot, point[slot], 0) && (!isWhole || Number.isInteger(point[slot]))) continue;
      if (!isWhole) point[slot] = Math.min(max, Math.max(min, point[slot]));
      else if (Math.ceil(min) > max) return undefined;
      else point[slot] = Math.min(Math.floor(max), Math.max(Math.ceil(min), Math.round(point[slot])));
      checkAll = true;
    }
    for (let row = 0; row < constraints.slotCount; row++) {
      const changed = checkAll || (row < rowChangedAt.length && rowChangedAt[row] > seq);
      if (changed && !rowHoldsInAnyUnit(model, row, point, LATE.tolerance)) return undefined;
    }
    const largest = point.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    return isCredible(model, point, largest) ? point : undefined;
  }
}
