import { FLOAT_ZERO } from "../../linalg/arrays.js";
import { BackOff } from "../back-off.js";

/**
 * The image opens where an update's pricing reads this many times the entries that a scan does, and is this share of its work.
 * With a smaller share, the steps that misses add take all that it saves.
 */
const LEAST_PRICING = { scans: 3, share: 0.6 };
/** The weight of the newest update in the running means. Single updates differ tenfold. */
const NEWEST_SHARE = 0.1;
/** Updates for which a new image is left to find its size. It closes whenever it then does not cut the work to `share`. */
const TRIAL = { updates: 24, share: 0.9 };
/** The share of the columns that is near: at first, at least and at most. */
const NEAR_SHARE = { first: 0.05, least: 0.005, most: 0.4 };
/** The most by which one update changes that share. */
const MOST_RESIZE = 1.3;
/** Updates that pass, at most, before an image that did not pay is tried again. */
const LONGEST_PAUSE = 4096;

/** What one update cost, in entries of the matrix or their equivalent. */
export interface Work {
  total: number;
  pricing: number;
  /** What came after the first far column was needed. */
  afterMiss: number;
}

/** Decides, from counted work alone, whether the local image of the columns pays and how large it should be. */
export class SiftingPolicy {
  isOpen = false;
  nearShare = NEAR_SHARE.first;
  /** Running means: of the work without the image and of its pricing, and of the work with it. */
  private closedWork = FLOAT_ZERO;
  private closedPricing = FLOAT_ZERO;
  private openWork = FLOAT_ZERO;
  private closedUpdates = 0;
  private openUpdates = 0;
  private readonly backOff = new BackOff(LONGEST_PAUSE, 16);

  note({ total, pricing, afterMiss }: Work, scanSize: number): void {
    if (this.isOpen) {
      this.openWork += Math.max(NEWEST_SHARE / 2, 1 / ++this.openUpdates) * (total - this.openWork);
      // A larger image costs more at each step and misses less. The sum is least about where the two costs are equal.
      const resize = Math.min(Math.exp((afterMiss - pricing / 2) / (4 * this.openWork + 1)), MOST_RESIZE);
      this.nearShare = Math.min(Math.max(this.nearShare * resize, NEAR_SHARE.least), NEAR_SHARE.most);
      if (this.openUpdates < TRIAL.updates || this.openWork < TRIAL.share * this.closedWork) return;
      this.backOff.fail();
      this.isOpen = false;
      return;
    }
    const weight = Math.max(NEWEST_SHARE, 1 / ++this.closedUpdates);
    this.closedWork += weight * (total - this.closedWork);
    this.closedPricing += weight * (pricing - this.closedPricing);
    const least = Math.max(LEAST_PRICING.scans * scanSize, LEAST_PRICING.share * this.closedWork);
    this.isOpen = this.closedUpdates > 2 && this.closedPricing >= least && !this.backOff.skips();
    this.openUpdates = 0;
  }
}
