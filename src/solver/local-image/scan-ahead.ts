import { BackOff } from "../back-off.js";
import type { DenseFaces, Scan } from "./dense-faces.js";
import type { OfferedScan } from "./shared-scan.js";

/** The most chances to offer a scan that are passed up after helpers have been late. */
const LONGEST_PAUSE = 256;

/** A scan of all faces that an idle thread makes around the point, while this one goes on in the image that it has. */
export class ScanAhead {
  private offered: OfferedScan | undefined = undefined;
  private scan: Scan | undefined = undefined;
  /** Faces that have changed since the offer, and that a helper may have read before or during the change. */
  private readonly changed = new Set<number>();
  /** Counts balls, after offers that the helpers were late with. */
  private readonly backOff = new BackOff(LONGEST_PAUSE, 3);

  constructor(private readonly faces: DenseFaces) {}

  get isPending(): boolean {
    return this.offered !== undefined;
  }

  get isFinished(): boolean {
    return this.offered?.isFinished === true;
  }

  /** Does nothing if there are no other threads, or if they have lately been of no help. */
  offer(point: Float64Array): void {
    const { faces } = this;
    if (this.offered || this.backOff.isPaused || !faces.isShared) return;
    this.scan ??= faces.newScan();
    faces.load(point, this.scan);
    this.offered = faces.offerMeasuring(this.scan);
  }

  noteChange(row: number): void {
    if (this.offered) this.changed.add(row);
  }

  /** This thread has had to scan for itself. */
  noteOwnScan(): void {
    this.backOff.skips();
  }

  /** Finishes the offered scan and makes it the faces' own. False if there is none, or its helper has died. */
  take(): boolean {
    const { faces, offered, scan } = this;
    if (!offered || !scan) return false;
    if (offered.isFinished) this.backOff.reset();
    else this.backOff.fail();
    const isWhole = offered.finish(faces.kernel.measure);
    this.offered = undefined;
    this.scan = isWhole ? faces.scan : undefined;
    if (isWhole) {
      faces.scan = scan;
      for (const row of this.changed) faces.measureOne(row);
    }
    this.changed.clear();
    return isWhole;
  }
}
