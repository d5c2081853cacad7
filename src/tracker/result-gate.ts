import { type Field, isFinal } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { LastPoint, type PointAnswer } from "../solver/fallback/last-point.js";
import type { Solution } from "../solver/solution.js";
import { isComplete } from "../wire/result-filter.js";
import type { NamedResult } from "../wire/result-json.js";
import { joinSlices } from "./slices.js";
import type { Answer, Stamp } from "./solver-link.js";
import type { Timer } from "./timer.js";
import { Watchdog } from "./watchdog.js";

export interface Counters {
  /** Updates that had no final answer by their deadline. */
  deadlineMisses: number;
  /** Recoveries from a failed proof. */
  recoveries: number;
  numericalErrors: number;
  /** Moves of a solver to or from the pool. */
  moves: number;
}

export interface ResultListener {
  /** Never called from within a method of the tracker. `seq` never falls, and may come again with a better result. */
  onResult(result: NamedResult): void;
  /** There will be no final answer for `seq`. A later update is tried again. */
  onError(error: Error, seq: number): void;
}

export interface GateSetup {
  budgetMs: number | undefined;
  timer: Timer;
  counters: Counters;
  listener: ResultListener;
  /** Delivers the solver's answers that are on their way. */
  poll(): void;
}

/** Decides which of the solver's answers go out, and answers from the last feasible point when the solver is late. */
export class ResultGate {
  readonly lastPoint = new LastPoint();
  /** Anything before this `seq` is history that is being replayed: it has no deadline, and nothing is told of it. */
  presentSeq = 0;
  /** The newest `seq` that has had its last answer, or its error. */
  settledSeq = -1;
  private readonly watchdog: Watchdog;
  private model!: Model;
  private newest!: Stamp;
  private published: NamedResult | undefined = undefined;
  /** The last answer, if it did not go out. Its steps count towards the next. */
  private withheld: Solution | undefined = undefined;

  constructor(private readonly setup: GateSetup) {
    const answerLate = () => this.answerFrom(this.lastPoint.answerFor(this.model));
    this.watchdog = new Watchdog(setup.budgetMs ?? Infinity, setup.timer, setup.poll, answerLate);
  }

  /** The model has accepted a message. */
  expect(model: Model, stamp: Stamp): void {
    this.model = model;
    this.newest = stamp;
    if (stamp.seq >= this.presentSeq) this.watchdog.expect(stamp.seq, stamp.arrivedAt);
  }

  /** Publishes the solver's answer, unless something newer or better has gone out. */
  consider({ solution, arrivedAt, variableNames, constraintNames }: Answer, fields: readonly Field[]): void {
    const { seq, status, x } = solution;
    const publishedSeq = this.published?.solution.seq ?? -1;
    const repeated = seq === this.settledSeq && seq === publishedSeq ? this.published : undefined;
    if (x) this.lastPoint.remember(x, variableNames, seq);
    if (!repeated && isComplete(solution, fields)) {
      this.settledSeq = Math.max(seq, this.settledSeq);
      this.setup.counters.recoveries += solution.recoveries ?? 0;
    }
    if (this.withheld?.seq === seq) joinSlices(this.withheld, solution);
    this.withheld = seq < publishedSeq || (seq === publishedSeq && !this.improves(solution)) ? solution : undefined;
    if (this.withheld) return;
    const point = status === "searching" ? this.lastPoint.answerFor(this.model) : undefined;
    if (point) this.answerFrom(point, solution);
    else {
      // An answer that comes again with more fields keeps the steps and the latency of the first.
      if (repeated) joinSlices(repeated.solution, solution);
      const latencyMs = repeated?.latencyMs ?? this.setup.timer.now() - arrivedAt;
      this.publish({ solution, variableNames, constraintNames, latencyMs });
    }
  }

  giveUp(error: Error, seq: number): void {
    this.settledSeq = seq;
    this.setup.counters.deadlineMisses += this.watchdog.answered(seq, false);
    if (seq >= this.presentSeq) this.setup.listener.onError(error, seq);
  }

  close(): void {
    this.watchdog.stop();
  }

  /** Whether a solution says more than the one published for the same `seq`. */
  private improves({ seq, status, objective, bound }: Solution): boolean {
    const published = (this.published as NamedResult).solution;
    if (isFinal(status)) return true;
    if (objective === undefined || isFinal(published.status)) return false;
    if (published.objective === undefined) return true;
    const gain = (this.model.sense === "max" ? 1 : -1) * (objective - published.objective);
    return seq === this.newest.seq && (gain > 0 || (gain === 0 && bound !== published.bound));
  }

  /** Answers the newest `seq` without the solver, with a feasible point if there is one. */
  private answerFrom(point: PointAnswer | undefined, { steps, solveMs } = { steps: 0, solveMs: 0 }): void {
    const { model, newest } = this;
    const { variables, constraints, t } = model;
    const status = point ? "feasible" : "searching";
    const solution: Solution = { type: "result", seq: newest.seq, t, status, steps, solveMs, ...point };
    const latencyMs = this.setup.timer.now() - newest.arrivedAt;
    this.publish({ solution, variableNames: variables.names, constraintNames: constraints.names, latencyMs });
  }

  private publish(result: NamedResult): void {
    const { seq, status } = result.solution;
    this.published = result;
    this.setup.counters.deadlineMisses += this.watchdog.answered(seq, isFinal(status));
    if (seq >= this.presentSeq) this.setup.listener.onResult(result);
  }
}
