import type { Heap } from "../../linalg/heap.js";
import type { Model } from "../../model/model.js";
import { nameChanges } from "../../wire/name-changes.js";
import type { Names } from "../../wire/result-json.js";
import { catchUpWith, modelFrom } from "../model-snapshot.js";
import type { Report } from "../solver-link.js";
import { SolverTask, type TaskSetup } from "../solver-task.js";
import { type Edit, type RemoteReport, sizeOf } from "./messages.js";
import { applyNumbers } from "./number-edit.js";

/** Receiving this many bytes is reported at once, since a publisher may be waiting for room. */
const NOTABLE_INTAKE = 1 << 16;
/** Waiting edits give way to a copy of the model once they are this many times its size, and too many to apply in a few slices. */
const OVERRUN = { timesModel: 2, leastBytes: 1 << 20 };

export interface WorkerSide {
  post(report: RemoteReport): void;
  /** Tells the tracker's thread whether this solver is the one that is running. */
  setRunning(isRunning: boolean): void;
}

/**
 * A solver with its own copy of the model, as on a pool thread. It works in rounds: take every waiting edit, then solve
 * until the answer is final, or the tracker says to move on. Edits that come meanwhile wait for the next round, so a
 * feed that is faster than its solver still gets optima.
 */
export class PooledTask extends SolverTask {
  private inbox: Edit[] = [];
  /** This round's edits that are still to apply, last first. */
  private batch: Edit[] = [];
  /** The size of the inbox after its last whole model, and that model's. */
  private waitingBytes = 0;
  private modelBytes = 0;
  private awaitsCatchUp = false;
  private consumed = 0;
  private reportedConsumed = 0;
  private sentNames: Names = { variableNames: [], constraintNames: [] };

  constructor(
    setup: Omit<TaskSetup, "report">,
    private readonly worker: WorkerSide,
  ) {
    super({ ...setup, report: (report) => this.post(report) });
  }

  receive(edit: Edit): void {
    const bytes = sizeOf(edit);
    this.consumed += bytes;
    if (edit.kind === "model" || edit.kind === "catch-up") {
      // A whole model makes the edits before it void. A catch-up still needs the solver that they open.
      this.inbox = edit.kind === "catch-up" ? this.inbox.filter(({ kind }) => kind === "model") : [];
      this.waitingBytes = 0;
      this.modelBytes = bytes;
      this.awaitsCatchUp = false;
    } else this.waitingBytes += bytes;
    this.inbox.push(edit);
    this.wake();
  }

  protected override get isBusy(): boolean {
    return super.isBusy || this.inbox.length + this.batch.length > 0;
  }

  protected override takeEdits(sliceEnd: number): boolean {
    if (this.batch.length === 0 && this.inbox.length > 0) {
      const last = this.isSearchOver && !this.isRoundOver ? this.giveWay() : undefined;
      if (last) this.post(last);
      if (this.isRoundOver) this.beginRound();
    }
    this.reportIntake();
    const { batch } = this;
    if (batch.length === 0) return true;
    do this.apply(batch.pop() as Edit);
    while (batch.length > 0 && this.now() < sliceEnd);
    return batch.length === 0;
  }

  protected override attempt(piece: () => Report | undefined): void {
    this.worker.setRunning(true);
    super.attempt(piece);
    this.worker.setRunning(false);
  }

  protected override dropSolver(): void {
    super.dropSolver();
    (this.model?.storage as Heap | undefined)?.releaseAll();
  }

  private get isRoundOver(): boolean {
    return this.phase === "settled" || this.phase === "warming" || this.stamp.seq < this.leastSeq;
  }

  private beginRound(): void {
    const [first] = this.inbox;
    // A solve that an earlier solver has begun is a round of its own.
    const isBegun = first.kind === "model" && first.isBegun && first.seq >= this.leastSeq;
    this.batch = this.inbox.splice(0, isBegun ? 1 : Infinity).reverse();
    if (!isBegun) this.waitingBytes = 0;
  }

  private reportIntake(): void {
    const isOverrun = this.waitingBytes > Math.max(OVERRUN.leastBytes, OVERRUN.timesModel * this.modelBytes);
    if (isOverrun && !this.awaitsCatchUp) {
      this.awaitsCatchUp = true;
      this.post({ kind: "overrun" });
    } else if (this.consumed - this.reportedConsumed > NOTABLE_INTAKE) this.post({ kind: "progress" });
  }

  private apply(edit: Edit): void {
    const { seq, arrivedAt, at } = edit;
    const model = this.model as Model;
    if (edit.kind === "model") {
      const { body, variant, ...opening } = edit;
      this.open(modelFrom(body), opening);
      if (variant !== undefined) this.model?.apply(JSON.parse(variant));
      return;
    }
    if (edit.kind === "numbers") applyNumbers(edit.body, model);
    else if (edit.kind === "catch-up") catchUpWith(edit.body, model);
    else if (edit.kind === "update") model.apply(JSON.parse(edit.body));
    else model.applyDifference(JSON.parse(edit.body));
    this.changed({ seq, arrivedAt, at });
  }

  private post(report: Report | { kind: "progress" } | { kind: "overrun" }): void {
    // Only a solver in line has somewhere better to go.
    if (report.kind === "long") return;
    const { consumed, sentNames } = this;
    this.reportedConsumed = consumed;
    if (report.kind !== "answer") {
      this.worker.post({ ...report, consumed });
      return;
    }
    const { variableNames, constraintNames, ...answer } = report;
    const changes = (before: readonly string[], after: readonly string[]) =>
      before === after ? undefined : nameChanges(before, after);
    this.sentNames = { variableNames, constraintNames };
    this.worker.post({
      ...answer,
      consumed,
      variables: changes(sentNames.variableNames, variableNames),
      constraints: changes(sentNames.constraintNames, constraintNames),
    });
  }
}
