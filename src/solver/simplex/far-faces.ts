import { NO_FLOATS } from "../../linalg/arrays.js";
import type { Column, Row, Slot } from "../../model/indices.js";
import { Place } from "../active-set.js";
import type { LocalImage } from "../local-image/local-image.js";
import { readEdge, readPoint } from "./readout.js";
import type { Structure } from "./structure.js";
import type { Vertex } from "./vertex.js";

/** Faces admitted at a time when the point is infeasible: the deepest few usually take care of the rest. */
const BATCH = 6;

/**
 * The faces that have no row in the working model. The local image watches them; one gets a row when the point runs
 * into it, and loses it again once the point has moved on. The factors so stay about the size of the active set.
 */
export class FarFaces {
  private point = NO_FLOATS;
  private edge = NO_FLOATS;
  private clearances = NO_FLOATS;

  constructor(
    private readonly vertex: Vertex,
    private readonly structure: Structure,
    private readonly image: LocalImage,
  ) {}

  /** Admits the faces that cut the point off most deeply. False if none does. */
  admitViolated(): boolean {
    const { image } = this;
    const { lp } = this.vertex;
    const count = image.findOutside(this.currentPoint());
    const { outside } = image;
    let admitted = 0;
    for (; admitted < BATCH; admitted++) {
      let deepest = -1;
      let depth = 0;
      for (let k = 0; k < count; k++) {
        if (!(image.distanceFrom(outside[k]) < depth) || lp.holds(outside[k])) continue;
        deepest = outside[k];
        depth = image.distanceFrom(deepest);
      }
      if (deepest < 0) break;
      this.structure.addConstraint(deepest);
    }
    return admitted > 0;
  }

  /** Admits the first face that the solved edge runs into within `length`. False if none is in the way. */
  admitFirstHit(entering: Column, way: number, length: number): boolean {
    if (length === 0) return false;
    const point = this.currentPoint();
    readEdge(this.vertex, entering, way, 0, this.edge);
    const { lp, tolerances } = this.vertex;
    const hit = this.image.firstHit(point, this.edge, length, lp, tolerances.pivot / 100);
    if (hit >= 0) this.structure.addConstraint(hit);
    return hit >= 0;
  }

  admitThrough(point: Float64Array, radius: number): void {
    for (const constraint of this.image.rowsWithin(point, radius)) {
      if (this.image.distanceFrom(constraint) >= -radius && !this.vertex.lp.holds(constraint))
        this.structure.addConstraint(constraint);
    }
  }

  /** Admits the constraints that have a place other than basic. */
  admitActive(place: Uint8Array): void {
    for (let constraint = 0; constraint < place.length; constraint++) {
      if (place[constraint] > Place.basic) this.admit(constraint);
    }
  }

  admit(constraint: Slot): void {
    const { lp } = this.vertex;
    if (!lp.holds(constraint) && lp.model.constraints.nameAt[constraint] !== undefined)
      this.structure.addConstraint(constraint);
  }

  /** Retires the inactive rows but for the nearest. The next factorization frees them. */
  dismiss(): void {
    const { vertex } = this;
    const { lp, basis } = vertex;
    if (this.clearances.length < lp.rowCount) this.clearances = new Float64Array(lp.slack.length);
    const isInactive = (row: Row): boolean => lp.constraintAt[row] >= 0 && basis.position[lp.slack[row]] >= 0;
    let count = 0;
    for (let row = 0; row < lp.rowCount; row++)
      if (isInactive(row)) this.clearances[count++] = -vertex.excess(lp.slack[row]);
    const kept = 8 + lp.model.variables.count;
    if (count <= kept) return;
    // Faces through the point always stay, or a degenerate corner could admit and dismiss them for ever.
    const cutoff = Math.max(this.clearances.subarray(0, count).sort()[kept], 1e-6);
    for (let row = 0; row < lp.rowCount; row++) {
      if (isInactive(row) && -vertex.excess(lp.slack[row]) > cutoff) this.structure.removeRow(row);
    }
  }

  anticipate(): void {
    this.image.anticipate(this.currentPoint());
  }

  private currentPoint(): Float64Array {
    const capacity = this.vertex.lp.model.variables.min.length;
    if (this.point.length < capacity) {
      this.point = this.vertex.lp.heap.renewed(this.point, capacity);
      this.edge = new Float64Array(capacity);
    }
    readPoint(this.vertex, this.point);
    return this.point;
  }
}
