import { inNaturalOrder } from "../../model/natural-order.js";
import type { VectorSample } from "./vector-history.js";

export const MAX_PLOTTED = 8;
/** A name must move this many times as much as a plotted one to take its place. */
const REPLACEMENT_FACTOR = 2;
const DEMOTION = 0.01;
const SAMPLES_COMPARED = 24;

/** The plotted names. Until the user chooses, they are those that move most. */
export class Selection {
  /** A name keeps its slot, and so its colour, for as long as it is plotted. */
  readonly slots: (string | undefined)[] = new Array(MAX_PLOTTED).fill(undefined);
  automatic = true;
  /** Oldest first. */
  private chosen: string[] = [];
  /** The free slots, longest free first, so that a newcomer is not taken for the name that has just had its colour. */
  private readonly freed = [...this.slots.keys()];

  constructor(private readonly plottedAtFirst = 5) {}

  get isEmpty(): boolean {
    return this.automatic && this.chosen.length === 0;
  }

  /** With every slot taken, a name that `isPresent` denies makes room, or else the oldest choice. */
  toggle(name: string, isPresent = (_: string): boolean => true): void {
    this.automatic = false;
    const spare = this.chosen.find((each) => !isPresent(each)) ?? this.chosen[0];
    if (this.slots.includes(name)) this.replace(name, undefined);
    else this.replace(this.chosen.length < MAX_PLOTTED ? undefined : spare, name);
  }

  /**
   * Of those that move, it can favour values that are not 0 at the end. Among a plan's series it favours those that differ in
   * more than their numbers, and replaces only one that has gone or is all zeros, since a lane is known by its place.
   */
  review(samples: readonly VectorSample[], favour?: "series" | "nonzero"): void {
    const scores = this.automatic ? movementIn(samples) : undefined;
    if (!scores?.size) return;
    if (favour === "series") this.demoteRepeats(scores);
    const { names: newestNames, values: newest } = samples[samples.length - 1];
    if (favour === "nonzero")
      for (const [k, name] of newestNames.entries())
        if (newest?.[k] === 0) scores.set(name, DEMOTION * (scores.get(name) ?? 0));
    const scoreOf = (name: string): number => scores.get(name) ?? 0;
    for (const name of this.chosen) if (!scores.has(name)) this.replace(name, undefined);
    const names = [...scores.keys()];
    const leaders = names.toSorted((a, b) => scoreOf(b) - scoreOf(a)).slice(0, this.plottedAtFirst);
    for (const name of inNaturalOrder(names.filter((each) => leaders.includes(each) && !this.chosen.includes(each)))) {
      const [weakest] = this.chosen.toSorted((a, b) => scoreOf(a) - scoreOf(b));
      if (this.chosen.length < this.plottedAtFirst) this.replace(undefined, name);
      else if ((favour !== "series" || scoreOf(weakest) === 0) && scoreOf(name) > REPLACEMENT_FACTOR * scoreOf(weakest))
        this.replace(weakest, name);
    }
  }

  private demoteRepeats(scores: Map<string, number>): void {
    const claim = (name: string): number =>
      (scores.get(name) ?? 0) * (this.chosen.includes(name) ? REPLACEMENT_FACTOR : 1);
    const stems = new Set<string>();
    for (const name of [...scores.keys()].sort((a, b) => claim(b) - claim(a))) {
      const stem = stemOf(name);
      if (stems.has(stem)) scores.set(name, DEMOTION * (scores.get(name) ?? 0));
      stems.add(stem);
    }
  }

  private replace(leaving: string | undefined, coming: string | undefined): void {
    const { slots, freed } = this;
    if (leaving !== undefined) {
      freed.push(slots.indexOf(leaving));
      slots[slots.indexOf(leaving)] = undefined;
    }
    if (coming !== undefined) slots[freed.shift() as number] = coming;
    this.chosen = this.chosen.filter((name) => name !== leaving);
    if (coming !== undefined) this.chosen.push(coming);
  }
}

export function stemOf(name: string): string {
  return name.replace(/\d+/g, "");
}

/** How far each of the present names has ranged. Among those that stand still, the larger scores higher. */
function movementIn(samples: readonly VectorSample[]): Map<string, number> {
  const stride = Math.ceil(samples.length / SAMPLES_COMPARED);
  const ranges = new Map<string, { low: number; high: number }>();
  for (let at = samples.length - 1; at >= 0; at -= stride) {
    const { names, values } = samples[at];
    const isNewest = ranges.size === 0;
    values?.forEach((value, k) => {
      if (Number.isNaN(value)) return;
      const range = ranges.get(names[k]);
      if (isNewest) ranges.set(names[k], { low: value, high: value });
      else if (range && value < range.low) range.low = value;
      else if (range && value > range.high) range.high = value;
    });
  }
  return new Map(Array.from(ranges, ([name, { low, high }]) => [name, high - low + 1e-3 * Math.abs(high)]));
}
