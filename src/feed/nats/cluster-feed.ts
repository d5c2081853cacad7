import { setTimeout as sleep } from "node:timers/promises";
import type { Outputs } from "../../tracker/outputs.js";
import { type Asker, WHAT_IF_BUDGET_MS } from "../../tracker/what-if-queue.js";
import type { NamedResult, Names } from "../../wire/result-json.js";
import { noModel, unavailable } from "../errors.js";
import {
  type Demand,
  EMPTY_OVERVIEW,
  type Entry,
  type FeedEvents,
  type FeedOverview,
  type FeedOwner,
  NO_DEMAND,
} from "../state/owner.js";
import type { Settle, Submission } from "../state/submission.js";
import { Forwarder } from "./forwarder.js";
import { JournalSubject } from "./journal-subject.js";
import { type ClusterNode, LeaderElection } from "./leader-election.js";
import { handlingMs, type LeaseRecord, RENEWALS_PER_LEASE } from "./lease.js";
import {
  type Answer,
  type Forwarded,
  type LeaderEvent,
  lengthOf,
  type Outcome,
  packRefusal,
  type Request,
  unpackRefusal,
} from "./peer-messages.js";

/** Short beside a lease, so that a new leader is found soon after it is there. */
const RETRY_MS = 50;
/** A client that connects during a takeover is greeted with what this node knows, and not kept waiting. */
const LONGEST_REFRESH_MS = 500;
/** In leases: how long one request may take, and how long requests are tried again. */
const TIMEOUT_LEASES = { request: 2, retries: 5 };

