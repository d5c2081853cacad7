import type { Observable } from "rxjs";
import { type ConnectionState, connect, type FeedClient } from "../../feed/client/connect.js";
import {
  type FaultMessage,
  type FeedSummary,
  type HelloMessage,
  type PlaybackState,
  STAYS_BEHIND_MS,
  type SubscriptionOptions,
  type Trouble,
} from "../../feed/protocol.js";
import type { ResultMessage } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import type { Kind } from "../../model/model-data.js";
import { type ArrayResult, toMessageByName } from "../../wire/result-binary.js";
import { type Activity, activitiesOf } from "./activities.js";
import { Answer } from "./answer.js";
import { debounceProvisional } from "./debounce.js";
import { Effort } from "./effort.js";
import { ModelReplica } from "./model-replica.js";
import { inReadingOrder } from "./order.js";
import type { Plan } from "./plan.js";
import { Plotted } from "./plotted.js";
import { RecentPath } from "./recent-path.js";
import { ResultHistory } from "./result-history.js";
import type { Server } from "./server.js";
import {
  type ModelSize,
  type Picture,
  type Preferences,
  pictureFor,
  type Subscription,
  subscriptionFor,
} from "./subscription.js";

const SUMMARY_RATE = 2000;
/** Results that may wait for their entries. A journal that cannot be written holds entries back for good. */
const MAX_PENDING = 20;

/** Seconds since 1970, on a clock that never goes back. */
export const now = (): number => (performance.timeOrigin + performance.now()) / 1000;

/**
 * All that the page knows of one feed. It subscribes twice: to every result without its vectors, so that each late answer
 * is counted, and to whole results at a rate that suits the model's size. It never draws.
 */
export class Session {
  /** Receives the results without vectors, and publishes. */
  readonly client: FeedClient;
  readonly history = new ResultHistory();
  /** The model at the `seq` of `answer`. */
  readonly replica = new ModelReplica();
  readonly plotted = {
    variables: new Plotted("variables", this.replica),
    constraints: new Plotted("constraints", this.replica),
  };
  readonly effort = new Effort();
  readonly recentPath = new RecentPath();
  state: ConnectionState = { status: "connecting" };
  hello: HelloMessage | undefined;
  playback: PlaybackState | null = null;
  fault: FaultMessage | undefined;
  trouble: Trouble | undefined;
  /** Set while the feed stays behind its updates. */
  lag: { behind: number; behindMs: number } | undefined;
  /** The newest result, without its vectors. It may be ahead of `answer`. */
  summary: ResultMessage | undefined;
  /** The one result that the whole page shows. It stays while the solver is `searching`. */
  answer: Answer | undefined;
  /** When the first result of its `seq` came. */
  answeredAt = 0;
  /** The `seq` of the result that the page began with. */
  firstSeq: number | undefined;
  /** The same result by name, while the surface is shown. */
  answerByName: ResultMessage | undefined;
  /** Rises with every change, so that views know when to draw. */
  revision = 0;
  private preferences: Preferences = {};
  private details: { key: string; client: FeedClient } | undefined;
  private pending: Answer[] = [];
  private measured: { answer: Answer; model: Model; activities: Map<string, Activity> } | undefined;

  constructor(
    readonly server: Server,
    readonly feed: string,
    public size: ModelSize,
  ) {
    this.client = this.connect({ fields: [], rate: SUMMARY_RATE });
    this.listen(debounceProvisional(this.client.results$), (summary) => {
      this.summary = summary;
      if (this.fault && (summary.seq > this.fault.seq || this.fault.code === "storage")) this.fault = undefined;
      this.history.record(summary, now());
    });
    this.listen(this.client.results$, (summary) => {
      this.history.count(summary, now());
      this.effort.count(summary, now(), this.hello?.budgetMs ?? undefined);
    });
    this.listen(this.client.state$, (state) => this.enter(state));
    this.listen(this.client.playback$, (playback) => {
      this.playback = playback;
    });
    this.listen(this.client.faults$, (fault) => {
      this.fault = fault;
      // The numbers that got no answer are the ones to look at and change.
      this.replica.advanceTo(fault.seq);
    });
    this.resubscribe();
  }

  get subscription(): Subscription {
    return subscriptionFor(this.size, this.preferences, this.replica.plan !== undefined);
  }

  get picture(): Picture {
    return pictureFor(this.size, this.preferences, this.replica.plan !== undefined);
  }

