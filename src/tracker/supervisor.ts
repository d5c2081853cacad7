import { NumericalError } from "../model/errors.js";
import { isFinal } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { InlineSolver } from "./inline-solver.js";
import { asksForMore, OutputOptions, type Outputs } from "./outputs.js";
import { type InlineThread, type Placement, PlacementPolicy } from "./placement.js";
import { connectLocally } from "./pool/local-port.js";
import { RemoteSolver } from "./pool/remote-solver.js";
import type { SolverClient, SolverPort } from "./pool/worker-handle.js";
import type { Counters, ResultGate } from "./result-gate.js";
import { RetryDelay } from "./retry-delay.js";
import type { solverFactory } from "./solver-factory.js";
import {
  type Accepted,
  type Answer,
  type Opening,
  type Report,
  type SolveSettings,
  type Stamp,
  unpackError,
  type WhatIfReport,
} from "./solver-link.js";
import { LONG_SOLVE_MS } from "./solver-task.js";

/** A solver that crashes this often with no final answer between is given a rest. */
const MAX_CRASHES = 3;
/** Long enough that a crashing solver takes little from other feeds, and short enough that a cure is soon noticed. */
const REST_MS = { first: 1000, longest: 60_000 };
/** How long after a final answer the solver's state is saved. That takes time, so large states are saved less often. */
const STATE_DELAY = { leastMs: 1000, msPerVariable: 2 };

/** Where solvers run. */
export interface Threads {
  readonly inline: InlineThread;
  readonly factory: typeof solverFactory;
  readonly counters: Counters;
  /** False in a bundle, where everything runs in line. */
  readonly hasWorkers: boolean;
  connect(client: SolverClient): SolverPort;
}

export interface SupervisorEvents {
  /** A `SolverState` as JSON, from the final answer for `seq`, or the best point of its search. */
  onState(state: string, seq: number): void;
  /** Without a report, the solver that was asked has gone. */
  onWhatIf(report?: WhatIfReport): void;
  onDrain(): void;
}

/** Gives a model a solver, moves that between this thread and the pool, and replaces it when it fails. */
export class Supervisor {
  /** Unset while resting after a failure, and once closed. */
  link: InlineSolver | RemoteSolver | undefined = undefined;
  /** The newest state that a solver has reported. A replacement starts from it. */
  state: string | undefined = undefined;
  /** The model is being compared with a later one, so a what-if must not touch it. */
  isModelLocked = false;
  readonly policy: PlacementPolicy;
  private model!: Model;
  private newest!: Stamp;
  private options: OutputOptions;
  /** Outputs were added that the published answer may lack. */
  private owesOutputs = false;
  /** The `seq` at which the model was opened, until a final answer has come for it. */
  private firstSolveSeq: number | undefined = undefined;
  private isStateRequested = false;
  private cancelStateTimer: (() => void) | undefined = undefined;
  private crashes = 0;
  private readonly restDelay = new RetryDelay(REST_MS);
  private cancelRest: (() => void) | undefined = undefined;

  constructor(
    private readonly threads: Threads,
    private readonly settings: SolveSettings,
    { placement, outputs }: { placement: Placement; outputs: Outputs },
    private readonly gate: ResultGate,
    private readonly events: SupervisorEvents,
  ) {
    this.options = new OutputOptions(outputs);
    this.policy = new PlacementPolicy(threads.hasWorkers ? placement : "inline", settings, threads.inline);
  }

  get placement(): Exclude<Placement, "auto"> {
    return this.link instanceof InlineSolver || this.policy.mode === "inline" ? "inline" : "pool";
  }

  /**
   * Keeps a message from ending a solve in line, whose model it is about to edit. The solve gets a moment to end.
   * Outside a burst it is then finished: here if that holds up no other feed, or else on a copy of the model as it was.
   */
  makeWayFor(arrivedAt: number): void {
    const { link } = this;
    if (!(link instanceof InlineSolver && link.round.isUnderWay)) return;
    link.finishRound(this.policy.finishMs);
    if (!link.round.isUnderWay || this.gate.mayOvertake(arrivedAt)) return;
    link.insistOnRound(this.policy.insistMs(this.model));
    if (link.round.isUnderWay) this.moveOut(link);
  }