/** One node's view of a feed. It sends requests to the feed's leader, and ignores events from earlier leaders. */
export class ClusterFeed implements FeedOwner {
  latest: NamedResult | undefined = undefined;
  /** Backpressure comes from the leader, which delays its answers. */
  readonly congestion = undefined;
  readonly election: LeaderElection;
  private readonly forwarder: Forwarder;
  private known = EMPTY_OVERVIEW;
  private epoch = 0;
  private lease: LeaseRecord | undefined;
  /** The newest `seq` that this node's clients may have seen in an ack, an entry or a result, and its epoch. */
  private confirmed = { epoch: 0, seq: -1 };
  private eventCount = 0;
  private questionCount = 0;
  private names: Names | undefined;
  private wanted = NO_DEMAND;
  private followTimer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly key: string,
    private readonly events: FeedEvents,
    private readonly node: ClusterNode,
  ) {
    const { session } = node;
    this.election = new LeaderElection(
      key,
      node,
      (event) => this.onEvent(event),
      () => this.followTimer && this.follow(),
    );
    this.forwarder = new Forwarder(session.node, this.deliver.bind(this), TIMEOUT_LEASES.retries * session.leaseMs);
    if (this.exists) this.onLeaseChange();
  }

  get exists(): boolean {
    return this.election.record !== undefined;
  }

  get overview(): FeedOverview {
    const { record } = this.election;
    const message = record && (this.node.monitor.trouble ?? this.election.trouble);
    const trouble = message ? { code: "cluster" as const, message } : this.known.trouble;
    return { ...this.known, node: record?.node ?? undefined, trouble };
  }

  get newestSeq(): number {
    return Math.max(this.known.seq ?? -1, this.confirmed.epoch === this.epoch ? this.confirmed.seq : -1);
  }

  submit(submission: Submission, settle: Settle): void {
    this.forwarder.submit(submission, settle);
  }

  demand(demand: Demand): void {
    if (this.closed) return;
    this.wanted = demand;
    if (!demand.results) this.latest = undefined;
    clearInterval(this.followTimer);
    const every = this.node.session.leaseMs / RENEWALS_PER_LEASE;
    this.followTimer = demand.results || demand.entries ? setInterval(() => this.keepFollowing(), every) : undefined;
    this.keepFollowing();
  }

  async whatIf(update: string, outputs: Outputs, { signal, ...asker }: Asker): Promise<NamedResult> {
    const id = this.questionCount++;
    const withdraw = () => void this.request({ type: "withdraw", id });
    signal?.throwIfAborted();
    signal?.addEventListener("abort", withdraw);
    const answer = this.requestWithRetry({ type: "what-if", update, outputs, asker: { ...asker, id } }, signal);
    const result = (await answer.finally(() => signal?.removeEventListener("abort", withdraw)))?.result;
    if (!result) throw noModel();
    return result;
  }

  /** Its caller's time is up, so a leader that does not answer is not waited for. */
  async bestSoFar(seq: number): Promise<NamedResult> {
    const asked = this.request({ type: "best", seq });
    const answer = await Promise.race([asked, sleep(LONGEST_REFRESH_MS, undefined, { ref: false })]);
    if (answer?.result) return answer.result;
    if (this.latest && this.latest.solution.seq >= seq) return this.latest;
    throw unavailable("the feed's leader does not answer");
  }

  async refresh(): Promise<void> {
    const asked = this.confirmExistence().then((exists) => (exists ? this.follow() : undefined));
    await Promise.race([asked.catch(() => {}), sleep(LONGEST_REFRESH_MS, undefined, { ref: false })]);
  }

  async checkpoint(): Promise<Entry> {
    const entry = (await this.requestWithRetry({ type: "checkpoint" }))?.entry;
    if (!entry) throw noModel();
    return entry;
  }

  async erase(): Promise<void> {
    // When NATS is out of storage no lease can be written, so no leader can act until there is room.
    if (this.election.trouble) await new JournalSubject(this.node.session, this.key).deleteAll();
    await this.requestWithRetry({ type: "erase" });
    await this.node.leases.lookUp(this.key);
  }

  async close(): Promise<void> {
    const closing = this.election.close();
    this.closed = true;
    clearInterval(this.followTimer);
    this.forwarder.abandon("the server is stopping");
    await closing;
  }

  /** Catches up with the lease as this node now sees it. */
  onLeaseChange(): void {
    const { record } = this.election;
    const hadModel = this.known.seq !== null;
    if (record) this.learnLease(record);
    else this.known = EMPTY_OVERVIEW;
    this.election.onLeaseChange();
    if (!record && hadModel) this.events.erased();
    else if (!record) this.events.emptied();
  }

  onEvent({ epoch, number, result, fault, entry }: LeaderEvent): void {
    if (epoch < this.epoch) return;
    this.learn(epoch, this.known);
    const missedSome = number !== this.eventCount + 1;
    this.eventCount = number;
    if (missedSome) this.names = undefined;
    if (result?.variableNames) this.names = result as Names;
    if (missedSome) void this.follow();
    this.confirm(epoch, entry?.seq ?? result?.solution.seq);
    if (entry) this.events.entry(entry);
    if (fault) this.events.fault(fault);
    if (!result || !this.names || !this.wanted.results) return;
    this.latest = { ...result, variableNames: this.names.variableNames, constraintNames: this.names.constraintNames };
    this.events.result(this.latest);
  }

  private learnLease(record: LeaseRecord): void {
    const { epoch, state, resumedAt } = record;
    const before = this.lease;
    this.lease = record;
    // Epochs go back only with the bucket.
    if (epoch < (before?.epoch ?? 0)) this.epoch = 0;
    this.learn(epoch, state);
    if (resumedAt === undefined || (epoch === before?.epoch && before.resumedAt !== undefined)) return;
    if (epoch === this.epoch) this.known = state;
    if (this.confirmed.epoch === epoch || this.confirmed.seq <= resumedAt) return;
    const message = `NATS has lost the journal after seq ${resumedAt}, which had reached seq ${this.confirmed.seq}`;
    this.node.settings.log.error(message);
    this.confirmed = { epoch, seq: resumedAt };
    this.latest = undefined;
    this.events.fault({ type: "fault", seq: resumedAt, code: "storage", message });
  }

  private confirm(epoch: number, seq: number | undefined): void {
    if (seq !== undefined && seq >= this.confirmed.seq) this.confirmed = { epoch, seq };
  }

  private learn(epoch: number, state: FeedOverview): void {
    if (epoch > this.epoch) {
      [this.epoch, this.eventCount, this.names] = [epoch, 0, undefined];
      this.known = state;
    }
    // A lease may be older than the last answer. But after a failed write, the feed does go back.
    const isNewer = (state.seq ?? -1) >= (this.known.seq ?? -1) || state.trouble?.code === "storage";
    if (epoch === this.epoch && isNewer) this.known = state;
  }

  private keepFollowing(): void {
    void this.follow();
    this.tellOfStall();
  }

  private tellOfStall(): void {
    const { trouble } = this.overview;
    this.events.stalled(trouble?.code === "cluster" ? trouble : undefined);
  }

  private async follow(): Promise<void> {
    await this.request({ type: "follow", demand: this.wanted, needsNames: this.names === undefined });
  }

  private async request(request: Request): Promise<Answer | undefined> {
    const leaseMs = this.election.record?.ms ?? 0;
    const workMs =
      request.type === "submit"
        ? handlingMs(lengthOf(request.batch))
        : request.type === "what-if"
          ? WHAT_IF_BUDGET_MS
          : 0;
    const answer = await this.election.request(request, TIMEOUT_LEASES.request * (leaseMs + workMs));
    if (answer && this.exists) this.learn(answer.epoch, answer.state);
    return answer;
  }

  /** Retries until a leader answers. Returns undefined if the feed does not exist. */
  private async requestWithRetry(request: Request, signal?: AbortSignal): Promise<Answer | undefined> {
    const deadline = performance.now() + TIMEOUT_LEASES.retries * this.node.session.leaseMs;
    while (await this.confirmExistence()) {
      const answer = await this.request(request);
      if (answer?.refusal) throw unpackRefusal(answer.refusal);
      if (answer) return answer;
      if (!this.exists) break;
      if (this.closed || performance.now() > deadline) throw unavailable("no node of the cluster answers");
      await sleep(RETRY_MS);
      signal?.throwIfAborted();
    }
    return undefined;
  }

  private async deliver(batch: Forwarded[], isRetry: boolean, mayCreate: boolean): Promise<Outcome[]> {
    const exists = await this.confirmExistence().catch(() => undefined);
    if (exists === false && !mayCreate) return batch.map(() => packRefusal(noModel()));
    if (exists === false && !this.exists) await this.election.campaign();
    const answer = await this.request({ type: "submit", batch, isRetry });
    // A leader that cannot read the journal cannot tell whether an earlier attempt was applied.
    const outcomes = answer?.outcomes ?? (answer?.refusal && !isRetry ? batch.map(() => answer.refusal) : []);
    for (const outcome of outcomes) if (answer && outcome && "seq" in outcome) this.confirm(answer.epoch, outcome.seq);
    if (outcomes[0] === undefined) await sleep(RETRY_MS);
    return outcomes;
  }

  /** The announcement of a feed that another node has just made may be late, or lost. */
  private async confirmExistence(): Promise<boolean> {
    if (!this.exists) await this.node.leases.lookUp(this.key);
    return this.exists;
  }
}
