import type { Reading } from "./settings.js";
import type { TableSource } from "./source.js";
import { DAY_MS, HOUR_MS } from "./zones.js";

/** Nearly everywhere, clocks go back on a Sunday before this hour. */
const LATEST_CHANGE_MS = 4 * HOUR_MS;
const FIRST_SUNDAY_MS = 3 * DAY_MS;

/** A reading's `t`, and a number that puts it in order where `t` alone would not. */
export interface Placement {
  t: number | undefined;
  order: number;
}

/** What one series has shown of the times around a change. */
interface Progress {
  last: number;
  /** How many rows had the time `last`, and how many the last time that came only once. */
  run: number;
  usualRun: number;
  /** The hour within which it has gone back, counted from 1970. */
  repeatedHour: number | undefined;
}

/**
 * Places local times, which arrive oldest first, across changes of the clock. A time in the hour that comes twice is
 * the later one once its series has gone back, or has had that time more often than it had the times before.
 */
export class ClockChanges {
  private readonly bySeries = new Map<string, Progress>();
  private repeatedHour: number | undefined;

  /** With `isInterleaved`, the series share one order, so that one which goes back speaks for all. */
  constructor(
    private readonly source: TableSource,
    private readonly isInterleaved: boolean,
  ) {}

  /** Undefined for an empty row at a time that the clocks skipped. */
  place(reading: Reading, local: number): Placement | undefined {
    const { source } = this;
    const { zone } = source.options;
    if (!zone) {
      const sinceSunday = (local - FIRST_SUNDAY_MS) % (7 * DAY_MS);
      if (!this.isSecond(reading, local, sinceSunday < LATEST_CHANGE_MS)) return { t: local, order: local };
      source.warnOnce(reading, "this hour comes twice, as when clocks go back; --time-zone gives each its own time");
      return { t: local, order: (Math.floor(local / HOUR_MS) + 1) * HOUR_MS - 1 };
    }
    const instants = zone.instantsOf(local);
    let t = instants[Number(this.isSecond(reading, local, instants.length > 1))];
    if (t === undefined) {
      if (reading.settings.length === 0) return undefined;
      source.warnOnce(reading, `clocks in ${zone.name} skip this time, so it is read as if they had not changed yet`);
      t = zone.instantBeforeChange(local);
    }
    return { t, order: t };
  }

  private isSecond({ series }: Reading, local: number, mayComeTwice: boolean): boolean {
    const progress = this.bySeries.get(series) ?? { last: -Infinity, run: 0, usualRun: 1, repeatedHour: undefined };
    this.bySeries.set(series, progress);
    const hour = Math.floor(local / HOUR_MS);
    if (mayComeTwice && local < progress.last && hour === Math.floor(progress.last / HOUR_MS)) {
      progress.repeatedHour = this.repeatedHour = hour;
    } else if (!mayComeTwice) progress.repeatedHour = this.repeatedHour = undefined;
    progress.run = local === progress.last ? progress.run + 1 : 1;
    progress.last = local;
    if (!mayComeTwice) progress.usualRun = progress.run;
    return (
      progress.run > progress.usualRun || hour === (this.isInterleaved ? this.repeatedHour : progress.repeatedHour)
    );
  }
}
