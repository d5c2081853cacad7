import { InputError } from "../../model/errors.js";
import { didYouMean } from "../../model/suggest.js";
import { quote } from "../file-error.js";

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

/** Hours east of UTC, by the abbreviations that downloads put after a time. A few stand for several zones. */
const ABBREVIATIONS: Record<string, number[]> = {
  ...{ Z: [0], UTC: [0], GMT: [0], WET: [0], WEST: [1], BST: [1], IST: [1, 2, 5.5], MSK: [3], SAST: [2] },
  ...{ CET: [1], CEST: [2], MEZ: [1], MESZ: [2], EET: [2], EEST: [3] },
  ...{ EST: [-5], EDT: [-4], CST: [-6, 8], CDT: [-5], MST: [-7], MDT: [-6], PST: [-8], PDT: [-7], HST: [-10] },
  ...{ AKST: [-9], AKDT: [-8], BRT: [-3], SGT: [8], HKT: [8], JST: [9], KST: [9] },
  ...{ AWST: [8], ACST: [9.5], ACDT: [10.5], AEST: [10], AEDT: [11], NZST: [12], NZDT: [13] },
};

/** For a regular expression. */
export const ZONE_ABBREVIATION = Object.keys(ABBREVIATIONS).join("|");

const FIXED_OFFSET = /^(?:UTC|GMT)?([+-])([01]?\d)(?::?([0-5]\d))?$/i;
/** A day in each half of a year, which between them show a zone's winter and summer time. */
const SEASONS = [Date.UTC(2024, 0, 1), Date.UTC(2024, 6, 1)];

/** Milliseconds east of UTC. Where the abbreviation stands for several zones, `zone` tells which. */
export function offsetOfAbbreviation(abbreviation: string, zone: TimeZone | undefined): number {
  const offsets = ABBREVIATIONS[abbreviation.toUpperCase()].map((hours) => hours * HOUR_MS);
  const isUsed = (offset: number) => SEASONS.some((day) => zone?.offsetAt(day) === offset);
  const offset = offsets.length === 1 ? offsets[0] : offsets.find(isUsed);
  if (offset !== undefined) return offset;
  throw new InputError("bad-value", `${abbreviation} stands for several time zones; say which with --time-zone`);
}

/** A zone of the IANA database, such as `Europe/Berlin`, or a fixed offset, such as `+01:00`. */
export class TimeZone {
  readonly offsetAt: (instant: number) => number;
  private readonly offsetsByDay = new Map<number, number>();

  constructor(readonly name: string) {
    const [, sign, hours, minutes = 0] = FIXED_OFFSET.exec(name) ?? [];
    const fixed = (sign === "-" ? -1 : 1) * (Number(hours) * HOUR_MS + Number(minutes) * 60_000);
    this.offsetAt = sign ? () => fixed : offsetsIn(name);
  }

  /**
   * The instants at which the zone's clocks show `local`, earliest first: two in the hour that comes twice, and none in
   * the hour that is skipped.
   */
  instantsOf(local: number): number[] {
    const day = Math.floor(local / DAY_MS);
    const [before, after] = [this.offsetOnDay(day - 1), this.offsetOnDay(day + 2)];
    if (before === after) return [local - before];
    return [local - before, local - after].filter((instant) => instant + this.offsetAt(instant) === local);
  }

  /** For a time that was skipped: its instant by a clock that had not been put forward. */
  instantBeforeChange(local: number): number {
    return local - this.offsetOnDay(Math.floor(local / DAY_MS) - 1);
  }

  private offsetOnDay(day: number): number {
    const offset = this.offsetsByDay.get(day) ?? this.offsetAt(day * DAY_MS);
    this.offsetsByDay.set(day, offset);
    return offset;
  }
}

function offsetsIn(timeZone: string): (instant: number) => number {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  } catch {
    const hint = didYouMean(timeZone, Intl.supportedValuesOf("timeZone")) || "; write as in Europe/Berlin or +01:00";
    throw new InputError("bad-value", `there is no time zone ${quote(timeZone)}${hint}`, "--time-zone");
  }
  return (instant) => {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(instant)) ?? [];
    return (sign === "-" ? -1 : 1) * (Number(hours) * HOUR_MS + Number(minutes) * 60_000);
  };
}
