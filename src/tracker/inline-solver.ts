import type { SolverLink, Stamp } from "./solver-link.js";
import { SolverTask } from "./solver-task.js";

const LIGHT_MS = 0.25;

/** A solver on the tracker's own thread. It works on the tracker's model, so there is nothing to copy or to queue. */
export class InlineSolver extends SolverTask implements SolverLink {
  readonly backlog = 0;

  follow(stamp: Stamp): void {
    this.changed(stamp);
  }

  /** On a crowded thread the deadline can come before this solver's turn. A light one's answer costs no more than a late one. */
  poll(): void {
    if (this.phase === "owing" && this.hasWork && this.lastRoundMs <= LIGHT_MS) this.work(LIGHT_MS);
  }
}