  /** Starts on a model that has nothing to do with the one before. */
  open(model: Model, opening: Opening): void {
    const isBusyOnCopy = this.link instanceof RemoteSolver && !this.isCaughtUp;
    const mayMoveIn = !isBusyOnCopy || this.gate.mayOvertake(opening.arrivedAt);
    this.model = model;
    this.newest = opening;
    this.state = opening.state;
    this.firstSolveSeq = opening.seq;
    this.start(mayMoveIn && this.policy.prefersInline(model, this.options, true), opening);
    this.requestState();
  }

  follow(accepted: Accepted, stamp: Stamp): void {
    const { link, model } = this;
    this.newest = stamp;
    if (link instanceof InlineSolver) {
      // The solver owns the model's changes, and takes them at its next turn.
      link.follow(stamp);
      this.gate.lastPoint.noteUnknownChanges(stamp.seq);
      if (!this.policy.mayStay(model, this.options)) this.moveOut(link);
      return;
    }
    const changes = model.takeChanges();
    link?.follow(accepted, changes, stamp);
    this.gate.lastPoint.noteChanges(changes, stamp.seq);
    if (link) return;
    if (!("update" in accepted)) this.restart();
    else this.cancelRest ??= this.threads.inline.timer.after(this.restDelay.length, () => this.restart());
  }

  setOutputs(outputs: Outputs): void {
    const { link } = this;
    this.owesOutputs ||= asksForMore(outputs, this.options.outputs);
    this.options = new OutputOptions(outputs);
    // Another solver would first have to search for the whole numbers again.
    const mayMove = link instanceof InlineSolver && !(this.isCaughtUp && this.model.variables.integerCount > 0);
    if (mayMove && !this.policy.mayStay(this.model, this.options)) this.moveOut(link);
    else link?.request({ kind: "outputs", outputs });
  }

  requestState(): void {
    this.cancelStateTimer?.();
    this.cancelStateTimer = undefined;
    if (!this.isStateRequested) this.link?.request({ kind: "state" });
    this.isStateRequested = this.link !== undefined;
  }

  close(): void {
    this.cancelStateTimer?.();
    this.threads.inline.forget(this.policy);
    this.disconnect();
  }

  private get isCaughtUp(): boolean {
    return this.gate.settledSeq === this.newest.seq;
  }

  private connect(client: SolverClient): SolverPort {
    const { threads } = this;
    if (this.policy.mode !== "inline") return threads.connect(client);
    return connectLocally(client, threads.inline.scheduler, (settings) => threads.factory(settings));
  }

  private start(inline: boolean, opening: Opening): void {
    const { threads, settings, link: old } = this;
    const { outputs } = this.options;
    const report = (report: Report): void => this.receive(report);
    if (inline) {
      this.disconnect();
      const { scheduler } = threads.inline;
      const isModelLocked = () => this.isModelLocked;
      this.link = new InlineSolver({
        scheduler,
        settings,
        outputs,
        factory: threads.factory(settings),
        report,
        isModelLocked,
      });
    } else if (!(old instanceof RemoteSolver)) {
      this.disconnect();
      this.link = new RemoteSolver({
        connect: (client) => this.connect(client),
        lost: (cause, suspected) => this.crash(cause, suspected),
        ...{ settings, outputs, report, drained: this.events.onDrain },
      });
    }
    this.link?.open(this.model, opening);
    if (!inline) this.model.takeChanges();
    this.owesOutputs = false;
    this.events.onDrain();
  }

  /** Starts another solver on the model as it stands. */
  private restart(inline = this.policy.prefersInline(this.model, this.options)): void {
    const { newest, state, isStateRequested, link } = this;
    const effort = link instanceof InlineSolver ? link.round.unsent : undefined;
    const isBegun = link instanceof InlineSolver && link.round.isUnderWay;
    const isAnswered = this.isCaughtUp && !this.owesOutputs;
    this.start(inline, {
      seq: newest.seq,
      arrivedAt: newest.arrivedAt,
      at: newest.at,
      state,
      isAnswered,
      isBegun,
      effort,
    });
    if (isStateRequested) this.requestState();
  }

