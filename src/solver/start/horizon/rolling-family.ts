/** Which fields of a family's names are the time, judged by the names that one change has removed and added. */

import type { Catalog } from "../../../model/catalog.js";
import type { SlotChanges } from "../../../model/changes.js";
import { Member, NAMES_A_SLICE, type Reading, readingsOf } from "./names.js";
import { type Series, seriesOf } from "./timeline.js";

/** A family's series, by the fields that are not the time. */
export interface Family {
  reading: Reading;
  series: Map<number, Series>;
}

/** A name from before the changes, from after them, or both. */
class Dated extends Member {
  constructor(
    slot: number,
    name: string,
    readonly age: "gone" | "kept" | "new",
  ) {
    super(slot, name);
  }
}

export function* membersOf(catalog: Catalog, changes: SlotChanges): Generator<void, Dated[]> {
  const members: Dated[] = [];
  for (let slot = 0; slot < catalog.slotCount; slot++) {
    const name = catalog.nameAt[slot];
    const former = changes.cameOrWent(slot) ? changes.formerNameAt[slot] : undefined;
    if (former !== undefined) members.push(new Dated(slot, former, "gone"));
    if (name !== undefined) members.push(new Dated(slot, name, changes.cameOrWent(slot) ? "new" : "kept"));
    if ((slot + 1) % NAMES_A_SLICE === 0) yield;
  }
  return members;
}

/** The series as they were before the change, in the reading that has the most names go at a front or come at an end. */
export function* readFamily(members: Dated[]): Generator<void, Family | undefined> {
  const changed = members.filter(({ age }) => age !== "kept");
  if (changed.length === 0) return undefined;
  const ranked = readingsOf(members)
    .map((reading) => ({ reading, promise: seriesTouched(reading, changed) }))
    .sort((a, b) => b.promise - a.promise);
  let best: Trial | undefined;
  for (const { reading } of ranked) {
    yield;
    const trial = tryReading(reading, members);
    if (trial.fitting > (best?.fitting ?? 0)) best = trial;
    if (trial.fitting === changed.length) break;
  }
  return best;
}

/**
 * How many series would both lose and gain a name, or if names only come or only go, do that. The reading with the most has
 * nothing but the time for time.
 */
function seriesTouched(reading: Reading, changed: readonly Dated[]): number {
  const idsOf = (age: Dated["age"]): Set<number> =>
    new Set(changed.filter((member) => member.age === age).map((member) => member.hashOf(reading.others)));
  const [gone, added] = [idsOf("gone"), idsOf("new")];
  return gone.size === 0 || added.size === 0 ? gone.size + added.size : [...gone].filter((id) => added.has(id)).length;
}

interface Trial extends Family {
  fitting: number;
}

function tryReading(reading: Reading, members: Dated[]): Trial {
  const trial = { reading, series: new Map<number, Series>(), fitting: 0 };
  for (const [id, sorted] of reading.group(members)) {
    // The hours of a clock start again at midnight, so the front is wherever new names are followed by gone ones.
    const front = sorted.findIndex(({ age }, k) => k > 0 && age === "gone" && sorted[k - 1].age === "new");
    const series = front > 0 ? [...sorted.slice(front), ...sorted.slice(0, front)] : sorted;
    trial.series.set(id, seriesOf(series.filter(({ age }) => age !== "new").map(({ slot }) => slot)));
    const gone = series.findIndex(({ age }) => age !== "gone");
    const added = series.length - 1 - series.findLastIndex(({ age }) => age !== "new");
    if (gone >= 0 && gone + added < series.length) trial.fitting += gone + added;
  }
  return trial;
}
