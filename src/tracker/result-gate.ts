import { type Field, isFinal } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { LastPoint, type PointAnswer } from "../solver/fallback/last-point.js";
import type { Solution } from "../solver/solution.js";
import { isComplete } from "../wire/result-filter.js";
import type { NamedResult } from "../wire/result-json.js";
import { BURST_MS, BurstAllowance } from "./burst-allowance.js";
import type { Scheduler } from "./scheduler.js";
import { improvesOn, joinSlices } from "./slices.js";
import type { Answer, Stamp } from "./solver-link.js";
import { Watchdog } from "./watchdog.js";

/** A long solve that has nothing better to say is heard from this often, so that people can see it go on. */
const REMINDER_MS = 1000;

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
  scheduler: Scheduler;
  counters: Counters;
  listener: ResultListener;
  /** Delivers the solver's answers that are on their way. */
  poll(): void;
  /** An answer for `seq` has gone out, so the solver is to give up any earlier one. */
  moveOn(seq: number): void;
}

/**
 * Decides which of the solver's answers go out, and answers from the last feasible point when the solver is late. Outside
 * a burst it holds such an answer back if that would overtake the optimum that the solver is working on.
 */
export class ResultGate {
  readonly lastPoint = new LastPoint();
  /** Anything before this `seq` is history that is being replayed: it has no deadline, and nothing is told of it. */
  presentSeq = 0;
  /** The newest `seq` that has had its last answer, or its error. */
  settledSeq = -1;
  private readonly watchdog: Watchdog;
  private readonly bursts = new BurstAllowance();
  /** The first update since the solver last caught up. */
  private firstWaiting!: Stamp;
  /** The newest update has its final answer, or a point from a search for whole numbers. */
  private isLevel = true;
  /** The newest `seq` whose search has given way to a later one. */
  private givenUpSeq = -1;
  private model!: Model;
  private newest!: Stamp;
  private published: NamedResult | undefined = undefined;
  private publishedAt = 0;
  /** The last answer, if it did not go out. Its steps count towards the next. */
  private withheld: Solution | undefined = undefined;

  constructor(private readonly setup: GateSetup) {
    const { budgetMs = Infinity, scheduler, poll, counters } = setup;
    const onMisses = (count: number) => (counters.deadlineMisses += count);
    this.watchdog = new Watchdog({ budgetMs, scheduler, poll, onMisses, onDue: (oldest) => this.answerLate(oldest) });
  }

  /** For how long updates have been waiting behind others without the solver's ever catching up. */
  get behindMs(): number {
    const { firstWaiting, newest } = this;
    if (firstWaiting === newest) return 0;
    const now = this.now();
    const isStillQueued = newest.isQueued && now - newest.arrivedAt < BURST_MS;
    return this.isLevel && !isStillQueued ? 0 : now - firstWaiting.arrivedAt;
  }

  /** The model has accepted a message. */
  expect(model: Model, stamp: Stamp): void {
    this.model = model;
    this.newest = stamp;
    if ((this.isLevel && !stamp.isQueued) || stamp.seq <= this.presentSeq) this.firstWaiting = stamp;
    this.isLevel = false;
    if (stamp.seq < this.presentSeq) return;
    this.bursts.noteArrival(stamp.arrivedAt);
    this.watchdog.expect(stamp.seq, stamp.arrivedAt);
  }

  /** Whether a message that has just come may take the place of the solve that is under way. */
  mayOvertake(arrivedAt: number): boolean {
    return this.newest.seq < this.presentSeq || this.bursts.claim(arrivedAt, this.now());
  }

  /** Publishes the solver's answer, unless something newer or better has gone out. */
  consider(answer: Answer, fields: readonly Field[]): void {
    const { solution, arrivedAt, at, variableNames, constraintNames } = answer;
    const { seq, x } = solution;
    const repeated = seq === this.settledSeq && seq === this.published?.solution.seq ? this.published : undefined;
    if (x) this.lastPoint.remember(x, variableNames, seq);
    if (!repeated && isComplete(solution, fields)) {
      this.settle(seq);
      this.setup.counters.recoveries += solution.recoveries ?? 0;
    }
    if (answer.givesWay) this.givenUpSeq = seq;
    if (x && seq === this.newest.seq && this.model.variables.integerCount > 0) this.isLevel = true;
    if (this.withheld?.seq === seq) joinSlices(this.withheld, solution);
    const result = {
      solution,
      variableNames,
      constraintNames,
      latencyMs: this.now() - arrivedAt,
      at,
      behind: this.newest.seq - seq,
    };
    const outgoing = this.isNews(answer) ? result : this.reminderFrom(result);
    this.withheld = outgoing ? undefined : solution;
    if (!outgoing) return;
    const lacksPoint = outgoing.solution.status === "searching" && seq === this.newest.seq;
    const point = lacksPoint ? this.lastPoint.answerFor(this.model) : undefined;
    if (repeated) {
      // An answer that comes again with more fields keeps the steps and the latency of the first.
      joinSlices(repeated.solution, solution);
      outgoing.latencyMs = repeated.latencyMs;
    }
    this.publish(point ? this.resultFrom(point, solution) : outgoing);
  }

