import type { Clock } from "../surface/budget.js";

export interface Timer {
  now: Clock;
  /** Calls `action` in `ms` or a little sooner, and returns a way to cancel that. */
  after(ms: number, action: () => void): () => void;
}

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
/** Timeouts count whole milliseconds, and run over by about this much. */
const TIMEOUT_LATENESS_MS = 0.2;

export const systemTimer: Timer = {
  now: () => performance.now(),
  after(ms, action) {
    const wholeMs = Math.floor(ms - TIMEOUT_LATENESS_MS);
    if (wholeMs < 1) {
      const immediate = setImmediate(action);
      return () => clearImmediate(immediate);
    }
    const timeout = setTimeout(action, Math.min(wholeMs, LONGEST_TIMEOUT_MS));
    return () => clearTimeout(timeout);
  },
};

/** What an answer from this thread needs to go out: we bark this long before the deadline, or a tenth of the budget. */
const LEAD_MS = 0.25;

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

  private barkAt(): number {
    const { arrivals, budgetMs } = this;
    return arrivals.length === 0 ? Infinity : arrivals[0] + budgetMs - Math.min(LEAD_MS, budgetMs / 10);
  }

  private arm(): void {
    if (this.cancel || this.arrivals.length === 0) return;
    this.cancel = this.timer.after(Math.max(0, this.barkAt() - this.timer.now()), () => {
      this.cancel = undefined;
      this.poll();
      if (this.timer.now() >= this.barkAt()) this.bark();
      this.arm();
    });
  }
}
