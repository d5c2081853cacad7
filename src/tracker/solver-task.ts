import { NumericalError } from "../model/errors.js";
import { isFinal } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { guardFaceSize } from "../solver/rules/face/limit.js";
import type { Solution } from "../solver/solution.js";
import { isComplete } from "../wire/result-filter.js";
import { asksForMore, OutputOptions, type Outputs } from "./outputs.js";
import { type Scheduler, SLICE_MS, type Task } from "./scheduler.js";
import { PROGRESS_MS, progressGapMs, SearchLimit } from "./search-limit.js";
import { joinSlices } from "./slices.js";
import type { SolverFactory, TaskSolver } from "./solver-factory.js";
import {
  type Opening,
  packError,
  type Report,
  type Request,
  type SolveSettings,
  type Stamp,
  type WhatIf,
} from "./solver-link.js";
import { answerInPlace } from "./what-if.js";

/** A solve that takes longer is reported as long. Moving a model to another thread costs about as much. */
export const LONG_SOLVE_MS = 20;
/** A result needs about this long to go out, so solving stops that much before the deadline. */
const DELIVERY_MS = 0.6;
/** Without a budget, a search for whole numbers still reports its points, as if it had this one, for callers whose time is up. */
const QUIET_BUDGET_MS = 10;
/** A slice that runs over by more was more likely held up by the machine than by the model, and counts as this. */
const OVERRUN_MS = 3 * SLICE_MS;

export interface TaskSetup {
  scheduler: Scheduler;
  settings: SolveSettings;
  outputs: Outputs;
  factory: SolverFactory | Promise<SolverFactory>;
  report(report: Report): void;
  /** Whether the model is being compared with a later one, so that a what-if must not touch it. */
  isModelLocked?(): boolean;
}

/** Keeps one model solved in slices, on the tracker's thread or on the pool, and decides when to answer. */
export class SolverTask implements Task {
  wantsUpkeep = false;
  /** The last slice's solution, with the effort of all slices since the last answer. */
  unsent: Solution | undefined = undefined;
  protected model: Model | undefined = undefined;
  protected factory: SolverFactory | undefined = undefined;
  /**
   * `owing`: the newest change has had no answer. `late`: it has had one, but not the last. `warming`: it was answered
   * by an earlier solver.
   */
  protected phase: "settled" | "owing" | "late" | "warming" = "settled";
  protected dueAt = Infinity;
  /** What the last final answer took. */
  protected lastRoundMs = Infinity;
  private solver: TaskSolver | undefined = undefined;
  /** Kept until the factory has loaded. */
  private opening: Opening | undefined = undefined;
  private failure: { error: unknown } | undefined = undefined;
  private options: OutputOptions;
  protected stamp: Stamp = { seq: -1, arrivedAt: 0 };
  protected workMs = 0;
  /** A solve for a `seq` before this one can no longer be published. */
  protected leastSeq = -1;
  /** When the solve for `stamp` had its first slice, and whether it has found a point. */
  private beganAt = Infinity;
  private hasPoint = false;
  private readonly searchLimit = new SearchLimit();
  private isStateWanted = false;
  private question: WhatIf | undefined = undefined;
  private isClosed = false;

  constructor(protected readonly setup: TaskSetup) {
    this.options = new OutputOptions(setup.outputs);
    if (typeof setup.factory === "function") this.factory = setup.factory;
    else {
      const loaded = (factory: SolverFactory): void => {
        this.factory = factory;
        if (this.opening) this.build();
      };
      setup.factory.then(loaded, (error) => (this.failure = { error })).then(() => this.wake());
    }
  }

  get hasWork(): boolean {
    if (this.isClosed) return false;
    return this.failure !== undefined || (this.factory !== undefined && this.isBusy);
  }

  /** Whether a search for whole numbers has had its time, and is to give way to any later update. */
  get isSearchOver(): boolean {
    const isUnderWay = this.isSearch && this.phase !== "settled";
    return isUnderWay && this.searchLimit.isReached(this.now() - this.beganAt, this.hasPoint);
  }

