import type { Faces, Side } from "./faces.js";
import type { WorkingSet } from "./working-set.js";

/** A unit direction that meets a face at a smaller angle than this runs along it. */
export const PARALLEL_TOLERANCE = 1e-13;

/** Finds the first face in the way of the direction in the variables' rates, and makes the move. It tests every face. */
export class RatioTest {
  /** The blocking face that was found last, if any. */
  faces: Faces | undefined = undefined;
  slot = 0;
  side: Side = 1;
  /** How far it is; 0 if the point is on it. */
  distance = Infinity;
  /** Of the faces that the point is on, the one that the direction crosses most steeply is taken. */
  private steepness = 0;

  constructor(protected readonly held: WorkingSet) {}

  /** Measures the constraints at a point that has been placed rather than moved. */
  measureRows(): void {
    for (let row = 0; row < this.held.model.constraints.slotCount; row++) this.measure(row);
  }

  /** Constraints that are held or have their levels up to date, among them all that the point is on. */
  nearRows(): Int32Array {
    const { order, count } = this.held.model.constraints;
    return order.subarray(0, count);
  }

  findFirst(): void {
    const { model, bounds, rows } = this.held;
    rows.rate.fill(0);
    for (let slot = 0; slot < model.variables.slotCount; slot++) {
      if (bounds.rate[slot] !== 0) model.matrix.columns.addTo(slot, bounds.rate[slot], rows.rate);
    }
    this.search();
  }

  /** Skips the face just found, which has proved to depend on the held ones, and finds the next. */
  findNext(): void {
    (this.faces as Faces).rate[this.slot] = 0;
    this.search();
  }

  move(): void {
    this.slide(this.held.bounds);
    this.slideRows();
    const faces = this.faces as Faces;
    faces.level[this.slot] = faces.bound(this.slot, this.side);
  }

  protected searchRows(): void {
    this.considerAll(this.held.rows);
  }

  protected slideRows(): void {
    this.slide(this.held.rows);
  }

  protected search(): void {
    this.faces = undefined;
    this.distance = Infinity;
    this.steepness = 0;
    this.considerAll(this.held.bounds);
    this.searchRows();
  }

  protected measure(row: number): void {
    const { model, bounds, rows } = this.held;
    rows.level[row] = model.matrix.rows.dot(row, bounds.level);
    this.held.measureLength(row);
  }

  /** Takes a face if it is the first so far. False if it is not in the way at all. */
  protected consider(faces: Faces, slot: number): boolean {
    const rate = faces.rate[slot];
    const side = rate > 0 ? 1 : -1;
    const bound = faces.bound(slot, side);
    if (side * rate <= PARALLEL_TOLERANCE * faces.length[slot] || !Number.isFinite(bound) || faces.holds(slot, side))
      return false;
    const slack = side * (bound - faces.level[slot]);
    const distance = slack <= faces.margin(slot, bound) ? 0 : slack / (side * rate);
    if (distance > this.distance) return true;
    const steepness = (side * rate) / faces.length[slot];
    if (distance === this.distance && steepness <= this.steepness) return true;
    this.faces = faces;
    this.slot = slot;
    this.side = side;
    this.distance = distance;
    this.steepness = steepness;
    return true;
  }

  private considerAll(faces: Faces): void {
    const { rate, catalog } = faces;
    for (let slot = 0; slot < catalog.slotCount; slot++) if (rate[slot] !== 0) this.consider(faces, slot);
  }

  private slide({ level, rate, catalog }: Faces): void {
    const { distance } = this;
    for (let slot = 0; slot < catalog.slotCount; slot++) level[slot] += distance * rate[slot];
  }
}
