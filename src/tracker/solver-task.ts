import { NumericalError } from "../model/errors.js";
import type { Model } from "../model/model.js";
import { guardFaceSize } from "../solver/rules/face/limit.js";
import type { Solution } from "../solver/solution.js";
import { isComplete } from "../wire/result-filter.js";
import { asksForMore, OutputOptions, type Outputs } from "./outputs.js";
import { Round } from "./round.js";
import type { Scheduler, Task } from "./scheduler.js";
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

export interface TaskSetup {
  scheduler: Scheduler;
  settings: SolveSettings;
  outputs: Outputs;
  factory: SolverFactory | Promise<SolverFactory>;
  report(report: Report): void;
  /** Whether the model is being compared with a later one, so that a what-if must not touch it. */
  isModelLocked?(): boolean;
}

/** Keeps one model solved in slices, on the tracker's thread or on the pool. */
export class SolverTask implements Task {
  wantsUpkeep = false;
  readonly round: Round;
  protected model: Model | undefined = undefined;
  protected factory: SolverFactory | undefined = undefined;
  private solver: TaskSolver | undefined = undefined;
  /** Kept until the factory has loaded. */
  private opening: Opening | undefined = undefined;
  private failure: { error: unknown } | undefined = undefined;
  private options: OutputOptions;
  private isStateWanted = false;
  private question: WhatIf | undefined = undefined;
  private isClosed = false;

  constructor(protected readonly setup: TaskSetup) {
    this.round = new Round(setup.settings.budgetMs);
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

  /** Starts on a model, which the caller goes on editing. */
  open(model: Model, opening: Opening): void {
    this.dropSolver();
    this.model = model;
    this.opening = opening;
    if (this.factory) this.build();
    this.changed(opening);
    this.round.inherit(opening);
  }

  changed(stamp: Stamp): void {
    this.round.noteChange(stamp, (this.model as Model).variables.integerCount > 0);
    this.wake();
  }

  request(request: Request): void {
    if (request.kind === "what-if") this.question = request;
    else if (request.kind === "move-on") this.round.leastSeq = request.seq;
    else if (request.kind === "state") this.isStateWanted = true;
    else {
      const needsSolve = asksForMore(request.outputs, this.options.outputs);
      if (needsSolve && this.model && this.round.phase !== "owing") this.round.phase = "late";
      this.options = new OutputOptions(request.outputs);
    }
    this.wake();
  }

  work(sliceMs: number): void {
    const sliceEnd = this.now() + sliceMs;
    this.attempt(() => (this.takeEdits(sliceEnd) && this.round.phase !== "settled" ? this.solve(sliceEnd) : undefined));
    if (this.isStateWanted && this.round.hasStateToSave && this.solver) this.attempt(() => this.reportState());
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
    const { round, question } = this;
    // A question may be ahead of the edits that it is about. Their arrival wakes the task.
    const mayAnswer = question !== undefined && question.seq <= round.stamp.seq;
    return round.phase !== "settled" || mayAnswer || (this.isStateWanted && this.solver !== undefined);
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

  /** Solves for one slice. With `givesWay`, that ends a search for whole numbers with the best that it has. */
  protected solve(sliceEnd: number, givesWay = false): Report | undefined {
    const { round } = this;
    const { phase, stamp } = round;
    const model = this.model as Model;
    const began = this.now();
    const allowedMs = round.beginSlice(began, sliceEnd);
    const isDue = givesWay || round.dueAt <= sliceEnd;
    let solution: Solution;
    try {
      this.checkSize();
      solution = this.liveSolver().solve(this.options.forSolve(model, allowedMs, !isDue));
    } catch (error) {
      // A solver that could not prove an answer still takes updates.
      if (!(error instanceof NumericalError)) throw error;
      this.settle();
      return phase === "warming" ? undefined : { kind: "unproved", seq: stamp.seq, message: error.message };
    }
    const now = this.now();
    const longAt = LONG_SOLVE_MS * (1 + Math.floor(round.workMs / LONG_SOLVE_MS));
    round.endSlice(solution, now - began, allowedMs);
    const { workMs } = round;

    if (isComplete(solution, this.options.outputs.fields)) this.settle();
    else if (!isDue) return workMs >= longAt ? { kind: "long", workMs } : undefined;
    else {
      round.noteLateAnswer(solution, now);
      if (givesWay) round.giveUp();
    }
    if (phase === "warming") return undefined;
    solution.seq = stamp.seq;
    const { sense, variables, constraints } = model;
    const { arrivedAt, at } = stamp;
    const [variableNames, constraintNames] = [variables.names, constraints.names];
    return { kind: "answer", solution, arrivedAt, at, sense, givesWay, workMs, variableNames, constraintNames };
  }

  protected dropSolver(): void {
    this.solver?.leaveModel();
    this.solver = this.opening = undefined;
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

  /** A question waits for a solve that is about to end. Behind a long one it is handed back, to be solved on a copy. */
  private considerWhatIf(question: WhatIf, solver: TaskSolver): void {
    const { phase, workMs, stamp } = this.round;
    const isReady = phase === "settled" && !this.setup.isModelLocked?.();
    const isSoonReady = (phase === "owing" || phase === "warming") && workMs < LONG_SOLVE_MS;
    if (isReady ? stamp.seq < question.seq : isSoonReady) return;
    this.question = undefined;
    const model = this.model as Model;
    this.attempt(() =>
      isReady
        ? answerInPlace(solver, model, { ...question, seq: stamp.seq }, this.setup.scheduler.timer)
        : { kind: "what-if", workMs: 0 },
    );
  }

  private reportState(): Report {
    this.isStateWanted = false;
    return { kind: "state", seq: this.round.stamp.seq, state: JSON.stringify(this.liveSolver().getState()) };
  }

  private liveSolver(): TaskSolver {
    if (this.failure) throw this.failure.error;
    return this.solver as TaskSolver;
  }

  private settle(): void {
    this.round.settle();
    this.wantsUpkeep = true;
  }
}
