import type { Changes } from "../../model/changes.js";
import type { Model } from "../../model/model.js";
import { withChanges } from "../../wire/name-changes.js";
import type { Names } from "../../wire/result-json.js";
import { snapshotOf } from "../model-snapshot.js";
import type { Outputs } from "../outputs.js";
import type { Accepted, Opening, Report, Request, SolverLink, SolveSettings, Stamp } from "../solver-link.js";
import { messageJson } from "./message-json.js";
import { type Edit, type RemoteReport, sizeOf } from "./messages.js";
import { packNumbers } from "./number-edit.js";
import type { SolverClient, SolverPort } from "./worker-handle.js";

/** Bytes of backlog at which publishers should pause. */
export const CONGESTED_BYTES = 1 << 20;
/** Bytes of backlog, beyond the model's own, at which edits are dropped and the model is later sent as it then stands. */
const OVERFLOW_BYTES = 1 << 24;

export interface RemoteSetup {
  connect(client: SolverClient): SolverPort;
  settings: SolveSettings;
  outputs: Outputs;
  report(report: Report): void;
  /** The thread has died. `suspected` if it was running this solver, or never started. */
  lost(cause: Error, suspected: boolean): void;
  /** The backlog has fallen. */
  drained?(): void;
}

/** The tracker's side of a solver that has a copy of the model, as on a pool thread. It keeps that copy up to date. */
export class RemoteSolver implements SolverLink {
  private readonly port: SolverPort;
  private model!: Model;
  private names: Names = { variableNames: [], constraintNames: [] };
  private newest!: Stamp;
  private sent = 0;
  private consumed = 0;
  private modelBytes = 0;
  /** While edits are being dropped: how the solver is to begin again. */
  private reopening: Opening | undefined = undefined;
  private lastState: string | undefined = undefined;

  constructor(private readonly setup: RemoteSetup) {
    this.port = setup.connect({ receive: (report) => this.receive(report), lost: setup.lost });
    this.port.send({ kind: "open", settings: setup.settings, outputs: setup.outputs });
  }

  get backlog(): number {
    return this.sent - this.consumed;
  }

  /** Starts on a model, which the caller goes on editing. It may be called again with another. */
  open(model: Model, opening: Opening): void {
    this.model = model;
    this.newest = opening;
    this.lastState = opening.state;
    if (this.isOverflowing) this.reopening = opening;
    else this.sendModel(opening);
  }

  /** Starts on a copy of the model with an update, given as JSON, that has not been checked. */
  openVariant(model: Model, opening: Opening, update: string): void {
    this.send({ ...opening, kind: "model", body: snapshotOf(model), variant: update });
  }

  /** `changes` are what this one change has done to the model. */
  follow(accepted: Accepted, changes: Changes, stamp: Stamp): void {
    this.newest = stamp;
    if (this.isOverflowing) this.reopening = { ...stamp, state: this.lastState };
    else if (!("update" in accepted)) {
      // A difference is missing only if the feed came to the pool while its model was being read.
      if (accepted.difference) this.send({ kind: "difference", ...stamp, body: JSON.stringify(accepted.difference) });
      else this.sendCatchUp();
    } else {
      const numbers = accepted.update.tieBreaks ? undefined : packNumbers(this.model, changes);
      if (numbers) this.send({ kind: "numbers", ...stamp, body: numbers });
      else this.send({ kind: "update", ...stamp, body: accepted.source?.text ?? messageJson(accepted.update) });
    }
  }

  request(request: Request): void {
    this.port.send(request);
  }

  poll(): void {
    this.port.poll();
  }

  close(): void {
    this.port.close();
  }

  private get isOverflowing(): boolean {
    return this.reopening !== undefined || this.backlog > OVERFLOW_BYTES + this.modelBytes;
  }

  private sendModel(opening: Opening): void {
    const body = snapshotOf(this.model);
    this.reopening = undefined;
    this.modelBytes = body.byteLength;
    this.send({ ...opening, kind: "model", body });
  }

  private sendCatchUp(): void {
    const { seq, arrivedAt, at } = this.newest;
    this.send({ kind: "catch-up", seq, arrivedAt, at, body: snapshotOf(this.model) });
  }

  private send(edit: Edit): void {
    this.sent += sizeOf(edit);
    this.port.send(edit);
  }

  private receive(report: RemoteReport): void {
    const wasCongested = this.backlog > CONGESTED_BYTES;
    this.consumed = report.consumed;
    if (this.reopening && this.backlog <= CONGESTED_BYTES) this.sendModel(this.reopening);
    else if (report.kind === "overrun" && !this.reopening) this.sendCatchUp();
    if (wasCongested) this.setup.drained?.();
    if (report.kind === "state") this.lastState = report.state;
    if (report.kind === "answer") {
      const { variables, constraints, consumed: _, ...answer } = report;
      const variableNames = withChanges(this.names.variableNames, variables);
      const constraintNames = withChanges(this.names.constraintNames, constraints);
      this.names = { variableNames, constraintNames };
      this.setup.report({ ...answer, variableNames, constraintNames });
    } else if (report.kind !== "progress" && report.kind !== "overrun") this.setup.report(report);
  }
}
