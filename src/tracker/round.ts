import { isFinal } from "../model/messages.js";
import type { Solution } from "../solver/solution.js";
import { SLICE_MS } from "./scheduler.js";
import { PROGRESS_MS, progressGapMs, SearchLimit } from "./search-limit.js";
import { joinSlices } from "./slices.js";
import type { Opening, Stamp } from "./solver-link.js";

/** A result needs about this long to go out, so solving stops that much before the deadline, or a quarter of the budget. */
const DELIVERY = { mostMs: 0.6, share: 0.25 };
/** Without a budget, a search for whole numbers still reports its points, as if it had this one, for callers whose time is up. */
const QUIET_BUDGET_MS = 10;
/** A slice that runs over by more was more likely held up by the machine than by the model, and counts as this. */
const OVERRUN_MS = 3 * SLICE_MS;
/** A look for a first point costs some steps, so the next waits for this share of the time that the solve has taken. */
const LOOK_AGAIN_SHARE = 0.25;

/** A solver's work from the edits that it takes in to their last answer: where that stands, and when an answer is due. */
export class Round {
  /**
   * `owing`: the newest change has had no answer. `late`: it has had one, but not the last. `warming`: it was answered
   * by an earlier solver.
   */
  phase: "settled" | "owing" | "late" | "warming" = "settled";
  stamp: Stamp = { seq: -1, arrivedAt: 0 };
  dueAt = Infinity;
  /** The last slice's solution, with the effort of all slices since the last answer. */
  unsent: Solution | undefined = undefined;
  /** The time spent on solving since the last final answer, and what that one took. */
  workMs = 0;
  lastWorkMs = Infinity;
  /** A round for a `seq` before this one is not to be finished. */
  leastSeq = -1;
  /** The model has whole numbers. */
  private isSearch = false;
  private hasPoint = false;
  private beganAt = Infinity;
  private readonly searchLimit = new SearchLimit();

  constructor(private readonly givenBudgetMs: number | undefined) {}

  /** Whether later edits may be applied without a loss. */
  get isOver(): boolean {
    return this.phase === "settled" || this.phase === "warming" || this.stamp.seq < this.leastSeq;
  }

  get isUnderWay(): boolean {
    return !this.isOver && (this.phase === "late" || this.unsent !== undefined);
  }

  /** A search may never settle, and its point is the most that a restart can use. */
  get hasStateToSave(): boolean {
    return this.phase === "settled" || (this.isSearch && this.hasPoint);
  }

  /** Whether a search for whole numbers has had its time, and is to give way to any later update. */
  mustGiveWay(now: number): boolean {
    return this.isSearch && !this.isOver && this.searchLimit.isReached(now - this.beganAt, this.hasPoint);
  }

  /** The deadline is that of the oldest change that has had no answer. */
  noteChange(stamp: Stamp, isSearch: boolean): void {
    this.isSearch = isSearch;
    const { budgetMs } = this;
    const deliveryMs = Math.min(DELIVERY.mostMs, DELIVERY.share * budgetMs);
    if (this.phase !== "owing") this.dueAt = stamp.arrivedAt + budgetMs - deliveryMs;
    if (this.phase === "warming") this.workMs = 0;
    this.phase = "owing";
    this.stamp = stamp;
    this.beganAt = Infinity;
    this.hasPoint = false;
    this.unsent = undefined;
  }

  /** Takes over what an earlier solver has done for this `seq`. */
  inherit({ effort, isAnswered }: Opening): void {
    this.unsent = effort;
    if (!isAnswered) return;
    this.phase = "warming";
    this.dueAt = Infinity;
  }

  /** Returns how long a slice may take. */
  beginSlice(now: number, sliceEnd: number): number {
    const isOwing = this.phase === "owing";
    // If the deadline passed before the first slice, a late answer is late already. Allow half a budget more to finish.
    if (isOwing && !this.unsent && this.dueAt < now) this.dueAt = now + this.budgetMs / 2;
    this.beganAt = Math.min(this.beganAt, now);
    return Math.max(0, (isOwing ? Math.min(sliceEnd, this.dueAt) : sliceEnd) - now);
  }

  endSlice(solution: Solution, tookMs: number, allowedMs: number): void {
    this.workMs += Math.min(tookMs, allowedMs + OVERRUN_MS);
    this.hasPoint ||= solution.x !== undefined;
    this.unsent = this.unsent ? joinSlices(this.unsent, solution) : solution;
  }

  /** An answer that is not the last has gone out. This sets the time of the next. */
  noteLateAnswer({ status, x }: Solution, now: number): void {
    const { workMs, budgetMs, isSearch } = this;
    const gapMs = x ? progressGapMs(workMs, budgetMs, isSearch) : Math.min(PROGRESS_MS, LOOK_AGAIN_SHARE * workMs);
    this.phase = "late";
    this.dueAt = isFinal(status) ? Infinity : now + gapMs;
    this.unsent = undefined;
  }

  giveUp(): void {
    this.searchLimit.noteGivenUp(this.hasPoint);
    this.leastSeq = this.stamp.seq + 1;
  }

  settle(): void {
    this.searchLimit.noteEnded();
    this.phase = "settled";
    this.dueAt = Infinity;
    this.lastWorkMs = this.workMs;
    this.workMs = 0;
    this.unsent = undefined;
  }

  private get budgetMs(): number {
    return this.givenBudgetMs ?? (this.isSearch ? QUIET_BUDGET_MS : Infinity);
  }
}
