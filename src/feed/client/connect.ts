/** The client of a feed, for Node.js and browsers alike. */
import type { Observable } from "rxjs";
import rxjs from "#rxjs";
import { InputError } from "../../model/errors.js";
import { type NumberPath, UpdateLayout } from "../../model/layout.js";
import type { Dated, Field, ModelMessage, ResultMessage, Terms, UpdateMessage } from "../../model/messages.js";
import { warningIfMeantAsModel } from "../../model/missing-type.js";
import type { Result } from "../../model/typed.js";
import { warnUser } from "../../model/warn.js";
import { RetryDelay } from "../../tracker/retry-delay.js";
import { checkChoice } from "../../wire/name-choice.js";
import { type ArrayResult, toArrayResult, toMessageByName } from "../../wire/result-binary.js";
import { applyDelta } from "../../wire/result-delta.js";
import type {
  AckMessage,
  AnswerMessage,
  EntryMessage,
  FaultMessage,
  HelloMessage,
  PlaybackCommand,
  PlaybackState,
  ServerMessage,
  SubscriptionOptions,
  Trouble,
} from "../protocol.js";
import { FinalResults } from "./final-results.js";
import { Link, type Loss } from "./link.js";
import { Outbox } from "./outbox.js";
import { feedAddress } from "./socket.js";

export { InputError } from "../../model/errors.js";
export type { NumberPath } from "../../model/layout.js";
export type { ModelMessage, ResultMessage, UpdateMessage } from "../../model/messages.js";
export type { Result } from "../../model/typed.js";
export type { ArrayResult } from "../../wire/result-binary.js";
export type { AckMessage, EntryMessage, FaultMessage, FeedSummary, HelloMessage, PlaybackState } from "../protocol.js";

export interface ConnectOptions extends SubscriptionOptions {
  token?: string;
  /** Give up if the first connection has not opened by then. Default 10,000. */
  connectTimeoutMs?: number;
  /** Give up if a lost connection has not come back by then. Default: never. */
  reconnectTimeoutMs?: number;
  /** A quiet server is pinged after one such period and given up after three. Default 5,000. */
  heartbeatMs?: number;
  /** Hears of likely slips, such as a chosen name that matches nothing. Default: a process warning, or the console. */
  onWarning?(message: string): void;
}

export type ConnectionState =
  | { status: "connecting" }
  | { status: "open"; hello: HelloMessage }
  | { status: "reconnecting"; error: Error; retryInMs: number }
  /** Final: after `close()`, or with an `error` that reconnecting would not cure. */
  | { status: "closed"; error?: Error };

/** Publishes one update with a value for each path of a layout, in their order. */
export type NumberPublisher = (values: ArrayLike<number>, stamp?: { id?: string; t?: number }) => Promise<AckMessage>;

export interface FeedClient<R extends ResultMessage = ResultMessage> {
  /** The latest result and each new one, whole even with `delta`. Fails if the client closes with an error. */
  readonly results$: Observable<R & Dated>;
  /** The same results with their vectors as typed arrays. With the option `binary`, no number is parsed for them. */
  readonly arrays$: Observable<ArrayResult & Dated>;
  /** The current state and each change. */
  readonly state$: Observable<ConnectionState>;
  /** The current state and each change; `null` unless a scenario is played into the feed. */
  readonly playback$: Observable<PlaybackState | null>;
  /** Each `seq` that the solver could not answer. */
  readonly faults$: Observable<FaultMessage>;
  /** While the feed cannot go on, as when its server has lost NATS: why. Otherwise `null`. The current one and each change. */
  readonly trouble$: Observable<Trouble | null>;
  /** With the option `entries`: the current model at each connection, then every accepted message. */
  readonly entries$: Observable<EntryMessage>;
  /** Sends an update, or a model with `type: "model"`, to be applied once. A refusal rejects with `InputError`. */
  publish(message: UpdateMessage<Terms> | ModelMessage<Terms>): Promise<AckMessage>;
  /**
   * Publishes a message and resolves with the first final result at or after its `seq`. It rejects as `publish` does,
   * or with the `code` of a fault. The signal ends the wait, and does not take the message back.
   */
  solve(message: UpdateMessage<Terms> | ModelMessage<Terms>, options?: { signal?: AbortSignal }): Promise<R & Dated>;
  /** Names some numbers of the model once, and gives a function that publishes new values for them as raw doubles. */
  layout(paths: readonly NumberPath[]): NumberPublisher;
  /** The result that an update would have, with this client's fields and names. The feed stays as it is. */
  whatIf(update: UpdateMessage<Terms>): Promise<R>;
  /** Pauses, resumes or sets the speed of the scenario that is playing. */
  setPlayback(command: PlaybackCommand): Promise<void>;
  /** Completes the streams and rejects what is not yet acknowledged. */
  close(): void;
}

