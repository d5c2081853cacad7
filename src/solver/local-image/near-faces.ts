import { NO_FLOATS, NO_INTS } from "../../linalg/arrays.js";
import { newRecord } from "../../linalg/record.js";
import { sampledQuantile } from "../../linalg/vectors.js";
import { Change, type Changes } from "../../model/changes.js";
import type { Model } from "../../model/model.js";
import type { DenseFaces } from "./dense-faces.js";
import { ScanAhead } from "./scan-ahead.js";

/** Distances sampled to find the radius that holds a wanted number of faces. */
const SAMPLE_SIZE = 256;
/** Shares of the radius. From the first on, another thread is asked for the next ball; from the second, idle time is used. */
const OFFER_AT = 0.5;
const RENEW_AT = 0.7;
/** The anchor moves once a point needs this share of the near faces measured. */
const STALE_ANCHOR = 0.4;

/**
 * The faces within `radius` of `centre`. Inside that ball they are the whole polytope. Each one's distance from a more
 * recent point, the anchor, is also kept, so a point close to that is measured against only a few of them.
 */
export class NearFaces {
  /** Scans of all faces so far, and how many of them were offered ahead of need. */
  scans = 0;
  scansAhead = 0;
  count = 0;
  /** Negative while there is no ball. */
  radius = -1;
  /** The result of `findNearer`. */
  readonly found: Int32Array;

  private readonly ahead: ScanAhead;
  private readonly centre: Float64Array;
  private readonly anchor: Float64Array;
  private readonly rows: Int32Array;
  private readonly clearances: Float64Array;
  private readonly lastMeasured: Int32Array;
  private readonly record: number;
  /** By row: one more than its place in `rows`, or 0. */
  private readonly placeOf: Int32Array;
  private wanted: number;
  /** Faces measured since the last scan. */
  private measured = 0;
  private readonly sample = new Float64Array(SAMPLE_SIZE);

  constructor(
    private readonly model: Model,
    readonly faces: DenseFaces,
  ) {
    const { heap, height, width } = faces;
    this.ahead = new ScanAhead(faces);
    this.centre = new Float64Array(width);
    this.anchor = new Float64Array(width);
    this.rows = heap.allocate(NO_INTS, height);
    this.clearances = heap.allocate(NO_FLOATS, height);
    this.found = heap.allocate(NO_INTS, height);
    this.lastMeasured = heap.allocate(NO_INTS, 1);
    const { rows, clearances, found, lastMeasured } = this;
    this.record = newRecord(heap, { rows, clearances, found, lastMeasured });
    this.placeOf = new Int32Array(height);
    this.wanted = model.constraints.count / 16;
  }

  /** A changed face is measured on its own. */
  absorbChanges({ variables, constraints }: Changes): void {
    const { faces, placeOf } = this;
    for (let k = 0; k < variables.count; k++) {
      const column = variables.slots[k];
      if (!(variables.marks[column] & Change.identity)) continue;
      // A scan in progress is of the old columns. Taking it ends it.
      this.ahead.take();
      faces.clearColumn(column);
      this.radius = -1;
    }
    if (constraints.count > 0) faces.load(this.centre);
    for (let k = 0; k < constraints.count; k++) {
      const row = constraints.slots[k];
      if (constraints.marks[row] === Change.bounds) faces.copyLimits(row);
      else faces.copyRow(row);
      this.ahead.noteChange(row);
      if (this.radius < 0 || (placeOf[row] === 0 && faces.measureOne(row) > this.radius)) continue;
      if (placeOf[row] === 0) {
        this.rows[this.count] = row;
        placeOf[row] = ++this.count;
      }
      this.clearances[placeOf[row] - 1] = -Infinity;
    }
  }

  /** Whether the ball holds everything within `margin` of a point. */
  covers(point: Float64Array, margin = 0): boolean {
    return this.distance(point, this.centre) + margin <= this.radius;
  }

