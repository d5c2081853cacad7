import { InputError } from "../../model/errors.js";
import type { NamedResult } from "../../wire/result-json.js";
import { OutcomeUnknown, unavailable } from "../errors.js";
import type { FaultMessage } from "../protocol.js";
import { FeedLeader, type LeaderSettings } from "../state/leader.js";
import type { Entry, FeedEvents, FeedOverview } from "../state/owner.js";
import { outcomeOf, type Submission } from "../state/submission.js";
import { readMessage } from "../transport/inbound.js";
import { Followers } from "./followers.js";
import { handlingMs, type Lease, RENEWALS_PER_LEASE } from "./lease.js";
import { type Answer, type Forwarded, type LeaderEvent, lengthOf, packRefusal, type Request } from "./peer-messages.js";
import type { Session } from "./session.js";
import { StreamStore } from "./stream-store.js";

export interface SessionContext {
  session: Session;
  settings: LeaderSettings;
  /** Delivers an event to a node, which may be this one. */
  notify(node: string, event: LeaderEvent): void;
  onEnd(): void;
}

/** One node's period as the leader of a feed. It serves every node that follows the feed, itself included. */
export class LeaderSession implements FeedEvents {
  /** Resolves once the journal is fenced and restored, or the session has ended. */
  readonly ready: Promise<void>;
  renewalError: string | undefined = undefined;
  private readonly store: StreamStore;
  private readonly leader: FeedLeader;
  private readonly followers: Followers;
  private readonly renewals: NodeJS.Timeout;
  /** The what-ifs that are waiting, by node and id. */
  private readonly questions = new Map<string, AbortController>();
  private standingFault: FaultMessage | undefined;
  /** Characters of the batches that are being applied. */
  private incoming = 0;
  private isRestored = false;
  /** Why the journal could not be read. The session then lasts one lease, to report that and to allow a deletion. */
  private failure: InputError | undefined;
  private isRenewing = false;
  private ended = false;

  constructor(
    key: string,
    private readonly lease: Lease,
    /** The status that the previous leader wrote into the lease. */
    private readonly inherited: FeedOverview,
    private readonly context: SessionContext,
  ) {
    const { session, settings } = context;
    this.store = new StreamStore(session, key, lease.epoch, (error) => this.stepDown(error.message));
    this.leader = new FeedLeader(this, settings, this.store);
    this.followers = new Followers({
      latest: () => (lease.isValid ? this.leader.latest : undefined),
      demand: (demand) => this.leader.demand(demand),
      send: (node, event) => this.ended || context.notify(node, { ...event, epoch: lease.epoch }),
    });
    this.renewals = setInterval(() => this.renew(), session.leaseMs / RENEWALS_PER_LEASE);
    this.ready = this.leader.claim().then(
      () => this.onRestored(),
      (error) => this.onFailure(error),
    );
  }

  get epoch(): number {
    return this.lease.epoch;
  }

  async answer(request: Request, from: string): Promise<Answer | undefined> {
    await this.ready;
    if (request.type === "submit") await this.leader.congestion;
    if (this.ended || !this.lease.isValid) return undefined;
    const answer: Partial<Answer> = {};
    try {
      if (request.type === "erase") await this.erase();
      else if (this.failure) throw this.failure;
      else if (request.type === "submit") answer.outcomes = await this.submit(request.batch, request.isRetry);
      else if (request.type === "follow")
        this.followers.follow(from, request.demand, request.needsNames, this.standingFault);
      else if (request.type === "what-if") answer.result = await this.whatIf(request, from);
      else if (request.type === "withdraw")
        this.questions.get(`${from} ${request.id}`)?.abort(unavailable("withdrawn"));
      else if (request.type === "best") answer.result = await this.leader.bestSoFar(request.seq);
      else answer.entry = await this.leader.checkpoint();
    } catch (error) {
      answer.refusal = packRefusal(error);
      if (!answer.refusal) return undefined;
    }
    return { ...answer, epoch: this.epoch, state: this.overview };
  }

  result(result: NamedResult): void {
    if (this.standingFault && result.solution.seq > this.standingFault.seq) this.standingFault = undefined;
    this.followers.sendLatest();
  }

  fault(fault: FaultMessage): void {
    if (fault.code !== "storage") this.standingFault = fault;
    this.followers.sendFault(fault);
  }

  entry(entry: Entry): void {
    this.followers.sendEntry(entry);
    if (entry.seq === 0) void this.renew();
  }

  /** Every node learns of these from the lease. */
  stalled(): void {}
  erased(): void {}
  emptied(): void {}

  /** Steps down if the journal no longer ends as this session left it. */
  verifyJournal(): void {
    if (this.isRestored) this.store.verify().catch(() => {});
  }

  /** Finishes what is under way and releases the lease. */
  async close(): Promise<void> {
    await this.ready;
    await this.leader.close();
    if (this.end()) await this.lease.release(this.overview, this.leaseMs).catch(() => {});
  }

  /** Stops at once. Unanswered messages are sent again to the next leader. */
  resign(reason: string): void {
    if (!this.end()) return;
    this.context.settings.log.warn({ epoch: this.epoch }, `no longer solving the feed: ${reason}`);
    void this.leader.stop(new OutcomeUnknown(reason));
  }