/** Connects to `ws://HOST:PORT/feeds/NAME` and stays connected. The addresses of a cluster's nodes are tried in turn. */
export function connect<F extends Field = "x">(
  url: string | readonly string[],
  options?: ConnectOptions & { fields?: readonly F[] },
): FeedClient<Result<string, string, F>>;
export function connect(url: string | readonly string[], options: ConnectOptions = {}): FeedClient {
  checkChoice(options);
  const addresses = [url].flat().map((address) => feedAddress(String(address), options));
  if (addresses.length === 0 || addresses.includes(undefined)) {
    throw new InputError("bad-value", "expected an address like ws://127.0.0.1:8080/feeds/default", "url");
  }
  return new Client(addresses as string[], options);
}

/** A dropped connection is back at once, and a server that stays away is not hammered. */
const RETRY_MS = { first: 100, longest: 5000 };

class Client implements FeedClient {
  private readonly rx = rxjs();
  /** Results in the form in which they came. */
  private readonly received$ = new this.rx.ReplaySubject<ResultMessage | ArrayResult>(1);
  readonly results$ = this.received$.pipe(this.rx.map(toMessageByName));
  readonly arrays$ = this.received$.pipe(this.rx.map(toArrayResult));
  /** A completed `BehaviorSubject` would give a late subscriber nothing. */
  readonly state$ = new this.rx.ReplaySubject<ConnectionState>(1);
  readonly playback$ = new this.rx.BehaviorSubject<PlaybackState | null>(null);
  readonly faults$ = new this.rx.Subject<FaultMessage>();
  readonly trouble$ = new this.rx.BehaviorSubject<Trouble | null>(null);
  readonly entries$ = new this.rx.Subject<EntryMessage>();
  private readonly outbox = new Outbox();
  private readonly finals = new FinalResults();
  private state: ConnectionState = { status: "connecting" };
  private link: Link | undefined;
  private latest: ResultMessage | undefined;
  /** Of the newest result that was handed out. A node that the client turns to may be a little further back. */
  private resultSeq = -1;
  private readonly warned = new Set<string>();
  private addressIndex = 0;
  private readonly retryDelay = new RetryDelay(RETRY_MS);
  private hasOpened = false;
  /** Handshakes in a row that were rejected with an HTTP status. */
  private rejections = 0;
  private retryTimer: ReturnType<typeof setTimeout> | undefined;
  private giveUpTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly addresses: string[],
    private readonly options: ConnectOptions,
  ) {
    this.state$.next(this.state);
    this.giveUpAfter(options.connectTimeoutMs ?? 10_000);
    this.dial();
  }

  publish(message: { type?: string; id?: string }): Promise<AckMessage> {
    this.warnOnce(message && warningIfMeantAsModel(message));
    return (this.ifClosed() ?? this.outbox.add(message)) as Promise<AckMessage>;
  }

  layout(paths: readonly NumberPath[]): NumberPublisher {
    const layout = new UpdateLayout(paths);
    return (values, stamp = {}) =>
      (this.ifClosed() ?? this.outbox.addNumbers(layout, values, stamp)) as Promise<AckMessage>;
  }

  async whatIf(update: UpdateMessage<Terms>): Promise<ResultMessage> {
    const question = { type: "what-if", update };
    return ((await (this.ifClosed() ?? this.outbox.add(question))) as AnswerMessage).result;
  }

  async solve(
    message: UpdateMessage<Terms> | ModelMessage<Terms>,
    options: { signal?: AbortSignal } = {},
  ): Promise<ResultMessage> {
    if (this.options.results === false)
      throw new InputError("bad-value", "solve needs results; use publish", "results");
    options.signal?.throwIfAborted();
    return toMessageByName(await this.finals.after(this.publish(message), options.signal));
  }

  async setPlayback(command: PlaybackCommand): Promise<void> {
    await this.publish({ ...command, type: "playback" });
  }

  close(): void {
    this.end(undefined);
  }

  private ifClosed(): Promise<never> | undefined {
    const { state } = this;
    return state.status === "closed" ? Promise.reject(state.error ?? new Error("the client is closed")) : undefined;
  }

  private dial(): void {
    const { token, heartbeatMs = 5000 } = this.options;
    this.link = new Link(this.addresses[this.addressIndex], token, heartbeatMs, {
      message: (message) => this.receive(message),
      lost: (loss) => this.retry(loss),
      unanswered: () => this.outbox.inFlightLength,
    });
  }

  private receive(message: ServerMessage | ArrayResult): void {
    if (message.type === "result") {
      if (!("variableNames" in message)) message = this.latest = applyDelta(this.latest, message);
      this.finals.add(message);
      if (message.seq < this.resultSeq) return;
      this.resultSeq = message.seq;
      this.received$.next(message);
    } else if (message.type === "ack" || message.type === "answer" || message.type === "error") {
      this.outbox.answer(message);
    } else if (message.type === "hello") this.open(message);
    else if (message.type === "fault") {
      this.finals.add(message);
      if (message.code === "storage") this.resultSeq = -1;
      this.faults$.next(message);
    } else if (message.type === "trouble") this.trouble$.next(message.trouble);
    else if (message.type === "warning") this.warnOnce(message.message);
    else if (message.type === "entry") this.entries$.next(message);
    else if (message.type === "playback") {
      const { type: _, ...state } = message;
      this.playback$.next(state);
    }
  }

  private open(hello: HelloMessage): void {
    clearTimeout(this.giveUpTimer);
    this.retryDelay.reset();
    this.hasOpened = true;
    this.finals.reconnected(hello.seq);
    if ((hello.seq ?? -1) < this.resultSeq) this.resultSeq = -1;
    if (this.trouble$.value) this.trouble$.next(null);
    this.outbox.connected((frame, isQuestion) => {
      const most = hello.maxMessageBytes;
      if (!hello.canPublish && !isQuestion) throw new InputError("forbidden", "publishing needs the publish token");
      // The server would hang up on it, and it would be resent for ever.
      if (frame.length * 3 > most && new Blob([frame as BlobPart]).size > most) {
        throw new InputError("too-large", `the message is larger than the server's limit of ${most} bytes`);
      }
      this.link?.send(frame);
    });
    this.playback$.next(hello.playback);
    this.enter({ status: "open", hello });
  }

  private retry({ error, final, rejected }: Loss): void {
    this.rejections = rejected ? this.rejections + 1 : 0;
    // An address that has worked is right, so a rejection then comes from a proxy whose server is away.
    if (final || (!this.hasOpened && this.rejections >= this.addresses.length)) {
      this.end(error);
      return;
    }
    this.outbox.disconnected();
    if (this.state.status === "open") this.giveUpAfter(this.options.reconnectTimeoutMs ?? Infinity);
    this.addressIndex = (this.addressIndex + 1) % this.addresses.length;
    // Jitter keeps the clients of a restarted server from all coming back at once.
    const retryInMs = this.retryDelay.fail() * (0.5 + Math.random() / 2);
    this.retryTimer = setTimeout(() => this.dial(), retryInMs);
    this.enter({ status: "reconnecting", error, retryInMs });
  }

  private warnOnce(warning: string | undefined): void {
    if (!warning || this.warned.has(warning)) return;
    this.warned.add(warning);
    (this.options.onWarning ?? warnUser)(warning);
  }

  private enter(state: ConnectionState): void {
    if (this.state.status === "closed") return;
    this.state = state;
    this.state$.next(state);
  }

  private giveUpAfter(ms: number): void {
    if (ms === Infinity) return;
    this.giveUpTimer = setTimeout(() => {
      const { state } = this;
      const cause = state.status === "reconnecting" ? state.error.message : "no answer";
      // The query may hold a token.
      this.end(new Error(`cannot reach ${this.addresses.map((url) => url.split("?")[0]).join(" or ")}: ${cause}`));
    }, ms);
  }

  private end(error: Error | undefined): void {
    if (this.state.status === "closed") return;
    clearTimeout(this.retryTimer);
    clearTimeout(this.giveUpTimer);
    this.link?.close();
    const cause = error ?? new Error("the client was closed before the server answered");
    this.outbox.abandon(cause);
    this.finals.end(cause);
    this.enter({ status: "closed", error });
    if (error) for (const stream of [this.received$, this.entries$]) stream.error(error);
    for (const stream of [this.received$, this.entries$, this.faults$, this.trouble$, this.playback$, this.state$])
      stream.complete();
  }
}