  /** Starts on a model, which the caller goes on editing. */
  open(model: Model, opening: Opening): void {
    this.dropSolver();
    this.model = model;
    this.opening = opening;
    if (this.factory) this.build();
    this.changed(opening);
    this.unsent = opening.effort;
    if (!opening.isAnswered) return;
    this.phase = "warming";
    this.dueAt = Infinity;
  }

  /** The deadline is that of the oldest change that has had no answer. */
  changed(stamp: Stamp): void {
    if (this.phase !== "owing") this.dueAt = stamp.arrivedAt + this.budgetMs - Math.min(DELIVERY_MS, this.budgetMs / 4);
    if (this.phase === "warming") this.workMs = 0;
    this.phase = "owing";
    this.stamp = stamp;
    this.beganAt = Infinity;
    this.hasPoint = false;
    this.unsent = undefined;
    this.wake();
  }

  request(request: Request): void {
    if (request.kind === "what-if") this.question = request;
    else if (request.kind === "move-on") this.leastSeq = request.seq;
    else if (request.kind === "state") this.isStateWanted = true;
    else {
      const needsSolve = asksForMore(request.outputs, this.options.outputs);
      if (needsSolve && this.model && this.phase !== "owing") this.phase = "late";
      this.options = new OutputOptions(request.outputs);
    }
    this.wake();
  }

  work(sliceMs: number): void {
    const sliceEnd = this.now() + sliceMs;
    this.attempt(() => (this.takeEdits(sliceEnd) && this.phase !== "settled" ? this.solve(sliceEnd) : undefined));
    if (this.isStateWanted && this.hasState && this.solver) this.attempt(() => this.reportState());
    if (this.question && this.solver) this.considerWhatIf(this.question, this.solver);
  }

  upkeep(budgetMs: number): void {
    const { solver } = this;
    this.attempt(() => {
      this.wantsUpkeep = solver?.prepare({ budgetMs }) ?? false;
      return undefined;
    });
  }

  /** Where the solver stands, even in the middle of a solve. */
  currentState(): string | undefined {
    try {
      return this.solver && JSON.stringify(this.solver.getState());
    } catch {
      // A state is only a better start.
      return undefined;
    }
  }

  close(): void {
    this.isClosed = true;
    this.wantsUpkeep = false;
    this.dropSolver();
  }

  protected get isBusy(): boolean {
    return this.phase !== "settled" || this.question !== undefined || (this.isStateWanted && this.solver !== undefined);
  }

  /** Ends a search with the best that it has. */
  protected giveWay(): Report | undefined {
    const report = this.solve(this.now(), true);
    if (this.phase === "settled") return report;
    this.searchLimit.noteGivenUp(this.hasPoint);
    this.leastSeq = this.stamp.seq + 1;
    this.beganAt = Infinity;
    return report;
  }

  /** Brings the model up to date. False if the slice ends first. */
  protected takeEdits(_sliceEnd: number): boolean {
    return true;
  }

  protected now(): number {
    return this.setup.scheduler.timer.now();
  }

  protected wake(): void {
    this.setup.scheduler.wake(this);
  }

  /** Runs one piece of the solver's work and sends its report. */
  protected attempt(piece: () => Report | undefined): void {
    const report = this.outcomeOf(piece);
    if (report) this.setup.report(report);
  }

  /** After an exception the solver may be in any state, so it is given up. */
  protected outcomeOf(piece: () => Report | undefined): Report | undefined {
    try {
      if (this.failure) throw this.failure.error;
      return piece();
    } catch (error) {
      this.close();
      return { kind: "failure", error: packError(error) };
    }
  }

  protected dropSolver(): void {
    this.solver?.leaveModel();
    this.solver = this.opening = undefined;
  }

  private get isSearch(): boolean {
    return (this.model?.variables.integerCount ?? 0) > 0;
  }

  private get budgetMs(): number {
    return this.setup.settings.budgetMs ?? (this.isSearch ? QUIET_BUDGET_MS : Infinity);
  }

  /** A search may never settle, and its point is the most that a restart can use. */
  private get hasState(): boolean {
    return this.phase === "settled" || (this.isSearch && this.hasPoint);
  }

  private build(): void {
    try {
      this.checkSize();
      this.solver = this.factory?.(this.model as Model, this.opening as Opening);
    } catch (error) {
      this.failure = { error };
    }
    this.opening = undefined;
  }