  private get overview(): FeedOverview {
    const { failure, standingFault } = this;
    if (failure) return { ...this.inherited, trouble: { code: "storage", message: failure.message } };
    if (!this.isRestored) return this.inherited;
    const { overview } = this.leader;
    return {
      ...overview,
      trouble: overview.trouble ?? (standingFault && { code: "solver", message: standingFault.message }),
    };
  }

  /** Longer for a large model: two nodes would otherwise take it from each other for ever while they read it. */
  private get leaseMs(): number {
    if (!this.isRestored) return this.lease.ms;
    return this.context.session.leaseMs + handlingMs(this.leader.modelLength + this.incoming);
  }

  /** Every node learns from the lease where the journal ends, before any result of this session. */
  private async onRestored(): Promise<void> {
    this.isRestored = true;
    this.lease.resumedAt = this.leader.overview.seq ?? -1;
    if (this.inherited.seq !== null && !this.ended) await this.renewLease();
  }

  private onFailure(error: Error): void {
    const reason = `the journal cannot be read: ${error.message}`;
    // NATS may have gone away in the middle. Only what is wrong with the journal itself is an answer for publishers.
    if (!(error instanceof InputError)) return void this.stepDown(reason);
    this.failure = new InputError("storage", reason);
    setTimeout(() => this.stepDown(reason), this.context.session.leaseMs).unref();
  }

  private stepDown(reason: string): void {
    if (this.ended) return;
    const { overview, leaseMs } = this;
    this.resign(reason);
    this.lease.release(overview, leaseMs).catch(() => {});
  }

  private end(): boolean {
    if (this.ended) return false;
    this.ended = true;
    clearInterval(this.renewals);
    this.context.onEnd();
    return true;
  }

  private async submit(batch: Forwarded[], isRetry: boolean): Promise<Answer["outcomes"]> {
    const length = lengthOf(batch);
    this.incoming += length;
    try {
      const isLarge = handlingMs(length) > this.context.session.leaseMs / RENEWALS_PER_LEASE;
      if (isLarge) await this.lease.renew(this.overview, this.leaseMs);
      return await this.apply(batch, isRetry);
    } finally {
      this.incoming -= length;
    }
  }

  private async apply(batch: Forwarded[], isRetry: boolean): Promise<Answer["outcomes"]> {
    const { leader } = this;
    const now = performance.now();
    const limits = { ...this.context.settings.limits, nesting: Infinity };
    const contents = await Promise.all(batch.map(({ text }) => readMessage(Buffer.from(text), limits)));
    // A first attempt may still be waiting behind a large model.
    while (isRetry && leader.intake.busy) await leader.intake.busy;
    // A node forwards in order, so an earlier attempt that applied one of its messages has judged all those before it.
    // One of them that it skipped was refused then, and to apply it now would put it after its successors.
    const lastApplied = isRetry ? batch.findLastIndex((forwarded) => leader.keys.isOwn(forwarded)) : -1;
    const outcomes = batch.map(async ({ key, ticket, waitedMs }, k) => {
      if (k < lastApplied && !leader.keys.firstUse(key)) {
        throw unavailable("refused by a node that failed before it said why");
      }
      const submission = { content: contents[k] as Submission["content"], key, ticket, arrivedAt: now - waitedMs };
      return outcomeOf((settle) => leader.submit(submission, settle));
    });
    return Promise.all(outcomes.map((outcome) => outcome.catch(packRefusal)));
  }

  private async whatIf({ update, outputs, asker }: Request & { type: "what-if" }, from: string): Promise<NamedResult> {
    const withdrawal = new AbortController();
    const question = `${from} ${asker.id}`;
    this.questions.set(question, withdrawal);
    const answer = this.leader.whatIf(update, outputs, { ...asker, signal: withdrawal.signal });
    return answer.finally(() => this.questions.delete(question));
  }

  private async erase(): Promise<void> {
    // A long journal takes time to delete, so the lease is renewed meanwhile. A feed with no model may be wanted at once.
    if (!this.leader.exists) this.end();
    await (this.failure ? this.store.subject.deleteAll() : this.leader.erase()).finally(() => this.end());
    await this.lease.delete();
  }

  private async renew(): Promise<void> {
    if (this.isRenewing) return;
    this.isRenewing = true;
    // A feed whose first model was refused leaves nothing behind.
    if (this.isRestored && !this.leader.exists && this.incoming === 0) await this.erase().catch(() => {});
    else await this.renewLease();
    this.isRenewing = false;
    this.followers.dropSilent(2 * this.context.session.leaseMs);
    // Results that were held back while the lease was in doubt go out now.
    this.followers.sendLatest();
  }

  private async renewLease(): Promise<void> {
    try {
      if (!(await this.lease.renew(this.overview, this.leaseMs))) this.resign("another node has the lease");
      this.renewalError = undefined;
    } catch (error) {
      const { message } = error as Error;
      if (message !== this.renewalError) this.context.settings.log.warn(`the lease could not be renewed: ${message}`);
      this.renewalError = message;
    }
  }
}
