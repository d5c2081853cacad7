import type { Heap } from "../../../linalg/heap.js";
import { UpdatedQr } from "../../../linalg/updated-qr.js";
import { norm } from "../../../linalg/vectors.js";
import { Change, type Changes } from "../../../model/changes.js";
import type { Model } from "../../../model/model.js";
import { Faces, type Side } from "./faces.js";

/** A normal at a smaller angle than this to the span of the held ones depends on them. */
const DEPENDENT = 1e-13;
/** Relative to its largest term, how far a held constraint may be from its bound and still be held. */
const DRIFT = 1e-9;
/** Rounding error in Q grows as the square root of the number of updates. After this many it is a tenth of `DEPENDENT`. */
const UPDATE_LIMIT = 5000;
/** A free variable this near to a bound is reported at it. */
const ROUNDING = 1e-14;

/**
 * The faces that the climber holds on to: independent, and all through the point. A held bound takes its variable out
 * of the problem, so the factorization is only of the held constraints' normals over the free variables.
 */
export class WorkingSet {
  readonly bounds: Faces;
  readonly rows: Faces;
  readonly qr: UpdatedQr;
  /** The slot of each row of the factorization. */
  readonly freeVariables: number[] = [];
  /** The slot of each column of the factorization. */
  readonly heldRows: number[] = [];
  /** By variable slot, the objective as a gain, of length 1. */
  gain = new Float64Array(0);
  /** Scratch vectors, by row and by column of the factorization. Any change of the set overwrites them. */
  byPlace = new Float64Array(0);
  byColumn = new Float64Array(0);
  private places = new Int32Array(0);
  /** How far `review` has come: first through the held rows from the last one down, then through the variables. */
  private rowsToReview = 0;
  private variablesToReview = 0;
  /** Faces released since the factorization was started. */
  private updateCount = 0;

  constructor(
    readonly model: Model,
    heap: Heap,
  ) {
    this.qr = new UpdatedQr(heap);
    this.bounds = new Faces(model.variables);
    this.rows = new Faces(model.constraints);
    this.grow();
    this.rows.length.fill(Number.NaN);
    this.startReview();
  }

  absorbChanges({ variables, constraints }: Changes): void {
    const { bounds, rows } = this;
    this.grow();
    if (this.updateCount > UPDATE_LIMIT + 10 * this.model.variables.count) this.clear();
    for (let k = 0; k < constraints.count; k++) {
      const row = constraints.slots[k];
      if (!(constraints.marks[row] & (Change.identity | Change.terms))) continue;
      rows.length[row] = Number.NaN;
      if (rows.side[row] !== 0) rows.outdated[row] = 1;
    }
    for (let k = 0; k < variables.count; k++) {
      const slot = variables.slots[k];
      if (!(variables.marks[slot] & Change.identity)) continue;
      if (bounds.place[slot] >= 0) bounds.outdated[slot] = 1;
      bounds.level[slot] = bounds.weight[slot] = 0;
      // Removing a variable removes its terms without marking their rows as changed.
      rows.length.fill(Number.NaN);
    }
    this.startReview();
  }

  /** The length of a constraint's normal is NaN from a change until it is needed. */
  measureLength(row: number): void {
    if (!Number.isNaN(this.rows.length[row])) return;
    const { start, end, value } = this.model.matrix.rows;
    this.rows.length[row] = norm(value, start[row], end[row]);
  }

  startReview(): void {
    this.rowsToReview = this.heldRows.length;
    this.variablesToReview = this.model.variables.slotCount;
  }

  /** Lets go of faces that have changed or that the point has left, one a call. True once there are none. */
  review(): boolean {
    const { bounds, rows } = this;
    while (this.rowsToReview > 0) {
      const row = this.heldRows[--this.rowsToReview];
      const side = rows.outdated[row] ? 0 : this.measureRow(row);
      if (side === 0) {
        this.release(rows, row);
        return false;
      }
      rows.side[row] = side;
    }
    for (; this.variablesToReview > 0; this.variablesToReview--) {
      const slot = this.variablesToReview - 1;
      if (bounds.outdated[slot]) {
        this.removeVariable(slot);
        return false;
      }
      if (bounds.place[slot] >= 0) continue;
      bounds.side[slot] = bounds.sideAt(slot, bounds.level[slot]);
      if (bounds.side[slot] !== 0) bounds.level[slot] = bounds.bound(slot, bounds.side[slot]);
      else if (this.model.variables.nameAt[slot] !== undefined) {
        this.release(bounds, slot);
        return false;
      }
    }
    return true;
  }

  /** Takes hold of a face, unless it depends on those held. */
  hold(faces: Faces, slot: number, side: Side): boolean {
    if (!(faces === this.rows ? this.addColumn(slot) : this.removeRow(slot, DEPENDENT))) return false;
    faces.side[slot] = side;
    faces.weight[slot] = 0;
    faces.level[slot] = faces.bound(slot, side);
    return true;
  }

