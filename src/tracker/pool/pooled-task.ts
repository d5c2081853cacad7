import type { Heap } from "../../linalg/heap.js";
import { toEnd } from "../../linalg/slices.js";
import type { UpdateMessage } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import { parseJsonMessage } from "../../wire/json/message-parser.js";
import { nameChanges } from "../../wire/name-changes.js";
import type { Names } from "../../wire/result-json.js";
import { messageOf, modelFrom } from "../model-snapshot.js";
import type { Report } from "../solver-link.js";
import { SolverTask, type TaskSetup } from "../solver-task.js";
import { type Edit, type RemoteReport, sizeOf } from "./messages.js";
import { applyNumbers } from "./number-edit.js";
import { WaitingEdits } from "./waiting-edits.js";

/** Receiving this many bytes is reported at once, since a publisher may be waiting for room. */
const NOTABLE_INTAKE = 1 << 16;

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
  private readonly inbox = new WaitingEdits();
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
    this.consumed += sizeOf(edit);
    this.inbox.add(edit);
    this.wake();
  }

  protected override get isBusy(): boolean {
    const hasEdits = this.batch.length > 0 || (this.inbox.count > 0 && !this.inbox.awaitsCatchUp);
    return super.isBusy || hasEdits || this.hasNotableIntake;
  }

  protected override takeEdits(sliceEnd: number): boolean {
    if (this.batch.length === 0 && this.inbox.count > 0) {
      const last = this.round.mustGiveWay(this.now()) ? this.solve(this.now(), true) : undefined;
      if (last) this.post(last);
      if (this.round.isOver) this.beginRound();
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

  private get hasNotableIntake(): boolean {
    return this.consumed - this.reportedConsumed > NOTABLE_INTAKE;
  }

  private beginRound(): void {
    const { inbox } = this;
    const begun = inbox.takeBegun(this.round.leastSeq);
    if (!begun && inbox.takeLongerThanCatchUp) this.askForCatchUp();
    else this.batch = (begun ?? inbox.takeAll()).reverse();
  }

  private reportIntake(): void {
    if (this.inbox.takeTooMuchMemory) this.askForCatchUp();
    if (this.hasNotableIntake) this.post({ kind: "progress" });
  }

  private askForCatchUp(): void {
    if (this.inbox.awaitsCatchUp) return;
    this.inbox.awaitsCatchUp = true;
    this.post({ kind: "overrun" });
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
    else if (edit.kind === "catch-up") model.replace(messageOf(edit.body));
    else if (edit.kind === "update") model.apply(parseUpdate(edit.body));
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

function parseUpdate(text: string): UpdateMessage {
  return toEnd(parseJsonMessage(Buffer.from(text))) as UpdateMessage;
}
