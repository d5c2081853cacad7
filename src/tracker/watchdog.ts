import type { Clock } from "../surface/budget.js";

export interface Timer {
  now: Clock;
  /** Calls `action` in about `ms`, and returns a way to cancel that. */
  after(ms: number, action: () => void): () => void;
}

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

export const systemTimer: Timer = {
  now: () => performance.now(),
  after(ms, action) {
    const timeout = setTimeout(action, Math.min(ms, LONGEST_TIMEOUT_MS));
    return () => clearTimeout(timeout);
  },
};

/** Timers count whole milliseconds, so this close to a deadline it is better to act than to wait again. */
const TIMER_SLACK_MS = 0.4;

/** Knows which updates have had no result yet, and barks when the oldest of them is due. */
export class Watchdog {
  /** Arrival times of the unanswered updates, of which the last has `newestSeq`. */
  private readonly arrivals: number[] = [];
  private newestSeq = 0;
  private cancel: (() => void) | undefined = undefined;

  constructor(
    private readonly budgetMs: number,
    private readonly timer: Timer,
    /** A last chance for results that are already on their way. */
    private readonly poll: () => void,
    /** Must answer the newest update. */
    private readonly bark: () => void,
  ) {}

  expect(seq: number, arrivedAt: number): void {
    if (this.budgetMs === Infinity) return;
    this.arrivals.push(arrivedAt);
    this.newestSeq = seq;
    this.arm();
  }

  /** Notes a result for `seq`. Returns how many of the updates that it is first to answer had no final answer in time. */
  answered(seq: number, final: boolean): number {
    const { arrivals } = this;
    const count = Math.max(0, arrivals.length - (this.newestSeq - seq));
    const lateBefore = final ? this.timer.now() - this.budgetMs : Infinity;
    let misses = 0;
    while (misses < count && arrivals[misses] < lateBefore) misses++;
    if (count === arrivals.length) this.stop();
    else arrivals.splice(0, count);
    return misses;
  }

  stop(): void {
    this.arrivals.length = 0;
    this.cancel?.();
    this.cancel = undefined;
  }

  private remainingMs(): number {
    return this.arrivals.length === 0 ? Infinity : this.arrivals[0] + this.budgetMs - this.timer.now();
  }

  private arm(): void {
    if (this.cancel || this.arrivals.length === 0) return;
    this.cancel = this.timer.after(Math.max(0, Math.floor(this.remainingMs() + TIMER_SLACK_MS)), () => {
      this.cancel = undefined;
      this.poll();
      if (this.remainingMs() <= TIMER_SLACK_MS) this.bark();
      this.arm();
    });
  }
}
