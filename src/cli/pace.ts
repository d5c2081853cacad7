import { setTimeout as sleep } from "node:timers/promises";
import type { ScenarioEntry } from "../files/scenario.js";
import { LONGEST_TIMEOUT_MS } from "../tracker/timer.js";

/** A first `t` beyond this is a reading of some wall clock, not the time since the model. */
const LONGEST_LEAD_IN_MS = 10_000;

/** Maps the scenario's clock onto ours. */
export class Pace {
  private lastT: number | undefined;
  private due: number | undefined;

  constructor(
    private readonly speed: number,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** When the next message is due. One with no `t`, or with an earlier one than the last, is due with the last. */
  dueTime(t: unknown): number {
    if (this.speed === Infinity) return 0;
    const isFirst = this.due === undefined;
    this.due ??= this.now();
    if (typeof t !== "number" || !Number.isFinite(t)) return this.due;
    const since = this.lastT ?? (isFirst || t > LONGEST_LEAD_IN_MS ? t : 0);
    this.lastT = t;
    this.due += Math.max(0, t - since) / this.speed;
    return this.due;
  }
}

export interface DueEntry {
  entry: ScenarioEntry;
  /** By `performance.now()`. */
  due: number;
}

/** A scenario's entries, each at its time, with a look at the next one. */
export class PacedEntries {
  private readonly entries: AsyncIterator<ScenarioEntry>;
  private upcoming: Promise<DueEntry | undefined> | undefined = undefined;

  constructor(
    entries: AsyncIterable<ScenarioEntry>,
    private readonly pace: Pace,
  ) {
    this.entries = entries[Symbol.asyncIterator]();
  }

  /** The next entry, once it is due. */
  async take(): Promise<DueEntry | undefined> {
    const next = await (this.upcoming ?? this.read());
    this.upcoming = undefined;
    const due = next?.due ?? 0;
    // A timer can neither wait for a month nor be trusted not to fire early.
    while (due > 0 && due > performance.now()) await sleep(Math.min(due - performance.now(), LONGEST_TIMEOUT_MS));
    return next;
  }

  /** Whether the next entry has a time, which is no later than `time`. A live source is given `waitMs` to produce it. */
  async isDueBy(time: number, waitMs: number): Promise<boolean> {
    this.upcoming ??= this.read();
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), waitMs)));
    // A fault in the file is for `take` to report, after the results that come before it.
    const next = await Promise.race([this.upcoming.catch(() => undefined), timeout]);
    clearTimeout(timer);
    return next?.entry.message.t !== undefined && next.due <= time;
  }

  close(): void {
    this.entries.return?.().catch(() => {});
  }

  private async read(): Promise<DueEntry | undefined> {
    const { done, value: entry } = await this.entries.next();
    return done ? undefined : { entry, due: this.pace.dueTime(entry.message.t) };
  }
}
