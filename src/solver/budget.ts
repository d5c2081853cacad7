import type { StatsRecorder } from "./stats.js";

/** Milliseconds from any fixed moment. */
export type Clock = () => number;

/** How much one call of `solve` may do. Every loop that can run long asks it between steps. */
export class Budget {
  /** Steps taken in this call. */
  steps = 0;
  /** A count of `steps` at which a caller wants the walk to pause, though there is budget left. */
  pauseAt = Infinity;
  /** Nobody waits for a late answer, so no time is kept for one. */
  isSlice = false;
  /** The call's `budgetMs`. */
  lengthMs = Infinity;
  /** There only in a call that is asked for `stats`. */
  recorder: StatsRecorder | undefined = undefined;
  private deadline = Infinity;
  private maxSteps = Infinity;
  /** From the deadline to the answer: the last step and the proof. At first the code is not compiled yet. */
  private overrun = 0.5;
  private mostReserved = 0;

  constructor(readonly clock: Clock) {}

  /** The call may end early, and must then answer with the best point that there is. */
  get wantsLateAnswer(): boolean {
    return !this.isSlice && (this.deadline !== Infinity || this.maxSteps !== Infinity);
  }

  /** Returns the time. Work is to stop early enough for the answer to be out within `budgetMs`. */
  open(budgetMs: number, maxSteps: number, isSlice = false): number {
    const now = this.clock();
    this.isSlice = isSlice;
    this.lengthMs = budgetMs;
    this.mostReserved = isSlice ? 0 : budgetMs / 2;
    this.deadline = now + budgetMs - Math.min(this.overrun, this.mostReserved);
    this.maxSteps = maxSteps;
    this.steps = 0;
    this.pauseAt = Infinity;
    this.recorder = undefined;
    return now;
  }

  /** Returns the time, and learns from a call that ran to its deadline how long answering then takes. */
  close(): number {
    const now = this.clock();
    if (now > this.deadline && !this.isSlice)
      this.overrun += 0.3 * (Math.min(now - this.deadline, this.mostReserved) - this.overrun);
    return now;
  }

  /** Loops ask this after each piece of work, so even an empty budget makes progress. */
  spent(): boolean {
    return this.steps >= this.maxSteps || this.steps >= this.pauseAt || this.late();
  }

  /** For work that is not counted in steps. */
  late(): boolean {
    return this.deadline !== Infinity && this.clock() >= this.deadline;
  }
}
