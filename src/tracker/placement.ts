/** Whether a model is solved in line, on the thread that receives its updates, or on the pool. */

import { Heap } from "../linalg/heap.js";
import type { Model } from "../model/model.js";
import { loadsNetwork } from "../solver/rules/rules.js";
import type { OutputOptions } from "./outputs.js";
import { RetryDelay } from "./retry-delay.js";
import { Scheduler, SLICE_MS } from "./scheduler.js";
import type { SolveSettings } from "./solver-link.js";
import { LONG_SOLVE_MS } from "./solver-task.js";
import type { Timer } from "./timer.js";

export const PLACEMENTS = ["auto", "pool", "inline"] as const;
export type Placement = (typeof PLACEMENTS)[number];

/**
 * Setting a solver up cannot be sliced. It takes about one slice for a `small` model, some more for a `medium` one, and up
 * to a tenth of a second for a `large` one. Only a feed that is alone may take that long, and the last only for a new
 * model, when no update is waiting. Sizes are as `sizeOf` has them.
 */
const MOST_SIZE = { small: 6000, medium: 40_000, large: 500_000 };
/** A model near a limit must not move back and forth as it changes, and the size of one that is not yet read is a guess. */
const SIZE_SLACK = { toStay: 1.5, forEstimate: 2 };
/**
 * A feed that is alone holds no other up. So its rounds may be `heavyFactor` times as heavy, and of any weight unless the
 * thread is a caller's. A solve may go on for `longestSolveMs`, or while updates wait for `holdingMs`, which is less than a
 * move to a cold thread costs. It needs the pool if updates stay unread for `unreadMs`: its thread cannot both read and solve.
 */
const ALONE = { heavyFactor: 4, longestSolveMs: 1000, holdingMs: 100, unreadMs: 1000 };
/** Nor can a step of the `face` method, whose cost grows with the square of the variables. */
const MOST_FACE_VARIABLES = 200;
/** Before an update interrupts a solve, that may hold the thread this long to end, or for half the update's budget if that is less. */
const FINISH_MS = { alone: 5, shared: SLICE_MS };
/** A round of solving is heavy beyond this share of the budget, kept within these limits. */
const HEAVY = { share: 0.25, leastMs: 0.5, mostMs: 2.5 };
/** A feed leaves the thread once its heavy rounds outnumber its light ones by this many. */
const MOST_STRIKES = 8;
/** The share of the thread that solving may take before busy feeds leave, and the share below which feeds come in. */
const THREAD_LOAD = { crowded: 0.5, roomy: 0.25 };
/** A round that is shorter costs the thread less than a trip to the pool does. */
const HOP_MS = 0.1;
/** The light rounds on the pool that bring a feed back. They double whenever it soon has to leave again. */
const PATIENCE = { first: 8, longest: 4096 };
/** A stay in line is short if it lasts fewer rounds than this many times the wait before it. It has not paid for two moves. */
const SHORT_STAY = 8;
/** A feed is active for this long after a message, which covers any that ticks once a second or faster. */
const ACTIVE_MS = 1000;
/** Load is averaged over some tens of budgets, so that one burst moves no feed. */
const LOAD_WINDOW_MS = 250;

function sizeOf(terms: number, names: number): number {
  return terms + 2 * names;
}

/** The share of the recent past that was spent on some work. */
class Load {
  private share = 0;
  private at = 0;

  add(ms: number, now: number): number {
    this.share = Math.max(0, this.share * Math.exp((this.at - now) / LOAD_WINDOW_MS) + ms / LOAD_WINDOW_MS);
    this.at = now;
    return this.share;
  }
}

/** What the feeds of one thread share: its time. */
export class InlineThread {
  readonly scheduler: Scheduler;
  readonly load = new Load();
  private lastActive: object | undefined = undefined;
  private lastActiveAt = -Infinity;
  /** When any feed but `lastActive` last had a message. */
  private otherActiveAt = -Infinity;

  /** With `isCallers`, the thread runs a user's code too, so heavy feeds must leave it. */
  constructor(
    readonly timer: Timer,
    readonly isCallers = false,
  ) {
    this.scheduler = new Scheduler(timer);
  }

  noteMessage(feed: object, now: number): void {
    if (feed !== this.lastActive) this.otherActiveAt = this.lastActiveAt;
    this.lastActive = feed;
    this.lastActiveAt = now;
  }

  /** A feed that has ended holds nobody back. */
  forget(feed: object): void {
    if (feed === this.lastActive) this.lastActiveAt = this.otherActiveAt = -Infinity;
  }

  isAlone(feed: object, now: number): boolean {
    return now - (feed === this.lastActive ? this.otherActiveAt : this.lastActiveAt) > ACTIVE_MS;
  }
}

export interface InlineRound {
  workMs: number;
  /** How many it answered at once. */
  updates: number;
  /** A later update had come before it ended. */
  wasWaitedFor: boolean;
  /** For how long updates have kept coming faster than they were read. */
  unreadMs: number;
}

/** Places one feed, by the size of its model and by what its rounds of solving have cost. */
export class PlacementPolicy {
  private readonly heavyMs: number;
  private readonly load = new Load();
  private strikes = 0;
  /** In line: the rounds since it came. On the pool: the light rounds in a row. */
  private rounds = 0;
  private readonly patience = new RetryDelay(PATIENCE);