  release(faces: Faces, slot: number): void {
    this.updateCount++;
    faces.side[slot] = faces.multiplier[slot] = 0;
    if (faces === this.rows) this.removeColumn(slot);
    else this.addRow(slot);
  }

  /** Drops the factorization with the rounding that it has gathered. The climb finds its faces again. */
  clear(): void {
    for (const faces of [this.bounds, this.rows]) {
      for (const array of [faces.side, faces.outdated, faces.multiplier, faces.weight]) array.fill(0);
      faces.place.fill(-1);
    }
    this.freeVariables.length = this.heldRows.length = 0;
    this.qr.clear();
    this.updateCount = 0;
    this.startReview();
  }

  /** Removes the rounding error of many steps, by the shortest move that puts the point on its held constraints. */
  projectPoint(): void {
    const { bounds, rows, heldRows, freeVariables, byColumn, byPlace } = this;
    for (let column = 0; column < heldRows.length; column++) {
      const row = heldRows[column];
      byColumn[column] = rows.bound(row, rows.side[row]) - this.model.matrix.rows.dot(row, bounds.level);
    }
    this.qr.shortestWith(byColumn, byPlace);
    for (let place = 0; place < freeVariables.length; place++) {
      const slot = freeVariables[place];
      const level = bounds.level[slot] + byPlace[place];
      const side = bounds.sideAt(slot, level);
      const isAtBound = side !== 0 && Math.abs(level - bounds.bound(slot, side)) < ROUNDING;
      bounds.level[slot] = isAtBound ? bounds.bound(slot, side) : level;
    }
  }

  /** The side of a held constraint that the point is on now, or 0. */
  private measureRow(row: number): Side | 0 {
    const { start, end, index, value } = this.model.matrix.rows;
    const point = this.bounds.level;
    let activity = 0;
    let largest = 0;
    for (let at = start[row]; at < end[row]; at++) {
      const term = value[at] * point[index[at]];
      activity += term;
      largest = Math.max(largest, Math.abs(term));
    }
    this.measureLength(row);
    return this.rows.sideAt(row, activity, DRIFT * largest);
  }

  /** Removes a deleted variable's row or, if the columns would become dependent, first the constraint most to blame. */
  private removeVariable(slot: number): void {
    const { bounds, byPlace, byColumn, heldRows } = this;
    if (this.removeRow(slot, 1e-8)) {
      bounds.outdated[slot] = 0;
      return;
    }
    byPlace.fill(0);
    byPlace[bounds.place[slot]] = 1;
    this.qr.fit(byPlace, byColumn);
    let largest = 0;
    for (let column = 1; column < heldRows.length; column++) {
      if (Math.abs(byColumn[column]) > Math.abs(byColumn[largest])) largest = column;
    }
    this.release(this.rows, heldRows[largest]);
  }

  private addColumn(row: number): boolean {
    const { start, end, index, value } = this.model.matrix.rows;
    const { places, byPlace } = this;
    let count = 0;
    for (let at = start[row]; at < end[row]; at++) {
      const place = this.bounds.place[index[at]];
      if (place < 0) continue;
      places[count] = place;
      byPlace[count++] = value[at];
    }
    this.measureLength(row);
    if (!this.qr.appendColumn(places, byPlace, count, DEPENDENT * norm(byPlace, 0, count))) return false;
    this.rows.place[row] = this.heldRows.push(row) - 1;
    return true;
  }

  private removeColumn(row: number): void {
    const { heldRows } = this;
    const { place, outdated } = this.rows;
    this.qr.removeColumn(place[row]);
    for (let column = place[row]; column + 1 < heldRows.length; column++) {
      heldRows[column] = heldRows[column + 1];
      place[heldRows[column]] = column;
    }
    heldRows.pop();
    place[row] = -1;
    outdated[row] = 0;
  }

  private addRow(slot: number): void {
    const { start, end, index, value } = this.model.matrix.columns;
    const { byColumn } = this;
    const { place } = this.rows;
    byColumn.fill(0, 0, this.heldRows.length);
    for (let at = start[slot]; at < end[slot]; at++) if (place[index[at]] >= 0) byColumn[place[index[at]]] = value[at];
    this.qr.appendRow(byColumn, this.gain[slot]);
    this.bounds.place[slot] = this.freeVariables.push(slot) - 1;
  }

  private removeRow(slot: number, tolerance: number): boolean {
    const { freeVariables } = this;
    const { place } = this.bounds;
    if (!this.qr.removeRow(place[slot], tolerance)) return false;
    const moved = freeVariables.pop() as number;
    if (moved !== slot) freeVariables[place[slot]] = moved;
    place[moved] = place[slot];
    place[slot] = -1;
    return true;
  }

  private grow(): void {
    this.bounds.grow();
    this.rows.grow();
    this.qr.reserve(this.model.variables.slotCount);
    const capacity = this.bounds.side.length;
    if (capacity === this.gain.length) return;
    this.gain = new Float64Array(capacity);
    this.byPlace = new Float64Array(capacity);
    this.byColumn = new Float64Array(capacity);
    this.places = new Int32Array(capacity);
  }
}