  /** Makes it so. */
  cover(point: Float64Array, margin = 0): void {
    if (this.covers(point, margin)) return;
    this.takeScanAhead();
    if (!this.covers(point, margin)) this.scanAround(point, 2 * margin);
  }

  /** Finds the near faces that are less than `ceiling` from the point, and counts them. Their distances are in the scan. */
  findNearer(point: Float64Array, ceiling: number): number {
    const { faces, record, count, lastMeasured } = this;
    const movesAnchor = lastMeasured[0] > STALE_ANCHOR * count;
    const reach = movesAnchor ? Infinity : (1 + 1e-9) * this.distance(point, this.anchor) + ceiling;
    faces.load(point);
    const found = faces.kernel.measureListed(faces.scan.record, record, count, reach, ceiling);
    // Passing over a face costs about a sixteenth of measuring it.
    this.measured += lastMeasured[0] + count / 16;
    if (lastMeasured[0] === count) this.anchorAtScan();
    return found;
  }

  /** Has another thread start on the next ball if the point is well on its way to this one's edge. */
  offerNext(point: Float64Array): void {
    if (this.faces.isShared && this.radius > 0 && !this.covers(point, (1 - OFFER_AT) * this.radius))
      this.ahead.offer(point);
  }

  /** For idle time: brings the ball and the anchor up to the point, so that the next move finds both ready. */
  catchUpWith(point: Float64Array): void {
    const { ahead } = this;
    const isDue = (): boolean => !this.covers(point, (1 - RENEW_AT) * this.radius) || this.radius < 0;
    if (ahead.isFinished || isDue()) this.takeScanAhead();
    this.offerNext(point);
    if (!ahead.isPending && isDue()) this.scanAround(point, 0);
    if (this.distance(point, this.anchor) === 0) return;
    this.lastMeasured[0] = this.count;
    this.findNearer(point, 0);
  }

  distance(a: Float64Array, b: Float64Array): number {
    let squares = 0;
    for (let j = 0; j < this.model.variables.slotCount; j++) squares += (a[j] - b[j]) * (a[j] - b[j]);
    return Math.sqrt(squares);
  }

  private takeScanAhead(): void {
    if (!this.ahead.take()) return;
    this.scansAhead++;
    this.selectFromScan(0);
  }

  private scanAround(point: Float64Array, leastRadius: number): void {
    this.ahead.noteOwnScan();
    this.faces.load(point);
    this.faces.scanAll("measure");
    this.selectFromScan(leastRadius);
  }

  /** Makes a new ball around the point of the last scan of all faces. */
  private selectFromScan(leastRadius: number): void {
    const { faces, rows, placeOf, sample } = this;
    const { vector, out, record } = faces.scan;
    const rowCount = this.model.constraints.slotCount;
    this.centre.set(vector);
    this.scans++;

    // A larger ball lasts longer and costs more at each step. The sum is least about where the two costs are equal.
    const wanted = this.wanted * (this.measured < rowCount ? 1.15 : 0.87);
    this.wanted = Math.min(Math.max(wanted, 4 * faces.width), rowCount / 4);
    this.measured = 0;
    const quantile = sampledQuantile(sample, rowCount, (row) => out[row], this.wanted / rowCount);
    this.radius = quantile > leastRadius ? Math.min(quantile, Number.MAX_VALUE) : leastRadius;

    for (let k = 0; k < this.count; k++) placeOf[rows[k]] = 0;
    this.count = faces.kernel.select(record, this.record, rowCount, this.radius);
    for (let k = 0; k < this.count; k++) placeOf[rows[k]] = k + 1;
    this.anchorAtScan();
  }

  private anchorAtScan(): void {
    const { kernel, scan } = this.faces;
    kernel.keepClearances(scan.record, this.record, this.count);
    this.anchor.set(scan.vector);
    this.lastMeasured[0] = 0;
  }
}