  /** The best result that there is now for `seq` or a later one. Nothing goes out, so no optimum is overtaken. */
  bestSoFar(seq: number): NamedResult {
    const { published, withheld, newest } = this;
    if (published && published.solution.seq >= seq)
      return { ...published, behind: newest.seq - published.solution.seq };
    const best = this.resultFrom(this.lastPoint.answerFor(this.model));
    if (withheld?.seq === newest.seq) best.solution.bound = withheld.bound;
    return best;
  }

  giveUp(error: Error, seq: number): void {
    this.settle(seq);
    this.watchdog.answered(seq, false);
    if (seq >= this.presentSeq) this.setup.listener.onError(error, seq);
  }

  close(): void {
    this.watchdog.stop();
  }

  /**
   * Updates have kept coming for longer than a burst. Each solve then follows the last at once, and its late answer would
   * hide that one's optimum from every reader that takes only the latest result.
   */
  private get isBehind(): boolean {
    return this.newest.arrivedAt - this.firstWaiting.arrivedAt > BURST_MS;
  }

  private now(): number {
    return this.setup.scheduler.timer.now();
  }

  private settle(seq: number): void {
    this.settledSeq = Math.max(seq, this.settledSeq);
    if (seq < this.newest.seq) return;
    this.isLevel = true;
    this.bursts.noteCaughtUp(this.now());
  }

  /** Whether an answer says more than the result that was published last. */
  private isNews({ solution, sense, givesWay }: Answer): boolean {
    const { seq, status } = solution;
    const published = this.published?.solution;
    if (this.setup.budgetMs === undefined && !isFinal(status) && !givesWay) return false;
    if (published && seq <= published.seq) return seq === published.seq && improvesOn(published, solution, sense);
    if (!published || isFinal(status) || givesWay) return true;
    if (status === "searching") return seq === this.newest.seq && !this.isBehind;
    return !this.isBehind || this.model.variables.integerCount > 0;
  }

  /** For an answer that is no news, after a silence: its effort and progress, with the point that is out for its `seq`. */
  private reminderFrom(result: NamedResult): NamedResult | undefined {
    const { seq, steps, nodes, solveMs, stats, progress } = result.solution;
    const published = this.published?.solution;
    if (!published || this.setup.budgetMs === undefined || this.now() - this.publishedAt < REMINDER_MS)
      return undefined;
    if (seq < published.seq || seq === this.settledSeq) return undefined;
    if (seq > published.seq || published.status === "searching") return result;
    const bound = result.solution.bound ?? published.bound;
    return { ...result, solution: { ...published, bound, steps, nodes, solveMs, stats, progress } };
  }

  /** False if the answer is held back. */
  private answerLate(oldestArrival: number): boolean {
    const { seq } = this.newest;
    const overtakes = seq > Math.max(this.settledSeq + 1, this.givenUpSeq + 1, this.presentSeq);
    if (this.isBehind || (overtakes && !this.bursts.claim(oldestArrival, this.now()))) return false;
    this.setup.moveOn(seq);
    this.publish(this.resultFrom(this.lastPoint.answerFor(this.model)));
    return true;
  }

  /** A result for the newest `seq` without the solver, with a feasible point if there is one. */
  private resultFrom(point: PointAnswer | undefined, effort?: Solution): NamedResult {
    const { steps = 0, solveMs = 0, nodes, progress } = effort ?? {};
    const { seq, arrivedAt, at } = this.newest;
    const { variables, constraints, t } = this.model;
    const status = point ? "feasible" : "searching";
    const solution: Solution = { type: "result", seq, t, status, steps, nodes, solveMs, progress, ...point };
    const latencyMs = this.now() - arrivedAt;
    return { solution, variableNames: variables.names, constraintNames: constraints.names, latencyMs, at, behind: 0 };
  }

  private publish(result: NamedResult): void {
    const { seq, status } = result.solution;
    this.published = result;
    this.publishedAt = this.now();
    this.watchdog.answered(seq, isFinal(status));
    if (seq >= this.presentSeq) this.setup.listener.onResult(result);
  }
}
