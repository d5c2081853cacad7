import type { Report, SolverLink, Stamp } from "./solver-link.js";
import { SolverTask } from "./solver-task.js";

/** A round that is this short costs no more than the check and encoding of a late answer. */
const LIGHT_MS = 0.25;
/** A round that has taken this many times the time that `finishRound` is given is not about to end. */
const HOPELESS = 2;

/** A solver on the tracker's own thread. It works on the tracker's model, so there is nothing to copy or to queue. */
export class InlineSolver extends SolverTask implements SolverLink {
  readonly backlog = 0;
  /** What `finishRound` came to. It runs within a call of the tracker, from which no report may come. */
  private unreported: Report | undefined = undefined;

  follow(stamp: Stamp): void {
    this.changed(stamp);
  }

  /** Ends a search that has had its time. Any other solve gets up to `mostMs` to end, short of its next late answer. */
  finishRound(mostMs: number): void {
    const until = Math.min(this.now() + mostMs, this.round.dueAt - LIGHT_MS);
    if (!this.round.isUnderWay || !this.hasWork || this.unreported) return;
    const mayEnd = this.round.workMs <= HOPELESS * mostMs && until > this.now();
    if (this.round.mustGiveWay(this.now())) this.unreported = this.outcomeOf(() => this.solve(this.now(), true));
    else if (mayEnd) this.unreported = this.outcomeOf(() => this.solve(until));
    if (this.unreported) this.setup.scheduler.afterFirstSlice(() => this.report());
  }

  /** On a crowded thread the deadline can come before this solver's turn. A light one's answer costs no more than a late one. */
  poll(): void {
    this.report();
    if (this.round.phase === "owing" && this.hasWork && this.round.lastWorkMs <= LIGHT_MS) this.work(LIGHT_MS);
  }

  override work(sliceMs: number): void {
    this.report();
    if (this.hasWork) super.work(sliceMs);
  }

  /** An answer still holds when its solver has been replaced. */
  override close(): void {
    if (this.unreported?.kind !== "answer") this.unreported = undefined;
    super.close();
  }

  private report(): void {
    const { unreported } = this;
    this.unreported = undefined;
    if (unreported) this.setup.report(unreported);
  }
}
