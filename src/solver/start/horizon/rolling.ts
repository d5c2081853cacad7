import { truncate } from "../../../linalg/arrays.js";
import type { Catalog } from "../../../model/catalog.js";
import type { Changes, SlotChanges } from "../../../model/changes.js";
import type { Model } from "../../../model/model.js";
import { KINDS, type Kind } from "../../../model/model-data.js";
import { byFamily, Member, type Reading } from "./names.js";
import { type Family, membersOf, readFamily } from "./rolling-family.js";
import { type Motion, type Series, seriesOf, type Timeline } from "./timeline.js";

/** The share of the names that come or go that must do so at the right end of a series. */
const LEAST_FIT = 0.75;

/** Counts the names that came or went, and those of them that fit. */
interface Fit {
  names: number;
  fitting: number;
}

/** A horizon whose periods come and go: each series loses its first names and gains new last ones. */
export class RollingTimeline implements Timeline {
  private constructor(private readonly parts: Record<Kind, RollingSeries>) {}

  /** The timeline that the names added and removed by the changes show, if they show one, as it is after them. */
  static *find(changes: Changes, model: Model): Generator<void, RollingTimeline | undefined> {
    const parts: Partial<Record<Kind, RollingSeries>> = {};
    const fit = { names: 0, fitting: 0 };
    // The shorter list of names can save reading the longer one.
    for (const kind of KINDS.toSorted((a, b) => model[a].count - model[b].count)) {
      const part = new RollingSeries(model[kind]);
      yield* part.read(changes[kind]);
      part.follow(changes[kind], fit);
      if (motionOf(fit) === "lost") return undefined;
      parts[kind] = part;
    }
    return new RollingTimeline(parts as Record<Kind, RollingSeries>);
  }

  get variables(): readonly Series[] {
    return this.parts.variables.all;
  }

  get constraints(): readonly Series[] {
    return this.parts.constraints.all;
  }

  follow(changes: Changes): Motion {
    const fit = { names: 0, fitting: 0 };
    for (const kind of KINDS) this.parts[kind].follow(changes[kind], fit);
    return motionOf(fit);
  }
}

function motionOf({ names, fitting }: Fit): Motion {
  return names === 0 ? "still" : fitting >= LEAST_FIT * names ? "moved" : "lost";
}

/** The series of one catalog. */
class RollingSeries {
  all: Series[] = [];
  private readonly families = new Map<number, Family>();
  /** Each added name is read into the first, and the one before it in its series into the second. */
  private readonly scratch = [new Member(-1, ""), new Member(-1, "")];

  constructor(private readonly catalog: Catalog) {}

  /** Finds the series as they were before the changes. */
  *read(changes: SlotChanges): Generator<void, void> {
    if (changes.turnover === 0) return;
    for (const [key, members] of byFamily(yield* membersOf(this.catalog, changes))) {
      const best = yield* readFamily(members);
      if (!best) continue;
      this.families.set(key, best);
      for (const series of best.series.values()) this.all.push(series);
    }
  }

  follow(changes: SlotChanges, fit: Fit): void {
    const { slots, count, formerNameAt } = changes;
    const { nameAt } = this.catalog;
    let added = 0;
    let removed = 0;
    for (let k = 0; k < count; k++) {
      const slot = slots[k];
      if (!changes.cameOrWent(slot)) continue;
      if (formerNameAt[slot] !== undefined) removed++;
      if (nameAt[slot] !== undefined) added++;
    }
    fit.names += removed + added;
    fit.fitting += this.dropRemoved(changes, removed) + this.appendAdded(changes, added);
    if (this.all.some(({ slots }) => slots.length === 0)) this.forgetEnded();
  }

  /** Returns how many of the removed names were at the front of a series. */
  private dropRemoved(changes: SlotChanges, removed: number): number {
    let atFronts = 0;
    for (const series of this.all) {
      // A series takes turns with its two lists, so following it makes no garbage.
      const before = series.slots;
      const slots = series.before === before ? [] : series.before;
      let moved = 0;
      while (moved < before.length && changes.cameOrWent(before[moved])) moved++;
      for (let k = moved; k < before.length; k++) slots[k - moved] = before[k];
      truncate(slots, before.length - moved);
      series.before = before;
      series.slots = slots;
      series.moved = moved;
      atFronts += moved;
    }
    for (const series of this.all) {
      if (atFronts < removed) series.slots = series.slots.filter((slot) => !changes.cameOrWent(slot));
      series.kept = series.slots.length;
    }
    return atFronts;
  }

  /** Returns how many of the added names continue a series. The others begin one. */
  private appendAdded(changes: SlotChanges, added: number): number {
    const { order, count } = this.catalog;
    const nameAt = this.catalog.nameAt as string[];
    const [member, previous] = this.scratch;
    const outOfTurn = new Map<Series, Reading>();
    let fitting = 0;
    let first = count;
    // They stand last in the model's order as a rule, and then in the order of time.
    for (let left = added; left > 0; ) if (changes.cameOrWent(order[--first])) left--;
    for (let k = first; k < count; k++) {
      const slot = order[k];
      const family = changes.cameOrWent(slot) && this.families.get(member.read(slot, nameAt[slot]).family);
      if (!family) continue;
      const series = this.seriesFor(member, family);
      const last = series.slots.length > series.kept ? series.slots[series.slots.length - 1] : -1;
      if (last >= 0 && family.reading.earlierFirst(previous.read(last, nameAt[last]), member) > 0)
        outOfTurn.set(series, family.reading);
      series.slots.push(slot);
      if (series.before.length > 0) fitting++;
    }
    for (const [{ slots, kept }, reading] of outOfTurn) {
      const members = slots.splice(kept).map((slot) => new Member(slot, nameAt[slot]));
      for (const { slot } of members.sort(reading.earlierFirst)) slots.push(slot);
    }
    return fitting;
  }

  private seriesFor(member: Member, { reading, series: known }: Family): Series {
    const id = member.hashOf(reading.others);
    let series = known.get(id);
    if (!series) {
      series = seriesOf([], []);
      known.set(id, series);
      this.all.push(series);
    }
    return series;
  }

  private forgetEnded(): void {
    this.all = this.all.filter(({ slots }) => slots.length > 0);
    for (const { series } of this.families.values())
      for (const [id, { slots }] of series) if (slots.length === 0) series.delete(id);
  }
}
