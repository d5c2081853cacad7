import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { ModelDifference } from "../../model/difference.js";
import { InputError } from "../../model/errors.js";
import type { ModelMessage, UpdateMessage } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import { jsonOf, snapshotOf } from "../../tracker/model-snapshot.js";
import type { Outputs } from "../../tracker/outputs.js";
import type { Pool } from "../../tracker/pool/pool.js";
import { type Arrival, TrackedModel, type TrackingOptions } from "../../tracker/tracked-model.js";
import type { Asker } from "../../tracker/what-if-queue.js";
import type { NamedResult } from "../../wire/result-json.js";
import { noModel, OutcomeUnknown, unavailable } from "../errors.js";
import { inSlices, runInSlices } from "../in-slices.js";
import { Journal } from "../journal/journal.js";
import type { JournalStore } from "../journal/store.js";
import { type Limits, sizeGuard } from "../limits.js";
import type { Metrics } from "../metrics.js";
import { until } from "../until.js";
import { HeldResults } from "./held-results.js";
import { JobQueue } from "./job-queue.js";
import type { Demand, Entry, FeedEvents, FeedOverview, FeedOwner } from "./owner.js";
import { originOf, RecentKeys } from "./recent-keys.js";
import { replay } from "./replay.js";
import { SavedStates } from "./saved-states.js";
import { REST_MS, StorageTrouble } from "./storage-trouble.js";
import type { Settle, Submission } from "./submission.js";

export type SolverSettings = Pick<TrackingOptions, "budgetMs" | "method" | "network" | "image" | "placement">;

export interface LeaderSettings {
  pool: Pool;
  solver: SolverSettings;
  limits: Limits;
  snapshotEvery: number;
  metrics: Metrics;
  log: Logger;
}

/** At a shutdown, how long the solver may go on with its last answer. The journal has the messages in any case. */
export const LONGEST_DRAIN_MS = 2000;

/** The owner of a feed on the node that solves it: each message goes to the model, the solver and the journal. */
export class FeedLeader implements FeedOwner {
  latest: NamedResult | undefined = undefined;
  /** Messages wait here while a whole model is read in slices. */
  readonly intake = new JobQueue();
  keys: RecentKeys;
  private tracked: TrackedModel;
  private outputs: Outputs = { fields: [] };
  private readonly states = new SavedStates();
  private readonly journal: Journal | undefined;
  private safeSeq = -1;
  private wantsEntries = false;
  private readonly held = new HeldResults();
  /** When the newest message arrived, in milliseconds since 1970. */
  private newestAt = 0;
  /** The answer to every message while the feed takes none. */
  private refusal: Error | undefined;
  private rollback: Promise<void> | undefined;
  private readonly trouble = new StorageTrouble(async () => !this.refusal && this.journal?.hasRoom());
  private erasure: Promise<void> | undefined;
  private closed = false;

  constructor(
    private readonly events: FeedEvents,
    private readonly settings: LeaderSettings,
    store?: JournalStore,
  ) {
    const { limits, snapshotEvery, metrics, log } = settings;
    this.keys = new RecentKeys(limits.recentIds);
    const onCommit = (seconds: number) => metrics.commit.observe(seconds);
    this.journal = store && new Journal(store, { snapshotEvery, recentIds: limits.recentIds, log, onCommit });
    this.tracked = this.newTracker();
  }

  get exists(): boolean {
    return this.tracked.model !== undefined;
  }

  get overview(): FeedOverview {
    const { model, seq, behindMs } = this.tracked;
    const { message } = this.trouble;
    const { solution, at } = this.latest ?? {};
    return {
      seq: model ? seq : null,
      status: solution?.status ?? null,
      objective: solution?.objective ?? null,
      at,
      behind: Math.max(0, seq - (solution?.seq ?? 0)) || undefined,
      behindMs: Math.round(behindMs) || undefined,
      variables: model?.variables.count ?? 0,
      constraints: model?.constraints.count ?? 0,
      trouble: message === undefined ? undefined : { code: "storage", message },
    };
  }

  get newestSeq(): number {
    return this.tracked.seq;
  }

  /** Roughly, in characters of JSON. */
  get modelLength(): number {
    const { model } = this.tracked;
    return model ? 20 * model.matrix.entryCount + 40 * (model.variables.count + model.constraints.count) : 0;
  }

