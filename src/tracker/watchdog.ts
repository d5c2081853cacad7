import type { Scheduler } from "./scheduler.js";

/** A late answer needs about this long to go out, so the watchdog fires that much early, or a tenth of the budget. */
const LEAD = { mostMs: 0.25, share: 0.1 };

export interface WatchdogSetup {
  budgetMs: number;
  scheduler: Scheduler;
  /** A last chance for results that are already on their way. */
  poll(): void;
  /** Answers the newest update, or returns false. It is then not asked again until every update has had a result. */
  onDue(oldestArrival: number): boolean;
  /** So many more updates had no final answer in time. */
  onMisses(count: number): void;
}

/** Knows which updates have had no result yet, and fires when the oldest of them is due. */
export class Watchdog {
  /** Arrival times of the unanswered updates, of which the last has `newestSeq`. */
  private readonly arrivals: number[] = [];
  private newestSeq = 0;
  private cancel: (() => void) | undefined = undefined;
  private isDeclined = false;

  constructor(private readonly setup: WatchdogSetup) {}

  expect(seq: number, arrivedAt: number): void {
    const { arrivals, setup } = this;
    if (setup.budgetMs === Infinity) return;
    this.newestSeq = seq;
    // An in-line solver has usually answered by then, and no timeout is ever set.
    if (arrivals.push(arrivedAt) === 1) setup.scheduler.afterFirstSlice(this.arm);
    // However long a feed stays behind, only the last budget's arrivals are kept.
    for (; this.isDeclined && arrivals[0] < arrivedAt - setup.budgetMs; arrivals.shift()) setup.onMisses(1);
  }

  /** Notes a result for `seq`, and counts the misses among the updates that it is first to answer. */
  answered(seq: number, final: boolean): void {
    const { arrivals, setup } = this;
    const count = Math.max(0, arrivals.length - (this.newestSeq - seq));
    const lateBefore = final ? setup.scheduler.timer.now() - setup.budgetMs : Infinity;
    let misses = 0;
    while (misses < count && arrivals[misses] < lateBefore) misses++;
    if (misses > 0) setup.onMisses(misses);
    if (count === arrivals.length) this.stop();
    else arrivals.splice(0, count);
  }

  stop(): void {
    this.arrivals.length = 0;
    this.cancel?.();
    this.cancel = undefined;
    this.isDeclined = false;
  }

  private dueAt(): number {
    const { budgetMs } = this.setup;
    return (this.arrivals[0] ?? Infinity) + budgetMs - Math.min(LEAD.mostMs, LEAD.share * budgetMs);
  }

  private readonly arm = (): void => {
    if (this.cancel || this.isDeclined || this.arrivals.length === 0) return;
    const { timer } = this.setup.scheduler;
    this.cancel = timer.after(Math.max(0, this.dueAt() - timer.now()), () => {
      this.cancel = undefined;
      this.setup.poll();
      if (timer.now() >= this.dueAt() && !this.setup.onDue(this.arrivals[0])) this.isDeclined = true;
      this.arm();
    });
  };
}
