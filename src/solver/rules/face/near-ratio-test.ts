import { norm } from "../../../linalg/vectors.js";
import type { HeldFaces, LocalImage } from "../../local-image/local-image.js";
import { RatioTest } from "./ratio-test.js";
import type { WorkingSet } from "./working-set.js";

/** Relative to the size of the point, a distance that covers the margin of every face. */
const TOUCHING = 1e-9;
/** An infinite ray costs a scan of all faces, so a segment of this many usual steps is tried first. */
const STEPS_AHEAD = 1000;

/** A ratio test that tests only the faces of the local image. */
export class NearRatioTest extends RatioTest implements HeldFaces {
  private readonly skipped: number[] = [];
  private usualStep = 0;

  constructor(
    held: WorkingSet,
    private readonly image: LocalImage,
  ) {
    super(held);
  }

  /** Tells the image which rows to skip. */
  holds(row: number): boolean {
    return this.held.rows.side[row] !== 0 || (this.skipped.length > 0 && this.skipped.includes(row));
  }

  override measureRows(): void {}

  override nearRows(): Int32Array {
    const point = this.held.bounds.level;
    const rows = this.image.rowsWithin(point, TOUCHING * (1 + norm(point)));
    for (const row of rows) if (this.held.rows.side[row] === 0) this.measure(row);
    return rows;
  }

  override findFirst(): void {
    this.skipped.length = 0;
    this.search();
  }

  override findNext(): void {
    if (this.faces === this.held.rows) this.skipped.push(this.slot);
    super.findNext();
  }

  protected override searchRows(): void {
    const { image } = this;
    const { model, bounds, rows } = this.held;
    while (this.distance > 0) {
      const ahead = Math.min(this.distance, STEPS_AHEAD * this.usualStep);
      let row = ahead > 0 ? image.firstHit(bounds.level, bounds.rate, ahead, this) : -1;
      if (row < 0 && ahead < this.distance) row = image.firstHit(bounds.level, bounds.rate, this.distance, this);
      if (row < 0) return;
      this.measure(row);
      rows.rate[row] = model.matrix.rows.dot(row, bounds.rate);
      if (this.consider(rows, row)) return;
      this.skipped.push(row);
    }
  }

  protected override slideRows(): void {
    this.usualStep = Math.max(this.distance, this.usualStep / 2);
  }
}