  get congestion(): Promise<void> | undefined {
    return this.tracked.congestion;
  }

  /** Becomes the journal's writer, and takes up the feed where the journal ends. */
  async claim(): Promise<void> {
    const refusal = await this.journal?.store.claim();
    await this.recover();
    if (refusal) this.trouble.note(refusal);
  }

  submit(submission: Submission, settle: Settle): void {
    this.intake.add(() => this.admit(submission, settle));
  }

  demand({ fields, ranged, entries }: Demand): void {
    this.outputs = { fields, ranged };
    this.wantsEntries = entries;
    this.tracked.setOutputs(this.outputs);
  }

  async whatIf(update: string, outputs: Outputs, asker: Asker): Promise<NamedResult> {
    return this.liveTracker().whatIf(update, outputs, asker);
  }

  async bestSoFar(seq: number): Promise<NamedResult> {
    const best = this.liveTracker().bestSoFar(seq);
    if (best.solution.seq > this.safeSeq) await this.journal?.flushed();
    return best;
  }

  async refresh(): Promise<void> {}

  async checkpoint(): Promise<Entry> {
    const tracked = this.liveTracker();
    const { model, seq } = tracked;
    const entry = { seq, at: Date.now(), text: await inSlices(jsonOf(snapshotOf(model as Model))) };
    if (entry.seq > this.safeSeq) await this.journal?.flushed().catch(() => {});
    if (entry.seq > this.safeSeq || tracked.isClosed)
      throw unavailable("the feed is going back to its last safe state; ask again");
    return entry;
  }

  erase(): Promise<void> {
    this.erasure ??= this.stop(unavailable("the feed is being deleted"))
      .then(() => this.journal?.store.erase())
      .then(() => this.events.erased())
      .finally(() => (this.erasure = undefined));
    return this.erasure;
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.refusal ??= new OutcomeUnknown("the server is stopping");
    const { tracked, journal } = this;
    if (journal) tracked.requestState();
    const hasState = () => !journal || this.states.seq === tracked.seq || tracked.isResting;
    await until(() => tracked.isClosed || (tracked.settled && hasState()), LONGEST_DRAIN_MS);
    await this.stop(this.refusal);
  }

  /** Stops solving at once, and resolves when the journal is at rest. */
  async stop(refusal: Error): Promise<void> {
    this.closed = true;
    this.refusal = refusal;
    this.trouble.close();
    this.tracked.close();
    await this.journal?.idle();
    await this.journal?.store.close();
  }

  private newTracker(): TrackedModel {
    const { pool, solver, limits, log } = this.settings;
    return new TrackedModel(pool, {
      ...solver,
      outputs: this.outputs,
      guard: sizeGuard(limits),
      onResult: (result) => this.onResult(result),
      onState: (state, seq) => this.noteState(state, seq),
      onError: ({ code = "solver", message }: Error & { code?: string }, seq) => {
        log.warn({ seq, code }, message);
        this.events.fault({ type: "fault", seq, code, message });
      },
    });
  }

  private liveTracker(): TrackedModel {
    const { tracked } = this;
    if (!tracked.model) throw noModel();
    if (tracked.isClosed) throw unavailable("the feed has stopped, or is going back to its last safe state");
    return tracked;
  }

  /** Returns a promise if the message is a model that takes more than a slice to read. */
  private admit(submission: Submission, settle: Settle): Promise<unknown> | undefined {
    const known = this.keys.receiptFor(submission);
    const { content } = submission;
    if (known && known.seq <= this.safeSeq) settle(known);
    else if (this.refusal) settle(this.refusal);
    else if (known) this.whenSafe(this.journal?.flushed(), settle, () => settle(known));
    else if (content.message.type === "model") return this.admitModel(content.message, submission, settle);
    else {
      try {
        if (!this.tracked.model) throw noModel();
        this.tracked.update(content.message as UpdateMessage, this.noteArrival(submission), content);
      } catch (error) {
        return void settle(error as Error);
      }
      this.commit(submission, settle);
    }
    return undefined;
  }

  private admitModel(message: ModelMessage, submission: Submission, settle: Settle): Promise<unknown> | undefined {
    const { tracked } = this;
    return runInSlices(
      tracked.replace(message, this.noteArrival(submission), this.journal !== undefined),
      // The record is made in the slice that changes the model, so that nothing can come between.
      (difference) => this.commit(submission, settle, difference),
      (error) => settle(tracked.isClosed ? (this.refusal ?? error) : error),
    );
  }

