import type { Model } from "../../model/model.js";
import { BackOff } from "../back-off.js";
import { sourceOf, type Timeline } from "../start/horizon/timeline.js";
import type { KeptCuts } from "./cuts/kept-cuts.js";
import { PseudoCosts } from "./pseudo-costs.js";

/** In updates. A model's character can change with the time of day. */
const LONGEST_PAUSE = 16;

/** What one search leaves to the next, by variable slot. But for the cuts, it only steers and need not be true. */
export class SearchMemory {
  readonly pseudoCosts = new PseudoCosts();
  /** Lets searches skip the try without cuts while that does not pay. */
  readonly uncutTries = new BackOff(LONGEST_PAUSE, 4);
  /** Whether the last search was a long one, or did not get to its end. */
  wasHard = true;
  /** How many whole columns a neighbourhood frees. It adapts from this. */
  neighbourhoodSize = 12;
  /** Counts that go on from search to search, so that short ones do not all try the same. */
  neighbourhoods = 0;
  draws = 0;
  cuts: KeptCuts | undefined = undefined;
  /** The last answer's values, or NaN. */
  readonly values: number[] = [];
  /** The name that each slot had when its entries were written. */
  private readonly names: (string | undefined)[] = [];

  constructor(private readonly model: Model) {}

  /** Forgets what it knew of slots that have other names now. */
  fit(): void {
    const { nameAt, slotCount } = this.model.variables;
    this.pseudoCosts.fit(slotCount);
    for (let slot = 0; slot < slotCount; slot++) {
      if (slot < this.names.length && this.names[slot] === nameAt[slot]) continue;
      this.names[slot] = nameAt[slot];
      this.values[slot] = Number.NaN;
      this.pseudoCosts.takeOver(slot, -1);
    }
  }

  remember(point: ArrayLike<number>): void {
    this.fit();
    for (let slot = 0; slot < this.values.length; slot++) this.values[slot] = point[slot];
  }

  /** The whole values by name. */
  get decisions(): Record<string, number> {
    const { nameAt, integer } = this.model.variables;
    this.fit();
    const isKnown = (value: number, slot: number): boolean => integer[slot] === 1 && Number.isFinite(value);
    return Object.fromEntries(
      this.values.flatMap((value, slot) => (isKnown(value, slot) ? [[nameAt[slot], value]] : [])),
    );
  }

  /** Names that the model lacks are ignored. */
  recall(values: Record<string, number>): void {
    this.fit();
    for (const [name, value] of Object.entries(values)) {
      const slot = this.model.variables.slotOf(name);
      if (slot >= 0) this.values[slot] = value;
    }
  }

  /** Each period keeps its decisions. A new one has none yet, and is branched on like the last. */
  moveWith(timeline: Timeline): void {
    const { values, pseudoCosts } = this;
    this.fit();
    for (const series of timeline.variables) {
      const { slots, before, moved, kept } = series;
      if (before.length === 0 || !this.model.variables.integer[slots[0]]) continue;
      for (let k = kept; k < slots.length; k++) {
        const source = sourceOf(series, k, "move");
        values[slots[k]] = k + moved < before.length ? values[source] : Number.NaN;
        pseudoCosts.takeOver(slots[k], source);
      }
    }
  }
}