  private checkSize(): void {
    const { method } = this.setup.settings;
    const variables = this.model?.variables.count ?? 0;
    if (method === "face" || method === "neural") guardFaceSize({ variables, constraints: 0, terms: 0 });
  }

  protected solve(sliceEnd: number, givesWay = false): Report | undefined {
    const { phase, stamp } = this;
    const model = this.model as Model;
    const began = this.now();
    // If the deadline passed before the first slice, the watchdog sends the late result. Allow half a budget more to finish.
    if (phase === "owing" && !this.unsent && this.dueAt < began) this.dueAt = began + this.budgetMs / 2;
    this.beganAt = Math.min(this.beganAt, began);
    const isDue = givesWay || this.dueAt <= sliceEnd;
    const stopAt = phase === "owing" ? Math.min(sliceEnd, this.dueAt) : sliceEnd;
    let solution: Solution;
    try {
      this.checkSize();
      solution = this.liveSolver().solve(this.options.forSolve(model, Math.max(0, stopAt - began), !isDue));
    } catch (error) {
      // A solver that could not prove an answer still takes updates.
      if (!(error instanceof NumericalError)) throw error;
      this.settle();
      return phase === "warming" ? undefined : { kind: "unproved", seq: stamp.seq, message: error.message };
    }
    const now = this.now();
    const longAt = LONG_SOLVE_MS * (1 + Math.floor(this.workMs / LONG_SOLVE_MS));
    this.workMs += Math.min(now - began, Math.max(0, stopAt - began) + OVERRUN_MS);
    const { workMs } = this;
    this.hasPoint ||= solution.x !== undefined;
    const previous = this.unsent;
    this.unsent = previous ? joinSlices(previous, solution) : solution;

    if (isComplete(solution, this.options.outputs.fields)) this.settle();
    else if (!isDue || !this.passDeadline(solution, now, givesWay))
      return workMs >= longAt ? { kind: "long", workMs } : undefined;
    if (phase === "warming") return undefined;
    solution.seq = stamp.seq;
    const { variables, constraints } = model;
    const { arrivedAt, at } = stamp;
    return {
      kind: "answer",
      solution,
      arrivedAt,
      at,
      sense: model.sense,
      givesWay,
      workMs,
      variableNames: variables.names,
      constraintNames: constraints.names,
    };
  }

  /** Sets the next time to look for a late answer. True if this one is worth sending. */
  private passDeadline({ status, x }: Solution, now: number, isLast: boolean): boolean {
    const isWorthSending = isLast || this.phase === "owing" || x !== undefined || isFinal(status);
    this.phase = "late";
    if (isFinal(status)) this.dueAt = Infinity;
    else
      this.dueAt =
        now + (x ? progressGapMs(this.workMs, this.budgetMs, this.isSearch) : Math.min(PROGRESS_MS, this.workMs / 4));
    if (isWorthSending) this.unsent = undefined;
    return isWorthSending;
  }

  /** A question waits for a solve that is about to end. Behind a long one it is handed back, to be solved on a copy. */
  private considerWhatIf(question: WhatIf, solver: TaskSolver): void {
    const isReady = this.phase === "settled" && !this.setup.isModelLocked?.();
    const isSoonReady = (this.phase === "owing" || this.phase === "warming") && this.workMs < LONG_SOLVE_MS;
    if (isReady ? this.stamp.seq < question.seq : isSoonReady) return;
    this.question = undefined;
    const model = this.model as Model;
    this.attempt(() =>
      isReady
        ? answerInPlace(solver, model, { ...question, seq: this.stamp.seq }, this.setup.scheduler.timer)
        : { kind: "what-if", workMs: 0 },
    );
  }

  private reportState(): Report {
    this.isStateWanted = false;
    return { kind: "state", seq: this.stamp.seq, state: JSON.stringify(this.liveSolver().getState()) };
  }

  private liveSolver(): TaskSolver {
    if (this.failure) throw this.failure.error;
    return this.solver as TaskSolver;
  }

  private settle(): void {
    this.phase = "settled";
    this.searchLimit.noteEnded();
    this.dueAt = Infinity;
    this.lastRoundMs = this.workMs;
    this.workMs = 0;
    this.unsent = undefined;
    this.wantsUpkeep = true;
  }
}