  /** The model's plan, while it is shown. */
  get plan(): Plan | undefined {
    return this.picture === "plan" ? this.replica.plan : undefined;
  }

  /** The names of one kind, in the order of the tables. */
  namesOf(kind: Kind): readonly string[] {
    const { model, plan } = this.replica;
    return inReadingOrder(model?.[kind].names ?? this.answer?.vector(kind).names ?? [], plan?.[kind]);
  }

  /** At the point of `answer`. There are none without a copy of the model. */
  get activities(): ReadonlyMap<string, Activity> {
    const { answer, measured } = this;
    const { model } = this.replica;
    if (!answer || !model) return new Map();
    if (measured?.answer === answer && measured.model === model) return measured.activities;
    this.measured = { answer, model, activities: activitiesOf(model, answer) };
    return this.measured.activities;
  }

  get canPublish(): boolean {
    return this.state.status === "open" && this.state.hello.canPublish;
  }

  /** Takes in the feed's item of `GET /feeds`. */
  describe({ variables, constraints, trouble, behind = 0, behindMs = 0 }: ModelSize & Partial<FeedSummary>): void {
    this.lag = behindMs >= STAYS_BEHIND_MS ? { behind, behindMs } : undefined;
    this.size = { variables, constraints };
    this.trouble = trouble;
    this.resubscribe();
  }

  prefer(preferences: Preferences): void {
    this.preferences = { ...this.preferences, ...preferences };
    this.resubscribe();
    if (this.answer && preferences.picture) this.show(this.answer);
  }

  /** A further connection to the feed, which the caller closes. */
  connect(options: SubscriptionOptions): FeedClient {
    const { server, feed } = this;
    return connect(server.addressOf(feed), { ...options, token: server.token, connectTimeoutMs: Infinity });
  }

  close(): void {
    this.client.close();
    this.details?.client.close();
  }

  private enter(state: ConnectionState): void {
    if (state.status === "open") {
      this.hello = state.hello;
      this.fault = undefined;
    } else if (this.state.status === "open") {
      this.history.interrupt(now());
      this.effort.interrupt();
      for (const { history } of Object.values(this.plotted)) history.record([], undefined, now());
    }
    this.state = state;
  }

  private resubscribe(): void {
    this.revision++;
    const { subscription, replica } = this;
    const key = JSON.stringify(subscription);
    if (key === this.details?.key || this.state.status === "closed") return;
    this.details?.client.close();
    if (!subscription.entries) replica.model = undefined;
    const client = this.connect({ ...subscription, binary: true });
    this.details = { key, client };
    const showNewest = (): void => {
      const isReady = ({ result }: Answer): boolean => !subscription.entries || result.seq <= replica.newestSeq;
      const count = this.pending.length > MAX_PENDING ? 1 : this.pending.findLastIndex(isReady) + 1;
      const answer = this.pending.splice(0, count).at(-1);
      if (answer) this.show(answer);
    };
    this.listen(client.state$, ({ status }) => {
      if (status !== "open") return;
      replica.restart();
      this.pending = [];
    });
    this.listen(debounceProvisional(client.arrays$), (result: ArrayResult) => {
      this.effort.sample(result.stats);
      if (result.status !== "searching" || !this.answer) this.pending.push(new Answer(result, now()));
      showNewest();
    });
    this.listen(client.entries$, (entry) => {
      replica.receive(entry);
      showNewest();
    });
  }

  private show(answer: Answer): void {
    this.replica.advanceTo(answer.result.seq);
    // A new subscription begins with the latest result again, which is no newer for that.
    if (answer.result.seq !== this.answer?.result.seq) this.answeredAt = answer.receivedAt;
    this.firstSeq ??= answer.result.seq;
    this.answer = answer;
    const { plan } = this;
    for (const plotted of Object.values(this.plotted)) plotted.record(answer, plan?.[plotted.kind]);
    this.answerByName = this.picture === "surface" ? toMessageByName(answer.result) : undefined;
    if (this.answerByName) this.recentPath.record(this.answerByName);
  }

  /** A stream fails only when its client closes for good, and `state` tells of that. */
  private listen<Value>(stream: Observable<Value>, take: (value: Value) => void): void {
    stream.subscribe({
      next: (value) => {
        take(value);
        this.revision++;
      },
      error() {},
    });
  }
}
