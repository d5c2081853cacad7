import { Heap } from "../linalg/heap.js";
import { assert } from "../model/assert.js";
import type { ModelDifference } from "../model/difference.js";
import type { SizeGuard } from "../model/edit.js";
import type { LaidOutUpdate } from "../model/layout-writer.js";
import type { ModelMessage, UpdateMessage } from "../model/messages.js";
import { Model } from "../model/model.js";
import { estimateSize } from "../solver/memory.js";
import { solvableModel } from "../solver/solver.js";
import type { NamedResult } from "../wire/result-json.js";
import { modelFrom, snapshotOf } from "./model-snapshot.js";
import type { Outputs } from "./outputs.js";
import type { Placement } from "./placement.js";
import { CONGESTED_BYTES, RemoteSolver } from "./pool/remote-solver.js";
import { ResultGate, type ResultListener } from "./result-gate.js";
import type { Accepted, Opening, SolveSettings, Stamp } from "./solver-link.js";
import { Supervisor, type Threads } from "./supervisor.js";
import { type Asker, WhatIfQueue } from "./what-if-queue.js";

export interface TrackingOptions extends SolveSettings, ResultListener {
  /** Default `auto`. */
  placement?: Placement;
  /** Default: `x` alone. */
  outputs?: Outputs;
  /** May refuse a message for the size that the model would have. */
  guard?: SizeGuard;
  /** The first point on the first model, by variable. */
  start?: Record<string, number>;
  /** Now and then: a `SolverState` as JSON, from the final answer for `seq`, or the best point of its search. */
  onState?(state: string, seq: number): void;
}

/** Where a model that was restored goes on from. */
export interface Resumption extends Pick<Opening, "seq" | "at" | "state" | "start"> {
  /** The messages before this `seq` are history: they have no deadline, and their results are not told. */
  presentSeq: number;
}

/** When a message came. By default that is now. */
export type Arrival = Partial<Omit<Stamp, "seq">>;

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
    this.gate = new ResultGate({
      budgetMs,
      scheduler: threads.inline.scheduler,
      counters: threads.counters,
      listener: options,
      poll: () => this.supervisor.link?.poll(),
      moveOn: (seq) => this.supervisor.link?.request({ kind: "move-on", seq }),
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
    return this.supervisor.placement;
  }

  /** For how long updates have been waiting without the solver's ever catching up; 0 if they are not. */
  get behindMs(): number {
    return this.gate.behindMs;
  }

  /** While the solver's thread has so much unread that publishers should pause: the end of that. If they do not, memory is still bounded. */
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
  update(
    update: UpdateMessage,
    arrival?: Arrival,
    source?: { readonly text: string; readonly laidOut?: LaidOutUpdate },
  ): void {
    const stamp = this.admit(arrival);
    if (source?.laidOut) this.liveModel.applyLaidOut(source.laidOut, this.guard);
    else this.liveModel.apply(update, this.guard);
    this.follow({ update, source }, stamp);
  }

  /** Takes a later model as `replace` described it. */
  applyDifference(difference: ModelDifference, arrival?: Arrival): void {
    const stamp = this.admit(arrival);
    this.liveModel.applyDifference(difference);
    this.follow({ difference }, stamp);
  }

  /**
   * Takes a whole model, and goes on warm if it resembles the last. It may be paused at each yield. With
   * `describe`, it returns the difference from a model that it resembles.
   */
  *replace(message: ModelMessage, arrival?: Arrival, describe = false): Generator<void, ModelDifference | undefined> {
    const { guard } = this;
    const { start } = this.options;
    const old = this.model;
    const stamp = this.admit(arrival);
    if (old?.resembles(message)) {
      const difference = yield* this.whileOpen(
        old.replaceInSlices(message, guard, { describe: describe || this.supervisor.link instanceof RemoteSolver }),
        stamp,
      );
      this.follow({ difference }, stamp);
      return difference;
    }
    const { terms, names } = estimateSize(message);
    // All models that may run in line share one memory, for whose kernels this thread has compiled its code.
    const model = this.supervisor.policy.mayRunInline(terms, names) ? solvableModel(EMPTY) : new Model(EMPTY);
    try {
      yield* this.whileOpen(model.replaceInSlices(message, guard, { isNew: true }), stamp);
    } catch (error) {
      release(model);
      throw error;
    }
    this.open(model, { ...stamp, start: old ? undefined : start });
    release(old);
    return undefined;
  }

  /** If this adds to them, the newest `seq` is answered again. */
  setOutputs(outputs: Outputs): void {
    this.supervisor.setOutputs(outputs);
  }

  /** The result that an update, given as JSON, would have. The model stays as it is. */
  whatIf(update: string, outputs: Outputs, asker?: Asker): Promise<NamedResult> {
    assert(this.model !== undefined, "a what-if has a model to ask");
    return this.whatIfs.ask(update, outputs, asker);
  }

  /** The best result that there is now for `seq` or a later one, without waiting for the solver. */
  bestSoFar(seq: number): NamedResult {
    assert(this.model !== undefined && seq <= this.seq, "a result is for a message that was accepted");
    return this.gate.bestSoFar(seq);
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

  private get liveModel(): Model {
    assert(this.model !== undefined, "the first message is a model");
    return this.model;
  }

  /** Makes way for the next message, and gives the stamp that it will have if the model accepts it. */
  private admit({ arrivedAt = this.now(), at, isQueued }: Arrival = {}): Stamp {
    assert(!this.supervisor.isModelLocked, "no message comes while a model is read");
    this.supervisor.makeWayFor(arrivedAt);
    return { seq: this.seq + 1, arrivedAt, at, isQueued };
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

  private follow(accepted: Accepted, stamp: Stamp): void {
    this.supervisor.follow(accepted, stamp);
    this.advance(stamp);
  }

  private advance(stamp: Stamp): void {
    this.seq = stamp.seq;
    this.gate.expect(this.model as Model, stamp);
    this.threads.inline.noteMessage(this.supervisor.policy, stamp.arrivedAt);
  }

  /** Runs a reading of a model. A what-if must not edit the model meanwhile, and closing frees it. */
  private *whileOpen<Result>(reading: Generator<void, Result>, { arrivedAt }: Stamp): Generator<void, Result> {
    this.supervisor.isModelLocked = true;
    try {
      for (let slice = reading.next(); ; slice = reading.next()) {
        if (slice.done) return slice.value;
        yield;
        if (this.isClosed) throw new Error("the tracker was closed while it read a model");
        // Any slice may be the one that changes the model.
        this.supervisor.makeWayFor(arrivedAt);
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
