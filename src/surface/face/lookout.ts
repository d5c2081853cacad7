import type { Faces, Side } from "./faces.js";
import type { WorkingSet } from "./working-set.js";

/** A unit direction that meets a face at a smaller angle than this runs along it. */
export const GRAZING = 1e-13;

/** Finds the first face in the way of the direction in the variables' rates, and makes the move. */
export class Lookout {
  /** The face that the last look found, if any. */
  faces: Faces | undefined = undefined;
  slot = 0;
  side: Side = 1;
  /** How far it is; 0 if the point is on it. */
  distance = Infinity;
  /** Of the faces that the point is on, the one that the direction crosses most steeply is taken. */
  private steepness = 0;

  constructor(private readonly held: WorkingSet) {}

  /** Measures the constraints at a point that has been placed rather than moved. */
  survey(): void {
    const { model, bounds, rows } = this.held;
    for (let row = 0; row < model.constraints.slotCount; row++) {
      rows.level[row] = model.matrix.rows.dot(row, bounds.level);
      this.held.rowLength(row);
    }
  }

  look(): void {
    const { model, bounds, rows } = this.held;
    this.faces = undefined;
    this.distance = Infinity;
    this.steepness = 0;
    rows.rate.fill(0);
    for (let slot = 0; slot < model.variables.slotCount; slot++) {
      if (bounds.rate[slot] === 0) continue;
      model.matrix.columns.addTo(slot, bounds.rate[slot], rows.rate);
      this.consider(bounds, slot);
    }
    for (let row = 0; row < model.constraints.slotCount; row++) if (rows.rate[row] !== 0) this.consider(rows, row);
  }

  /** Overlooks the face just found, which has proved to depend on the held ones, and finds the next. */
  lookPast(): void {
    const { bounds, rows } = this.held;
    (this.faces as Faces).rate[this.slot] = 0;
    this.faces = undefined;
    this.distance = Infinity;
    this.steepness = 0;
    for (const faces of [bounds, rows]) {
      for (let slot = 0; slot < faces.catalog.slotCount; slot++) this.consider(faces, slot);
    }
  }

  move(): void {
    const { bounds, rows } = this.held;
    for (const { level, rate, catalog } of [bounds, rows]) {
      for (let slot = 0; slot < catalog.slotCount; slot++) level[slot] += this.distance * rate[slot];
    }
    const faces = this.faces as Faces;
    faces.level[this.slot] = faces.bound(this.slot, this.side);
  }

  private consider(faces: Faces, slot: number): void {
    const rate = faces.rate[slot];
    const side = rate > 0 ? 1 : -1;
    const bound = faces.bound(slot, side);
    const steepness = (side * rate) / faces.length[slot];
    if (!(steepness > GRAZING) || !Number.isFinite(bound) || faces.side[slot] === side) return;
    if (faces.side[slot] !== 0 && faces.isEquality(slot)) return;
    const slack = side * (bound - faces.level[slot]);
    const distance = slack <= faces.margin(slot, bound) ? 0 : slack / (side * rate);
    if (distance > this.distance || (distance === this.distance && steepness <= this.steepness)) return;
    this.faces = faces;
    this.slot = slot;
    this.side = side;
    this.distance = distance;
    this.steepness = steepness;
  }
}
