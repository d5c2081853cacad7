import type { Changes } from "../../../model/changes.js";
import { KINDS, type Kind } from "../../../model/model-data.js";
import type { WorkingModel } from "../../simplex/working-model.js";
import { bestMove, LEAST_GAIN, Witness } from "./moving-numbers.js";
import { familiesInSlices, type Member, type Reading, readingsOf } from "./names.js";
import { type Motion, type Series, seriesOf, type Timeline } from "./timeline.js";

/** Each update's move is read from about this many numbers of each of a few families. */
const WITNESSES = { families: 3, slots: 48 };
/** A family with no moving numbers is a series over time if it has this share of its labels in common with one that has. */
const LEAST_OVERLAP = 0.5;
/** New names are in no series, so these are found anew once this share of the names has come or gone. */
const MOST_TURNOVER = 0.1;

/** A family in one reading. */
interface Candidate {
  series: number[][];
  labels: Set<number>;
  /** Where the time stands, counted from the last field. */
  fromEnd: number;
  periods: number;
  gain: number;
}

interface Family {
  kind: Kind;
  candidates: Candidate[];
}

/** A horizon whose names stay while its numbers move up. */
export class ShiftingTimeline implements Timeline {
  variables: Series[] = [];
  constraints: Series[] = [];
  private witnesses: Witness[] = [];
  private turnover = 0;

  private constructor(private periods: number) {}

  /** The timeline that the changes show, if they show one. `lp` has the numbers from before them. */
  static *find(changes: Changes, lp: WorkingModel): Generator<void, ShiftingTimeline | undefined> {
    // Only numbers that changed can show a move. The other names are read once there is one, as they may be many more.
    const families: Family[] = [];
    const unread: Partial<Record<Kind, Member[][]>> = {};
    for (const kind of KINDS.filter((kind) => changes[kind].count > changes[kind].turnover)) {
      unread[kind] = [];
      for (const members of yield* keptFamilies(changes, lp, kind)) {
        if (members.every(({ slot }) => changes[kind].marks[slot] === 0)) unread[kind].push(members);
        else families.push(yield* examineFamily(changes, lp, kind, members));
      }
    }
    // A reading that takes another index for part of the time can explain as much, but only by a longer move.
    const clarity = ({ gain, periods }: Candidate): number => gain - LEAST_GAIN - 1e-3 * periods;
    const telling = families.flatMap(({ candidates }) => best(candidates, clarity) ?? []);
    const likeness = (candidate: Candidate, other: Candidate): number => {
      const shared = [...candidate.labels].filter((label) => other.labels.has(label)).length;
      const overlap = shared / (candidate.labels.size + other.labels.size - shared);
      return overlap < LEAST_OVERLAP ? 0 : overlap + candidate.gain + (candidate.fromEnd === other.fromEnd ? 0.1 : 0);
    };
    // The labels of time are those that most of the families with moving numbers agree on.
    const voters = telling.sort((a, b) => b.gain - a.gain).slice(0, 16);
    const clearest = best(voters, (candidate) => voters.reduce((sum, voter) => sum + likeness(voter, candidate), 0));
    if (!clearest) return undefined;
    for (const kind of KINDS) {
      for (const members of unread[kind] ?? (yield* keptFamilies(changes, lp, kind)))
        families.push(yield* examineFamily(changes, lp, kind, members));
    }

    const timeline = new ShiftingTimeline(clearest.periods);
    const chosen = families.flatMap(({ kind, candidates }) => {
      const candidate = best(candidates, (candidate) => likeness(candidate, clearest));
      return candidate ? { kind, ...candidate } : [];
    });
    for (const { kind, series, gain } of chosen.sort((a, b) => b.gain - a.gain)) {
      for (const slots of series) timeline[kind].push(seriesOf(slots, slots, clearest.periods));
      if (gain <= LEAST_GAIN || timeline.witnesses.length === WITNESSES.families) continue;
      const changing = series.filter((slots) => slots.some((slot) => changes[kind].marks[slot] !== 0));
      const few = changing.slice(0, Math.ceil(WITNESSES.slots / series[0].length));
      timeline.witnesses.push(new Witness(kind, few));
    }
    return timeline;
  }

  follow(changes: Changes, lp: WorkingModel): Motion {
    if (changes.turnover > 0 && !this.dropRemoved(changes, lp)) return "lost";
    const { periods, gain } = bestMove(changes, lp, this.witnesses, this.periods);
    if (!(gain > LEAST_GAIN)) return "still";
    if (periods !== this.periods) for (const kind of KINDS) for (const series of this[kind]) series.moved = periods;
    this.periods = periods;
    return "moved";
  }

  /** Forgets the series that have lost a name. False if too little is left to go on with. */
  private dropRemoved(changes: Changes, { model }: WorkingModel): boolean {
    for (const kind of KINDS) {
      this[kind] = this[kind].filter(({ slots }) => !slots.some((slot) => changes[kind].cameOrWent(slot)));
    }
    this.turnover += changes.turnover;
    this.witnesses = this.witnesses.filter((witness) => !witness.hasLostNames(changes));
    return (
      this.witnesses.length > 0 && this.turnover <= MOST_TURNOVER * (model.variables.count + model.constraints.count)
    );
  }
}

/** Without the names that came in the changes. */
function* keptFamilies(changes: Changes, { model }: WorkingModel, kind: Kind): Generator<void, Member[][]> {
  const families = yield* familiesInSlices(model[kind]);
  const kept = Array.from(families.values(), (family) => family.filter(({ slot }) => !changes[kind].cameOrWent(slot)));
  return kept.filter((members) => members.length > 0);
}

function* examineFamily(changes: Changes, lp: WorkingModel, kind: Kind, members: Member[]): Generator<void, Family> {
  const candidates: Candidate[] = [];
  for (const reading of readingsOf(members)) {
    yield;
    candidates.push(examine(changes, lp, kind, reading, members));
  }
  return { kind, candidates };
}

function examine(changes: Changes, lp: WorkingModel, kind: Kind, reading: Reading, members: Member[]): Candidate {
  const series = Array.from(reading.group(members).values(), (group) => group.map(({ slot }) => slot));
  const labels = new Set(members.map((member) => member.hashOf(reading.time)));
  const fromEnd = members[0].fields.length - reading.time[reading.time.length - 1];
  return { series, labels, fromEnd, ...bestMove(changes, lp, [new Witness(kind, series)], 1) };
}

/** The item with the highest score, if any is positive. */
function best<Item>(items: readonly Item[], scoreOf: (item: Item) => number): Item | undefined {
  const scores = items.map(scoreOf);
  const highest = scores.reduce((a, b) => Math.max(a, b), 0);
  return highest > 0 ? items[scores.indexOf(highest)] : undefined;
}