  private disconnect(): void {
    const { link } = this;
    this.cancelRest?.();
    this.link = this.cancelRest = undefined;
    this.isStateRequested = false;
    link?.close();
    if (link) this.events.onWhatIf();
  }

  private moveOut(link: InlineSolver): void {
    this.state = link.currentState() ?? this.state;
    this.policy.noteMoveOut(this.firstSolveSeq !== undefined);
    this.threads.counters.moves++;
    this.restart(false);
  }

  private receive(report: Report): void {
    if (report.kind === "answer") this.onAnswer(report);
    else if (report.kind === "what-if") this.events.onWhatIf(report);
    else if (report.kind === "state") this.onState(report.state, report.seq);
    else if (report.kind === "long") this.onLongSolve(report.workMs);
    else if (report.kind === "unproved") {
      this.threads.counters.numericalErrors++;
      this.gate.giveUp(new NumericalError(report.message), report.seq);
    } else if (report.error.refusal) this.rest(unpackError(report.error));
    else this.crash(unpackError(report.error), true);
  }

  private onAnswer(answer: Answer): void {
    const { link, policy } = this;
    const { workMs } = answer;
    if (!link) return;
    const updates = Math.max(1, answer.solution.seq - this.gate.settledSeq);
    this.gate.consider(answer, this.options.outputs.fields);
    // The listener may have closed the tracker, or given it another model.
    if (link !== this.link) return;
    if (!isFinal(answer.solution.status)) {
      if (answer.solution.x && this.model.variables.integerCount > 0) this.requestStateLater();
      if (workMs >= LONG_SOLVE_MS) this.onLongSolve(workMs);
      return;
    }
    const isFirstSolve = this.firstSolveSeq !== undefined;
    if (answer.solution.seq >= (this.firstSolveSeq ?? 0)) this.firstSolveSeq = undefined;
    this.crashes = 0;
    this.restDelay.reset();
    const wasWaitedFor = !this.isCaughtUp || this.newest.isQueued === true;
    if (link instanceof InlineSolver) {
      const round = { workMs, updates, wasWaitedFor, unreadMs: link.gathering.noteAnswer() };
      if (!isFirstSolve && policy.noteInlineRound(round)) this.moveOut(link);
    } else {
      if (!isFirstSolve) policy.notePoolRound(workMs, wasWaitedFor);
      if (!wasWaitedFor && policy.prefersInline(this.model, this.options)) this.requestState();
    }
    this.requestStateLater();
  }

  private requestStateLater(): void {
    if (this.isStateRequested || this.cancelStateTimer) return;
    const delayMs = Math.max(STATE_DELAY.leastMs, STATE_DELAY.msPerVariable * this.model.variables.count);
    this.cancelStateTimer = this.threads.inline.timer.after(delayMs, () => this.requestState());
  }

  private onLongSolve(workMs: number): void {
    const { link, policy, newest, gate } = this;
    const isOvertaken = newest.seq > (this.firstSolveSeq ?? gate.settledSeq + 1);
    if (link instanceof InlineSolver && !policy.mayGoOn(workMs, isOvertaken)) this.moveOut(link);
  }

  private onState(state: string, seq: number): void {
    this.state = state;
    this.isStateRequested = false;
    this.events.onState(state, seq);
    if (!(this.link instanceof RemoteSolver) || this.firstSolveSeq !== undefined) return;
    if (!this.isCaughtUp || !this.policy.prefersInline(this.model, this.options)) return;
    this.policy.noteMoveIn();
    this.threads.counters.moves++;
    this.restart(true);
  }

  private crash(cause: Error, suspected: boolean): void {
    if (suspected) this.policy.noteCrash();
    // The state may be what the solver cannot take.
    if (suspected && ++this.crashes > 1) this.state = undefined;
    if (this.crashes >= MAX_CRASHES && suspected) {
      this.rest(new Error(`the solver keeps failing: ${cause.message}`, { cause }));
      return;
    }
    this.disconnect();
    this.restart();
  }

  /** Goes without a solver until some time after the next update, and for longer each time. */
  private rest(error: Error): void {
    this.disconnect();
    this.restDelay.fail();
    this.events.onDrain();
    this.gate.giveUp(error, this.newest.seq);
  }
}
