import { NO_FLOATS, NO_INTS, NO_SINGLES } from "../../linalg/arrays.js";
import type { Heap } from "../../linalg/heap.js";
import { newRecord } from "../../linalg/record.js";
import type { At } from "../../linalg/sparse-kernel.js";
import { Change, type Changes } from "../../model/changes.js";
import type { Model } from "../../model/model.js";
import { modelRecord, type ProofKernel } from "./proof-kernel.js";

/** Rows that share an anchor, as in the kernel. */
const BLOCK = 256;

/**
 * The proof's argument for the far faces of a tall, dense model. Each block of constraints has an anchor, which is some
 * earlier point, and each constraint a clearance: a distance that its face is sure to be from that anchor. A point nearer
 * to the anchor than that meets the constraint. The other faces are measured, in single precision and less the largest
 * possible rounding error, and the few that are then still in doubt are for the caller to check against the model.
 */
export class Clearances {
  private readonly kernel: ProofKernel;
  private readonly modelRecord: At;
  private readonly record: At;
  private readonly width: number;
  private readonly normals: Float32Array;
  private readonly clearance: Float32Array;
  private readonly lastPoint: Float64Array;
  /** The length of the list for `lastPoint`, or -1 if a face has changed since. */
  private listed = -1;

  /** A constraint within `margin` of a bound counts as near. `heap` is for its arrays alone. */
  constructor(
    private readonly model: Model,
    private readonly margin: number,
    readonly heap: Heap,
  ) {
    const { constraints, variables } = model;
    const blocks = Math.ceil((1.125 * constraints.slotCount) / BLOCK);
    const height = blocks * BLOCK;
    const width = (variables.slotCount + 3) & ~3;
    const limits = heap.allocate(NO_SINGLES, 2 * height);
    for (let at = 2 * constraints.slotCount; at < limits.length; at++) limits[at] = at % 2 ? Infinity : -Infinity;
    this.kernel = heap.kernel("proof");
    this.modelRecord = modelRecord(model, heap);
    this.width = width;
    this.normals = heap.allocate(NO_SINGLES, height * width);
    this.clearance = heap.allocate(NO_SINGLES, height);
    this.lastPoint = heap.allocate(NO_FLOATS, width);
    this.record = newRecord(heap, {
      width,
      normals: this.normals,
      limits,
      inverseNorm: heap.allocate(NO_FLOATS, height),
      clearance: this.clearance,
      anchors: heap.allocate(NO_SINGLES, blocks * width),
      anchorError: heap.allocate(NO_SINGLES, blocks),
      measured: heap.allocate(NO_INTS, blocks),
      point: heap.allocate(NO_SINGLES, width),
      due: heap.allocate(NO_INTS, BLOCK + 3),
    });
    for (let row = 0; row < constraints.slotCount; row++) this.copy(row, Change.identity);
  }

  /** False if the model has outgrown the arrays. */
  absorbChanges({ variables, constraints }: Changes): boolean {
    const { model, normals, clearance, width } = this;
    if (model.constraints.slotCount > clearance.length || model.variables.slotCount > width) return false;
    for (let k = 0; k < variables.count; k++) {
      const column = variables.slots[k];
      if (!(variables.marks[column] & Change.identity)) continue;
      // The normals keep their old scale, which only makes the faces seem nearer.
      for (let at = column; at < normals.length; at += width) normals[at] = 0;
      clearance.fill(0);
      this.listed = -1;
    }
    const { marks, slots, count } = constraints;
    for (let k = 0; k < count; k++) this.copy(slots[k], marks[slots[k]]);
    return true;
  }

  /** Lists the rows that a point may be near or beyond, and returns how many. For the same point as last time, `rows` is not written again. */
  listNear(point: Float64Array, rows: Int32Array): number {
    const { lastPoint } = this;
    for (let j = 0; j < this.model.variables.slotCount; j++) {
      if (point[j] !== lastPoint[j]) this.listed = -1;
      lastPoint[j] = point[j];
    }
    if (this.listed < 0)
      this.listed = this.kernel.listNearRows(this.modelRecord, this.record, point.byteOffset, rows.byteOffset);
    return this.listed;
  }

  /** Upkeep for idle time. */
  prepare(): void {
    this.kernel.moveWornAnchors(this.modelRecord, this.record, this.lastPoint.byteOffset);
  }

  private copy(row: number, change: number): void {
    if (change & (Change.identity | Change.terms)) this.kernel.copyRow(this.modelRecord, this.record, row);
    this.kernel.copyLimits(this.modelRecord, this.record, row, this.margin);
    this.listed = -1;
  }
}
