import assert from "node:assert";
import { Heap } from "../linalg/heap.js";
import type { ModelDifference } from "../model/difference.js";
import type { SizeGuard } from "../model/edit.js";
import type { ModelMessage, UpdateMessage } from "../model/messages.js";
import { Model } from "../model/model.js";
import { estimateSize } from "../solver/memory.js";
import { solvableModel } from "../solver/solver.js";
import type { NamedResult } from "../wire/result-json.js";
import { InlineSolver } from "./inline-solver.js";
import { modelFrom, snapshotOf } from "./model-snapshot.js";
import type { Outputs } from "./outputs.js";
import type { Placement } from "./placement.js";
import { CONGESTED_BYTES } from "./pool/remote-solver.js";
import { ResultGate, type ResultListener } from "./result-gate.js";
import type { Change, Opening, SolveSettings, Stamp } from "./solver-link.js";
import { Supervisor, type Threads } from "./supervisor.js";
import { WhatIfQueue } from "./what-if-queue.js";

export interface TrackingOptions extends SolveSettings, ResultListener {
  /** Default `auto`. */
  placement?: Placement;
  /** Default: `x` alone. */
  outputs?: Outputs;
  /** May refuse a message for the size that the model would have. */
  guard?: SizeGuard;
  /** The first point on the first model, by variable. */
  start?: Record<string, number>;
  /** Now and then: a `SolverState` as JSON, which is final for `seq`. */
  onState?(state: string, seq: number): void;
}

/** Where a model that was restored goes on from. */
export interface Resumption extends Pick<Opening, "seq" | "state" | "start"> {
  /** The messages before this `seq` are history: they have no deadline, and their results are not told. */
  presentSeq: number;
}

const EMPTY: ModelMessage = { sense: "min" };

/**
 * A model that is kept solved while messages change it. Each message is checked and applied at once, or refused with an
 * `InputError`, and its result comes later. In line, the solver works on this very model; on the pool, on a copy.
 */
export class TrackedModel {
  model: Model | undefined = undefined;
  /** -1 until there is a model. */
  seq = -1;
  isClosed = false;
  private readonly gate: ResultGate;
  private readonly supervisor: Supervisor;
  private readonly whatIfs: WhatIfQueue;
  private drain: { promise: Promise<void>; resolve(): void } | undefined = undefined;

  constructor(
    private readonly threads: Threads,
    private readonly options: TrackingOptions,
  ) {
    const { budgetMs, method, network, image, placement = "auto", outputs = { fields: ["x"] } } = options;
    const settings = { budgetMs, method, network, image };
    const poll = () => this.supervisor.link?.poll();
    this.gate = new ResultGate({
      budgetMs,
      timer: threads.inline.timer,
      counters: threads.counters,
      listener: options,
      poll,
    });
    this.supervisor = new Supervisor(threads, settings, { placement, outputs }, this.gate, {
      onState: (state, seq) => options.onState?.(state, seq),
      onWhatIf: (report) => this.whatIfs.receive(report),
      onDrain: () => this.noteDrain(),
    });
    this.whatIfs = new WhatIfQueue(this, this.supervisor, threads, settings);
  }

  /** Whether the newest `seq` has had its last answer, or its error. */
  get settled(): boolean {
    return this.gate.settledSeq === this.seq;
  }

  /** Whether the solver has failed, and none is running. */
  get isResting(): boolean {
    return this.supervisor.link === undefined;
  }

  /** Where the solver is at present. */
  get placement(): Exclude<Placement, "auto"> {
    return this.supervisor.link instanceof InlineSolver ? "inline" : "pool";
  }

  /** While the solver is so far behind that publishers should pause: the end of that. If they do not, memory is still bounded. */
  get congestion(): Promise<void> | undefined {
    if (!this.drain && this.isCongested) {
      let resolve = (): void => {};
      this.drain = { promise: new Promise((settle) => (resolve = settle)), resolve };
    }
    return this.drain?.promise;
  }

  /** Takes over a model that was restored, in place of a first message. */
  resume(restored: Model, { presentSeq, ...opening }: Resumption): void {
    const { variables, constraints, matrix } = restored;
    const mayRunInline = this.supervisor.policy.mayRunInline(matrix.entryCount, variables.count + constraints.count);
    this.gate.presentSeq = presentSeq;
    this.open(mayRunInline ? modelFrom(snapshotOf(restored)) : restored, { ...opening, arrivedAt: this.now() });
  }

