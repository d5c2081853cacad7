import { NO_FLOATS, NO_INTS } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import type { Catalog } from "../../model/catalog.js";
import type { Changes } from "../../model/changes.js";
import type { NameSet } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import { isTallAndDense } from "../../model/shape.js";
import { Clearances } from "./clearances.js";
import { boundsHold, missOf, type Penalties, penaltiesAt, rowHolds, rowHoldsInAnyUnit } from "./point-check.js";
import type { ProofKernel } from "./proof-kernel.js";
import type { ProofTolerances } from "./tolerances.js";

/** A value this close to a bound, relative to its size, counts as lying on it. */
const ON_BOUND = 1e-8;

/** Checks whole points against the model's own numbers. Points are indexed by slot and must be on the heap. */
export class Feasibility {
  private activity = NO_FLOATS;
  /** The first `rowCount` include every constraint that the last point missed. Their activities are known. */
  private rows = NO_INTS;
  private rowCount = 0;
  private columns = NO_INTS;
  private clearances: Clearances | undefined = undefined;
  private readonly kernel: ProofKernel;

  constructor(
    private readonly model: Model,
    private readonly heap: Heap,
  ) {
    this.kernel = heap.kernel("proof");
    this.fit();
  }

  absorbChanges(changes: Changes): void {
    const { model, clearances } = this;
    this.fit(clearances !== undefined && isTallAndDense(model, true) && clearances.absorbChanges(changes));
  }

  private fit(keepsClearances = false): void {
    const { model, heap, clearances } = this;
    const { variables, constraints } = model;
    if (this.columns.length < variables.slotCount) this.columns = heap.renewed(this.columns, variables.min.length);
    if (this.rows.length < constraints.slotCount) {
      this.rows = heap.renewed(this.rows, constraints.min.length);
      this.activity = heap.renewed(this.activity, constraints.min.length);
    }
    if (keepsClearances) return;
    const isTall = isTallAndDense(model, clearances !== undefined);
    clearances?.heap.releaseAll();
    this.clearances = isTall ? new Clearances(model, ON_BOUND, heap.branch()) : undefined;
  }

  /** Upkeep for idle time. */
  prepare(): void {
    this.clearances?.prepare();
  }

  /** With `exactBounds`, a point that is just beyond some variable's bound is first moved onto it. NaN never holds. */
  holds(point: Float64Array, { tolerance, exactBounds, isUnitFree }: ProofTolerances): boolean {
    const { model, columns, rows, activity } = this;
    const { variables, constraints } = model;
    for (let k = this.kernel.listOutside(variables.at, point.byteOffset, 0, columns.byteOffset) - 1; k >= 0; k--) {
      const j = columns[k];
      if (!boundsHold(model, j, point[j], tolerance)) return false;
      if (exactBounds) point[j] = Math.max(variables.min[j], Math.min(variables.max[j], point[j]));
    }
    const alwaysAllowed = isUnitFree ? 0 : tolerance;
    const meets = isUnitFree ? rowHoldsInAnyUnit : rowHolds;
    this.listRows(point, model.softCount > 0 ? 0 : alwaysAllowed);
    const { min, max } = constraints;
    for (let k = 0; k < this.rowCount; k++) {
      const row = rows[k];
      if (missOf(activity[row], min[row], max[row], alwaysAllowed) !== 0 && !meets(model, row, point, tolerance))
        return false;
    }
    return true;
  }

  /** For the last point that held, whose objective without them is `costs`. */
  penaltiesAt(point: Float64Array, costs: number): Penalties {
    return penaltiesAt(this.model, point, costs, this.rows.subarray(0, this.rowCount));
  }

  /** Without penalties. */
  objectiveAt(point: Float64Array): number {
    const { offset, variables } = this.model;
    return offset + this.heap.sparse.denseDot(variables.cost.byteOffset, point.byteOffset, variables.slotCount);
  }

  largestValueOf(point: Float64Array): number {
    return this.kernel.largestOf(point.byteOffset, this.model.variables.slotCount);
  }

  /** A · vector by constraint slot, good until the next call. */
  activities(vector: Float64Array): Float64Array {
    const { variables, constraints, matrix } = this.model;
    const { activity } = this;
    this.heap.sparse.multiply(
      matrix.columns.at,
      vector.byteOffset,
      variables.slotCount,
      activity.byteOffset,
      constraints.slotCount,
    );
    return activity;
  }

  /** The constraints and bounds that a point lies on. */
  activeAt(point: Float64Array): NameSet {
    const { variables, constraints } = this.model;
    this.listRows(point, Infinity);
    const near = this.clearances && this.rows.slice(0, this.rowCount);
    near?.sort((a, b) => constraints.positionOf(a) - constraints.positionOf(b));
    return { constraints: namesOnBounds(constraints, this.activity, near), variables: namesOnBounds(variables, point) };
  }

  private listRows(point: Float64Array, tolerance: number): void {
    const { model, kernel, clearances, rows, activity } = this;
    if (clearances) {
      this.rowCount = clearances.listNear(point, rows);
      kernel.multiplyListed(
        model.matrix.rows.at,
        rows.byteOffset,
        this.rowCount,
        point.byteOffset,
        activity.byteOffset,
      );
    } else {
      this.activities(point);
      this.rowCount = kernel.listOutside(model.constraints.at, activity.byteOffset, tolerance, rows.byteOffset);
    }
  }
}

/** Of the given slots, or else of all. */
function namesOnBounds(
  { nameAt, order, count, min, max }: Catalog,
  values: Float64Array,
  slots?: Int32Array,
): string[] {
  const names: string[] = [];
  for (const slot of slots ?? order.subarray(0, count)) {
    const near = ON_BOUND * Math.max(1, Math.abs(values[slot]));
    if (values[slot] - min[slot] <= near || max[slot] - values[slot] <= near) names.push(nameAt[slot] as string);
  }
  return names;
}