  /** A large message may be overtaken while it is parsed, and then counts as having come with the one before it. */
  private noteArrival({ arrivedAt, isQueued }: Submission): Arrival {
    const now = Date.now();
    this.newestAt = Math.min(now, Math.max(this.newestAt, now - Math.floor(performance.now() - arrivedAt)));
    return { arrivedAt, at: this.newestAt, isQueued };
  }

  /** Journals the message that the model has just accepted. Once it is safe: its ack, its entry, the results held for it. */
  private commit(submission: Submission, settle: Settle, difference?: ModelDifference): void {
    const { seq } = this.tracked;
    const { content, key } = submission;
    const at = this.newestAt;
    const head = { seq, at, key, ...originOf(submission) };
    this.keys.remember(key, head);
    this.whenSafe(this.journal?.appendChange(head, content.text, difference), settle, () => {
      this.trouble.clear();
      this.safeSeq = seq;
      this.settings.metrics.accepted++;
      settle({ seq });
      if (this.wantsEntries || this.journal) this.events.entry({ seq, at, text: content.text });
      this.held.release(seq, (result) => this.emit(result));
    });
  }

  /** Without a journal there is no write, and a message is safe at once. */
  private whenSafe(write: Promise<void> | undefined, settle: Settle, onSafe: () => void): void {
    if (write) write.then(onSafe, (error) => settle(this.onFailedWrite(error)));
    else onSafe();
  }

  private async recover(): Promise<void> {
    if (!this.journal) return;
    const restored = await this.journal.restore();
    if (this.closed) return;
    const { feedState, start, rest } = restored;
    this.tracked.close();
    this.tracked = this.newTracker();
    this.keys = feedState.keys;
    this.safeSeq = feedState.seq + rest.length;
    this.states.seq = start?.state ? start.seq : -1;
    await replay(restored, this.tracked);
  }

  private onResult(result: NamedResult): void {
    this.states.noteResult(result.solution);
    // A sound local disk is not waited for. Any other store may well refuse the message that this result answers.
    const waits =
      result.solution.seq > this.safeSeq && (this.journal?.store.shared || this.trouble.message !== undefined);
    if (waits) this.held.add(result);
    else this.emit(result);
  }

  private emit(result: NamedResult): void {
    const isFirstForSeq = result.solution.seq !== this.latest?.solution.seq;
    this.latest = result;
    this.events.result(result);
    if (isFirstForSeq) this.settings.metrics.latency.observe(result.latencyMs / 1000);
  }

  private noteState(state: string, seq: number): void {
    const isNews = this.states.admit(seq, (this.tracked.model?.variables.integerCount ?? 0) > 0);
    if (!isNews || this.trouble.message !== undefined) return;
    this.journal?.append({ seq, at: Date.now() }, state, "state").catch((error) => this.onFailedWrite(error));
  }

  /** Starts going back to what the journal holds, and gives the answer for the messages that are lost. */
  private onFailedWrite(error: Error): Error {
    this.trouble.note(error);
    const refusal = new InputError("storage", `${this.trouble.message}; the message was not applied`);
    if (!this.closed) this.rollback ??= this.rollBack(refusal);
    return error instanceof OutcomeUnknown ? error : refusal;
  }

  private async rollBack(refusal: InputError): Promise<void> {
    const { log, metrics } = this.settings;
    log.error({ seq: this.safeSeq }, this.trouble.message);
    metrics.journalFailures.inc();
    this.refusal = refusal;
    this.tracked.close();
    this.held.clear();
    if (this.latest && this.latest.solution.seq > this.safeSeq) {
      this.latest = undefined;
      const message = `${this.trouble.message}; results after seq ${this.safeSeq} are void`;
      this.events.fault({ type: "fault", seq: this.safeSeq, code: "storage", message });
    }
    while (!this.closed && this.refusal === refusal) {
      const recovered = await this.recover().then(
        () => true,
        (err) => log.error({ err }, "the journal cannot be read back"),
      );
      await sleep(REST_MS, undefined, { ref: false });
      if (recovered && this.refusal === refusal) this.refusal = undefined;
    }
    this.rollback = undefined;
    if (!this.exists) this.events.emptied();
  }
}
