import { Gathering } from "./gathering.js";
import type { Report, SolverLink, Stamp } from "./solver-link.js";
import { SolverTask } from "./solver-task.js";

/** A round that is this short costs no more than the check and encoding of a late answer. */
const LIGHT_MS = 0.25;
/** A round that has taken this many times the time that `finishRound` is given is not about to end. */
const HOPELESS = 2;

/** A solver on the tracker's own thread. It works on the tracker's model, so there is nothing to copy or to queue. */
export class InlineSolver extends SolverTask implements SolverLink {
  readonly backlog = 0;
  readonly gathering = new Gathering(this.setup.scheduler, () => this.wake());
  /** What `finishRound` came to. It runs within a call of the tracker, from which no report may come. */
  private unreported: Report | undefined = undefined;
  /** A message has had to wait for the round before it. */
  private wasWaitedFor = false;

  override get hasWork(): boolean {
    return !this.gathering.isOn && super.hasWork;
  }

  follow(stamp: Stamp): void {
    this.gathering.noteMessage(this.wasWaitedFor || stamp.isQueued === true, this.round.lastWorkMs);
    this.wasWaitedFor = false;
    this.changed(stamp);
  }

  /** Ends a search that has had its time. Any other solve gets up to `mostMs` to end, short of its next late answer. */
  finishRound(mostMs: number): void {
    const until = Math.min(this.now() + mostMs, this.round.dueAt - LIGHT_MS);
    if (!this.round.isUnderWay || !this.hasWork || this.unreported) return;
    const mayEnd = this.round.workMs <= HOPELESS * mostMs && until > this.now();
    if (this.round.mustGiveWay(this.now())) this.solveWithinCall(this.now(), true);
    else if (mayEnd) this.solveWithinCall(until);
  }

  /** Solves on until the round has taken `mostMs` in all. No late answer is made on the way, as nobody is to get one. */
  insistOnRound(mostMs: number): void {
    const { round } = this;
    if (round.workMs >= mostMs || !this.hasWork) return;
    round.dueAt = Infinity;
    this.solveWithinCall(this.now() + mostMs - round.workMs);
  }

  /** On a crowded thread the deadline can come before this solver's turn. A light one's answer costs no more than a late one. */
  poll(): void {
    this.report();
    if (this.round.phase === "owing" && this.hasWork && this.round.lastWorkMs <= LIGHT_MS) this.work(LIGHT_MS);
  }

  override work(sliceMs: number): void {
    this.report();
    if (!this.hasWork) return;
    this.gathering.noteSolving();
    super.work(sliceMs);
  }

  /** An answer still holds when its solver has been replaced. */
  override close(): void {
    if (this.unreported?.kind !== "answer") this.unreported = undefined;
    super.close();
  }

  private solveWithinCall(until: number, givesWay = false): void {
    this.unreported = this.outcomeOf(() => this.solve(until, givesWay)) ?? this.unreported;
    this.wasWaitedFor = true;
    if (this.unreported) this.setup.scheduler.afterFirstSlice(() => this.report());
  }

  private report(): void {
    const { unreported } = this;
    this.unreported = undefined;
    if (unreported) this.setup.report(unreported);
  }
}
