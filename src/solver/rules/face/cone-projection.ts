import { normalize } from "../../../linalg/vectors.js";
import type { Faces } from "./faces.js";
import type { WorkingSet } from "./working-set.js";

/** Relative to the objective, shorter directions and smaller multipliers count as zero. */
const ZERO_TOLERANCE = 1e-12;

/**
 * The steepest feasible direction is the projection of the objective c onto the cone of the faces at the point: the
 * residual d of min ‖c − Σ λᵢaᵢ‖ over λ ≥ 0. This is the inner loop of Lawson and Hanson's method for it, which lets go
 * of faces until all multipliers are positive; the climber is the outer loop, and holds a face that d would cross.
 *
 * A move keeps the held faces, so one such problem runs on along the whole path, with ‖d‖ falling at each face held.
 * No working set can come twice, and a degenerate corner needs no rule of its own. When d vanishes, λ is the duals.
 */
export class ConeProjection {
  /** The factor from the unit vector `gain` to the model's costs. */
  private objectiveScale = 0;
  /** The face whose multiplier reaches zero first on the way from the weights to the multipliers, and how soon. */
  private leavingFaces: Faces | undefined = undefined;
  private leavingSlot = 0;
  private leavingShare = 0;
  private leavingMultiplier = 0;

  constructor(private readonly held: WorkingSet) {}

  loadObjective(): void {
    const { model, gain, freeVariables, byPlace, qr } = this.held;
    const { cost, slotCount } = model.variables;
    const sign = model.sense === "max" ? 1 : -1;
    for (let slot = 0; slot < slotCount; slot++) gain[slot] = sign * cost[slot];
    this.objectiveScale = sign * normalize(gain, slotCount);
    for (let place = 0; place < freeVariables.length; place++) byPlace[place] = gain[freeVariables[place]];
    qr.setTarget(byPlace);
  }

  /** Fits the multipliers, and says whether all have their right sign. `refined` costs a second solve. */
  fit(refined: boolean): boolean {
    const { qr, bounds, rows, heldRows, freeVariables, byPlace, byColumn } = this.held;
    qr.fitTarget(byColumn);
    for (let column = 0; column < heldRows.length; column++) rows.multiplier[heldRows[column]] = byColumn[column];
    this.priceBounds();
    if (refined) {
      for (let place = 0; place < freeVariables.length; place++)
        byPlace[place] = bounds.multiplier[freeVariables[place]];
      qr.fit(byPlace, byColumn);
      for (let column = 0; column < heldRows.length; column++) rows.multiplier[heldRows[column]] += byColumn[column];
      this.priceBounds();
    }
    this.leavingFaces = undefined;
    this.leavingShare = 1;
    for (const row of heldRows) this.considerLeaving(rows, row);
    for (let slot = 0; slot < bounds.catalog.slotCount; slot++) this.considerLeaving(bounds, slot);
    return this.leavingFaces === undefined;
  }

  /** Moves the weights towards the fitted multipliers, and lets go of the face that stops them, if one does. */
  shiftWeights(): void {
    const { bounds, rows, heldRows } = this.held;
    for (const row of heldRows) this.shiftWeight(rows, row);
    for (let slot = 0; slot < bounds.catalog.slotCount; slot++) this.shiftWeight(bounds, slot);
    if (this.leavingFaces) this.held.release(this.leavingFaces, this.leavingSlot);
  }

  /** Sets the variables' rates to the unit direction along the held faces. Returns its gain, 0 if it vanishes. */
  findDirection(): number {
    const { qr, bounds, freeVariables, byPlace } = this.held;
    qr.targetResidual(byPlace);
    const slope = normalize(byPlace, freeVariables.length);
    if (slope <= ZERO_TOLERANCE) return 0;
    bounds.rate.fill(0);
    for (let place = 0; place < freeVariables.length; place++) bounds.rate[freeVariables[place]] = byPlace[place];
    return slope;
  }

  /** Writes the held constraints' multipliers in the model's units, leaving other slots alone. */
  writeDuals(duals: Float64Array): void {
    const { rows, heldRows } = this.held;
    for (const row of heldRows) {
      const multiplier = rows.multiplier[row];
      duals[row] = rows.isEquality(row) || rows.side[row] * multiplier > 0 ? this.objectiveScale * multiplier + 0 : 0;
    }
  }

  /** A bound's multiplier is its variable's reduced cost. */
  private priceBounds(): void {
    const { model, gain, bounds, rows, heldRows } = this.held;
    bounds.multiplier.set(gain);
    for (const row of heldRows) model.matrix.rows.addTo(row, -rows.multiplier[row], bounds.multiplier);
  }

  private considerLeaving(faces: Faces, slot: number): void {
    const fitted = faces.side[slot] * faces.multiplier[slot];
    const scaled = fitted * faces.length[slot];
    if (scaled >= -ZERO_TOLERANCE || faces.isEquality(slot)) return;
    const share = faces.weight[slot] / (faces.weight[slot] - fitted);
    if (
      this.leavingFaces &&
      (share > this.leavingShare || (share === this.leavingShare && scaled >= this.leavingMultiplier))
    ) {
      return;
    }
    this.leavingFaces = faces;
    this.leavingSlot = slot;
    this.leavingShare = share;
    this.leavingMultiplier = scaled;
  }

  private shiftWeight({ side, weight, multiplier }: Faces, slot: number): void {
    weight[slot] = Math.max(0, weight[slot] + this.leavingShare * (side[slot] * multiplier[slot] - weight[slot]));
  }
}