  /** `source` has the update as JSON, if that is at hand. */
  update(update: UpdateMessage, arrivedAt = this.now(), source?: { readonly text: string }): void {
    this.editableModel().apply(update, this.guard);
    this.follow({ update, source }, arrivedAt);
  }

  /** Takes a later model as `replace` described it. */
  applyDifference(difference: ModelDifference): void {
    this.editableModel().applyDifference(difference);
    this.follow({ difference }, this.now());
  }

  /**
   * Takes a whole model, and goes on warm if it resembles the last. It may be paused at each yield. With
   * `describe`, it returns the difference from a model that it resembles.
   */
  *replace(
    message: ModelMessage,
    arrivedAt = this.now(),
    describe = false,
  ): Generator<void, ModelDifference | undefined> {
    const { guard } = this;
    const { start } = this.options;
    const old = this.model && this.editableModel();
    if (old?.resembles(message)) {
      const difference = yield* this.whileOpen(
        old.replaceInSlices(message, guard, { describe: describe || this.placement === "pool" }),
      );
      this.follow({ difference }, arrivedAt);
      return difference;
    }
    const { terms, names } = estimateSize(message);
    // All models that may run in line share one memory, for whose kernels this thread has compiled its code.
    const model = this.supervisor.policy.mayRunInline(terms, names) ? solvableModel(EMPTY) : new Model(EMPTY);
    try {
      yield* this.whileOpen(model.replaceInSlices(message, guard, { isNew: true }));
    } catch (error) {
      release(model);
      throw error;
    }
    this.open(model, { seq: this.seq + 1, arrivedAt, start: old ? undefined : start });
    release(old);
    return undefined;
  }

  /** If this adds to them, the newest `seq` is answered again. */
  setOutputs(outputs: Outputs): void {
    this.supervisor.setOutputs(outputs);
  }

  /** The result that an update, given as JSON, would have. The model stays as it is. */
  whatIf(update: string, outputs: Outputs): Promise<NamedResult> {
    assert(this.model, "a what-if came before the first model");
    return this.whatIfs.ask(update, outputs);
  }

  /** Has `onState` called once the solver has a final answer. */
  requestState(): void {
    this.supervisor.requestState();
  }

  /** Frees the solver and the model's numbers. */
  close(): void {
    this.isClosed = true;
    this.whatIfs.close();
    this.gate.close();
    this.supervisor.close();
    this.noteDrain();
    release(this.model);
  }

  /** History was accepted under the limits of its time. */
  private get guard(): SizeGuard | undefined {
    return this.model && this.seq < this.gate.presentSeq ? undefined : this.options.guard;
  }

  private get isCongested(): boolean {
    return (this.supervisor.link?.backlog ?? 0) > CONGESTED_BYTES;
  }

  private editableModel(): Model {
    assert(this.model, "an update came before the first model");
    assert(!this.supervisor.isModelLocked, "a message came while a model was being read");
    return this.model;
  }

  private now(): number {
    return this.threads.inline.timer.now();
  }

  private open(model: Model, opening: Opening): void {
    this.model = model;
    this.gate.lastPoint.noteUnknownChanges(opening.seq);
    this.supervisor.open(model, opening);
    this.advance(opening);
  }

  private follow(change: Change, arrivedAt: number): void {
    const stamp = { seq: this.seq + 1, arrivedAt };
    this.supervisor.follow(change, stamp);
    this.advance(stamp);
  }

  private advance(stamp: Stamp): void {
    this.seq = stamp.seq;
    this.gate.expect(this.model as Model, stamp);
    this.threads.inline.noteMessage(this.supervisor.policy, stamp.arrivedAt);
  }

  /** Runs a reading of a model. A what-if must not edit the model meanwhile, and closing frees it. */
  private *whileOpen<Result>(reading: Generator<void, Result>): Generator<void, Result> {
    this.supervisor.isModelLocked = true;
    try {
      for (let slice = reading.next(); ; slice = reading.next()) {
        if (slice.done) return slice.value;
        yield;
        if (this.isClosed) throw new Error("the tracker was closed while it read a model");
      }
    } finally {
      this.supervisor.isModelLocked = false;
    }
  }

  private noteDrain(): void {
    if (this.isCongested) return;
    this.drain?.resolve();
    this.drain = undefined;
  }
}

function release(model: Model | undefined): void {
  if (model?.storage instanceof Heap) model.storage.releaseAll();
}
