import type { Heap } from "../../linalg/heap.js";
import type { Model } from "../../model/model.js";
import { nameChanges } from "../../wire/name-changes.js";
import type { Names } from "../../wire/result-json.js";
import { modelFrom } from "../model-snapshot.js";
import type { Report } from "../solver-link.js";
import { SolverTask, type TaskSetup } from "../solver-task.js";
import { type Edit, type RemoteReport, sizeOf } from "./messages.js";
import { applyNumbers } from "./number-edit.js";

/** Taking in this many bytes is reported at once, since a publisher may be waiting for room. */
const NOTABLE_INTAKE = 1 << 16;

export interface WorkerSide {
  post(report: RemoteReport): void;
  /** Tells the tracker's thread whether this solver is the one that is running. */
  setRunning(isRunning: boolean): void;
}

/**
 * A solver on a pool thread, with its own copy of the model. It works in rounds: take every waiting edit, then solve
 * until the answer is final or the oldest of them is due. Edits that come meanwhile wait for the next round, so a feed
 * that is faster than its solver still gets optima.
 */
export class PooledTask extends SolverTask {
  private inbox: Edit[] = [];
  /** This round's edits that are still to apply, last first. */
  private batch: Edit[] = [];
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
    this.inbox.push(edit);
    this.wake();
  }

  protected override get isBusy(): boolean {
    return super.isBusy || this.inbox.length + this.batch.length > 0;
  }

  protected override takeEdits(sliceEnd: number): boolean {
    if (this.phase !== "owing" && this.batch.length === 0 && this.inbox.length > 0) this.beginRound();
    const { batch } = this;
    if (batch.length === 0) return true;
    do this.apply(batch.pop() as Edit);
    while (batch.length > 0 && this.now() < sliceEnd);
    if (this.consumed - this.reportedConsumed > NOTABLE_INTAKE) this.post({ kind: "progress" });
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

  private beginRound(): void {
    const { inbox } = this;
    // A whole model makes all that came before it void.
    const lastModel = inbox.findLastIndex((edit) => edit.kind === "model");
    for (let k = 0; k < lastModel; k++) this.consumed += sizeOf(inbox[k]);
    this.batch = (lastModel > 0 ? inbox.slice(lastModel) : inbox).reverse();
    this.inbox = [];
  }

  private apply(edit: Edit): void {
    const { seq, arrivedAt } = edit;
    const model = this.model as Model;
    this.consumed += sizeOf(edit);
    if (edit.kind === "model") {
      const { body, variant, ...opening } = edit;
      this.open(modelFrom(body), opening);
      if (variant !== undefined) this.model?.apply(JSON.parse(variant));
      return;
    }
    if (edit.kind === "numbers") applyNumbers(edit.body, model);
    else if (edit.kind === "update") model.apply(JSON.parse(edit.body));
    else model.applyDifference(JSON.parse(edit.body));
    this.changed({ seq, arrivedAt });
  }

  private post(report: Report | { kind: "progress" }): void {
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
