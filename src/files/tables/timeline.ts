import type { ScenarioEntry } from "../json/messages.js";
import { ClockChanges, type Placement } from "./clock-changes.js";
import { daysOfClocks, isInterleaved, isNewestFirst } from "./row-order.js";
import { numbersSetBy, type Reading, type Setting, updateOf } from "./settings.js";
import type { TableSource } from "./source.js";
import { DAY_MS } from "./zones.js";

/** How a table's rows come: all at hand, through a pipe, or on standard input, where each may be waited for. */
export type Arrival = "file" | "pipe" | "live";

type Placed = Reading & Placement;

/** A wide file that is in order for this many values is streamed from there on. A year of quarter hours is well within. */
const MOST_HELD_VALUES = 200_000;

/** Puts a table's readings in the order of time, as far as they can be held back, and makes updates of them. */
export class Timeline {
  private held: Reading[] = [];
  private heldValues = 0;
  /** Whether readings pass straight through, in the order in which they come. */
  private isStreaming: boolean;
  private clockChanges: ClockChanges;
  private lastTime: Reading["time"];
  /** While streaming: the last `order`, and the long layout's readings of the newest time. */
  private lastOrder = -Infinity;
  private open: Placed[] = [];

  /** A long table is held whole where it can be, since it may list one name's times after another's. */
  constructor(
    private readonly source: TableSource,
    private readonly isLong: boolean,
    arrival: Arrival,
  ) {
    this.isStreaming = isLong ? arrival === "live" : arrival !== "file";
    this.clockChanges = new ClockChanges(source, true);
  }

  /** The updates that are complete with this reading. */
  add(given: Reading): ScenarioEntry[] {
    const reading = this.isLong && !given.time ? { ...given, time: this.lastTime } : given;
    this.lastTime = reading.time;
    if (this.isStreaming) return this.stream(reading);
    this.held.push(reading);
    const wasShort = this.heldValues < MOST_HELD_VALUES;
    this.heldValues += 1 + reading.settings.length;
    if (this.isLong || !wasShort || this.heldValues < MOST_HELD_VALUES || !this.isHeldInOrder()) return [];
    this.isStreaming = true;
    return this.flush();
  }

  /** The updates of all readings so far. */
  flush(): ScenarioEntry[] {
    const placed = this.held.length > 0 ? this.inOrder(this.held) : this.open;
    this.held = [];
    this.open = [];
    return this.updatesOf(placed);
  }

  /** The updates that surely come before a row that cannot be read. */
  beforeFault(): ScenarioEntry[] {
    return !this.isLong && this.isHeldInOrder() ? this.flush() : [];
  }

  private stream(reading: Reading): ScenarioEntry[] {
    const placed = this.place(reading);
    if (!placed) return [];
    if (placed.order < this.lastOrder && reading.time?.kind !== "clock" && reading.time) this.warnOfOrder(reading);
    if (reading.time) this.lastOrder = placed.order;
    if (!this.isLong) return this.updatesOf([placed]);
    const complete = this.open.length > 0 && isSameTime(this.open[0], placed) ? [] : this.flush();
    this.open.push(placed);
    return complete;
  }

  private place(reading: Reading, day = 0): Placed | undefined {
    const { time } = reading;
    const placement =
      time?.kind === "local"
        ? this.clockChanges.place(reading, time.ms)
        : { t: time?.ms, order: (time?.ms ?? -Infinity) + day * DAY_MS };
    return placement && { ...reading, ...placement };
  }

  /** To within the hour by which a clock goes back. */
  private isHeldInOrder(): boolean {
    const times = this.held.flatMap(({ time }) => (time && time.kind !== "clock" ? [time.ms] : []));
    return !isNewestFirst(this.held) && times.every((ms, k) => k === 0 || ms > times[k - 1] - DAY_MS / 24);
  }

  private inOrder(readings: Reading[]): Placed[] {
    const { source } = this;
    if (isNewestFirst(readings)) {
      source.warnOnce(readings[0], "the newest row comes first, so the rows are played from the last, in time order");
      readings.reverse();
    }
    const interleaved = isInterleaved(readings);
    const days = daysOfClocks(readings, interleaved);
    this.clockChanges = new ClockChanges(source, interleaved);
    const placed = readings.flatMap((reading, k) => this.place(reading, days[k]) ?? []);
    const early = firstToGoBack(placed);
    if (early && !hasOneOrder(placed)) {
      this.warnOfOrder(early);
      return placed;
    }
    if (early) source.warnOnce(early, "the time goes back here, so the rows are sorted by time");
    return early || this.isLong ? placed.sort(byTime) : placed;
  }

  private warnOfOrder(reading: Reading): void {
    this.source.warnOnce(reading, "the time goes back here, but the rows are taken in the order in which they come");
  }

  /** In the long layout, rows of one time make one update. A number's second value goes into a second, and so on. */
  private updatesOf(placed: readonly Placed[]): ScenarioEntry[] {
    const updates: { t: number | undefined; line: number; settings: Setting[] }[] = [];
    const valueCounts = new Map<string, number>();
    let first = 0;
    for (const [k, { t, line, settings }] of placed.entries()) {
      if (!this.isLong || k === 0 || !isSameTime(placed[k - 1], placed[k])) {
        first = updates.length;
        valueCounts.clear();
      }
      const numbers = this.isLong ? settings.flatMap(({ target }) => numbersSetBy(target)) : [];
      const turn = Math.max(0, ...numbers.map((number) => valueCounts.get(number) ?? 0));
      for (const number of numbers) valueCounts.set(number, turn + 1);
      const update = updates[first + turn];
      if (update) update.settings.push(...settings);
      else updates.push({ t, line, settings });
    }
    return updates.map(({ t, line, settings }) => ({ message: updateOf(t, settings), file: this.source.file, line }));
  }
}

function byTime(a: Placed, b: Placed): number {
  return a.order === b.order ? (a.t ?? 0) - (b.t ?? 0) : a.order - b.order;
}

function isSameTime(a: Placed, b: Placed): boolean {
  return a.t !== undefined && byTime(a, b) === 0;
}

/** The first reading that is earlier than one of its own series before it. */
function firstToGoBack(placed: readonly Placed[]): Placed | undefined {
  const latest = new Map<string, Placed>();
  return placed.find((reading) => {
    if (reading.t === undefined) return false;
    const before = latest.get(reading.series);
    latest.set(reading.series, reading);
    return before !== undefined && byTime(reading, before) < 0;
  });
}

/** Whether sorting is safe: all have dates of one kind, and no series has a time twice, as one of two runs would. */
function hasOneOrder(placed: readonly Placed[]): boolean {
  const kind = placed[0].time?.kind;
  if ((kind !== "local" && kind !== "instant") || placed.some(({ time }) => time?.kind !== kind)) return false;
  return new Set(placed.map(({ order, t, series }) => `${order} ${t} ${series}`)).size === placed.length;
}