  constructor(
    readonly mode: Placement,
    private readonly settings: SolveSettings,
    private readonly thread: InlineThread,
  ) {
    const { share, leastMs, mostMs } = HEAVY;
    this.heavyMs = Math.min(mostMs, Math.max(leastMs, share * (settings.budgetMs ?? Infinity)));
  }

  /** Whether a new model of about this size could be solved in line, now or later. */
  mayRunInline(terms: number, names: number): boolean {
    if (this.mode !== "auto") return this.mode === "inline";
    return sizeOf(terms, names) <= SIZE_SLACK.forEstimate * (this.isAlone ? MOST_SIZE.large : MOST_SIZE.medium);
  }

  /** Whether a solver that is set up now, for a new model or in place of one on the pool, is to be in line. */
  prefersInline(model: Model, options: OutputOptions, isNew = false): boolean {
    if (this.mode === "pool" || this.rounds < this.patience.length) return false;
    if (this.mode === "inline") return true;
    const now = this.thread.timer.now();
    if (this.thread.isAlone(this, now)) return this.fits(model, options, isNew ? MOST_SIZE.large : MOST_SIZE.medium);
    return this.thread.load.add(0, now) < THREAD_LOAD.roomy && this.fits(model, options, MOST_SIZE.small);
  }

  /** Whether the solver may stay in line with this model and these outputs. */
  mayStay(model: Model, options: OutputOptions): boolean {
    if (this.mode === "inline" || this.fits(model, options, SIZE_SLACK.toStay * MOST_SIZE.medium)) return true;
    return this.isAlone && this.fits(model, options, SIZE_SLACK.toStay * MOST_SIZE.large);
  }

  /** Whether a long solve may go on in line. `isOvertaken` says that an update has come since it began. */
  mayGoOn(workMs: number, isOvertaken: boolean): boolean {
    if (this.mode === "inline") return true;
    return this.isAlone && workMs < (isOvertaken ? ALONE.holdingMs : ALONE.longestSolveMs);
  }

  /** How long a round may take in all while it holds the thread against waiting updates. A search need never end. */
  insistMs(model: Model): number {
    return this.isAlone && model.variables.integerCount === 0 ? ALONE.holdingMs : 0;
  }

  get finishMs(): number {
    return Math.min(this.isAlone ? FINISH_MS.alone : FINISH_MS.shared, (this.settings.budgetMs ?? Infinity) / 2);
  }

  /** A round that an update had to wait for is not light, since in line that update would have interrupted it. */
  notePoolRound(workMs: number, wasWaitedFor: boolean): void {
    const now = this.thread.timer.now();
    this.load.add(workMs, now);
    this.rounds = !wasWaitedFor && workMs < this.heavyMsAt(now) / 2 ? this.rounds + 1 : 0;
  }

  /** True if the feed has become too heavy for the thread, which could otherwise read updates or serve others meanwhile. */
  noteInlineRound({ workMs, updates, wasWaitedFor, unreadMs }: InlineRound): boolean {
    const { thread } = this;
    const now = thread.timer.now();
    this.load.add(workMs, now);
    const isCrowded = thread.load.add(workMs, now) > THREAD_LOAD.crowded;
    const isAlone = thread.isAlone(this, now);
    const isInTheWay = isAlone ? unreadMs > ALONE.unreadMs : isCrowded || wasWaitedFor;
    const mostMs = isAlone && !thread.isCallers ? Infinity : Math.min(updates * this.heavyMsAt(now), LONG_SOLVE_MS);
    const isHeavy = workMs > (isInTheWay ? HOP_MS : mostMs);
    this.strikes = Math.max(0, this.strikes + (isHeavy ? 1 : -1));
    this.rounds++;
    return this.mode === "auto" && this.strikes >= MOST_STRIKES;
  }

  noteMoveIn(): void {
    this.shiftLoad(1);
    this.rounds = this.strikes = 0;
  }

  /** A first solve is long whatever the updates will be, so a feed that leaves during it comes straight back. */
  noteMoveOut(isFirstSolve: boolean): void {
    if (!isFirstSolve) {
      if (this.rounds >= SHORT_STAY * this.patience.length) this.patience.reset();
      this.patience.fail();
    }
    this.shiftLoad(-1);
    this.rounds = 0;
  }

  /** A solver that has crashed is kept off this thread for a long time. */
  noteCrash(): void {
    this.patience.failBadly();
    this.rounds = 0;
  }

  private get isAlone(): boolean {
    return this.thread.isAlone(this, this.thread.timer.now());
  }

  private heavyMsAt(now: number): number {
    return this.thread.isAlone(this, now) ? ALONE.heavyFactor * this.heavyMs : this.heavyMs;
  }

  private shiftLoad(sign: number): void {
    const now = this.thread.timer.now();
    this.thread.load.add(sign * this.load.add(0, now) * LOAD_WINDOW_MS, now);
  }

  private fits(model: Model, options: OutputOptions, mostSize: number): boolean {
    const { variables, constraints, matrix, storage } = model;
    const { settings } = this;
    if (loadsNetwork(settings) || (settings.method === "face" && variables.count > MOST_FACE_VARIABLES)) return false;
    if (sizeOf(matrix.entryCount, variables.count + constraints.count) > mostSize) return false;
    return storage instanceof Heap && options.fitsSlice(model);
  }
}
