import { isUtf8 } from "node:buffer";
import { badValue, type Fields, unknownKey } from "../../model/checks.js";
import { InputError } from "../../model/errors.js";
import { checkHeader } from "../../model/message-checks.js";
import type { Scheduler } from "../../tracker/scheduler.js";
import type { Asker } from "../../tracker/what-if-queue.js";
import { decodeFrame } from "../../wire/binary-frame.js";
import { ackMessage, errorMessage } from "../errors.js";
import type { Selection } from "../fanout/channel.js";
import type { Limits } from "../limits.js";
import type { Metrics } from "../metrics.js";
import type { Feed } from "../state/feed.js";
import type { FeedRegistry } from "../state/feed-registry.js";
import { keyOf } from "../state/recent-keys.js";
import type { Receipt, Submission } from "../state/submission.js";
import { type Right, requirePublish } from "./access.js";
import { BinaryUpdates } from "./binary-updates.js";
import { type Inbound, readMessage } from "./inbound.js";

export interface InboxContext {
  feed: Feed;
  right: Right;
  /** Also chooses the parts of a what-if's answer. */
  selection: Selection;
  asker: Asker;
  services: { feeds: FeedRegistry; limits: Limits; metrics: Metrics; scheduler: Scheduler };
  reply(json: string): void;
  /** What is unanswered has changed. */
  onChange(): void;
  /** A message has no true answer. Those before it may still get theirs. */
  onFailure(error: Error): void;
}

interface Received {
  data: Buffer;
  isBinary: boolean;
  arrivedAt: number;
  isQueued: boolean;
  id: string | undefined;
  /** What to acknowledge, or another reply as JSON. */
  reply: Receipt | string | undefined;
}

const WHAT_IF_KEYS = ["type", "version", "id", "update"];

/**
 * The messages of one connection. They take effect, and are answered, in the order in which they came. A reply is put in
 * its place as soon as it is known. It is sent ahead of this connection's next result, or else after the solver's slice.
 */
export class Inbox {
  unansweredBytes = 0;
  private readonly unanswered: Received[] = [];
  /** How many of them have been started. */
  private started = 0;
  /** While above 0, a message is being read or asked, and the later ones wait. */
  private holds = 0;
  /** The models and updates whose outcome is not yet known, and the what-if that waits for them. */
  private unsettled = 0;
  private onAllSettled: (() => void) | undefined = undefined;
  private isSendingDue = false;
  private binary: BinaryUpdates | undefined = undefined;

  constructor(private readonly context: InboxContext) {}

  get unansweredCount(): number {
    return this.unanswered.length;
  }

  /** Whether messages are queued behind one that takes its time. */
  get isWaiting(): boolean {
    return this.started < this.unanswered.length;
  }

  add(data: Buffer, isBinary: boolean, isQueued: boolean): void {
    this.unanswered.push({ data, isBinary, isQueued, arrivedAt: performance.now(), id: undefined, reply: undefined });
    this.unansweredBytes += data.length;
    this.startWaiting();
  }

  /** Sends the replies that are ready, as far as the order allows. */
  sendReplies(): void {
    const { unanswered } = this;
    for (let first = unanswered[0]; first?.reply !== undefined; first = unanswered[0]) {
      const { data, id, reply } = first;
      unanswered.shift();
      this.started--;
      this.unansweredBytes -= data.length;
      this.context.reply(typeof reply === "string" ? reply : JSON.stringify(ackMessage(reply, id)));
    }
  }

  /** Forgets the unanswered messages. */
  clear(): void {
    this.unanswered.length = this.started = 0;
  }

  private startWaiting(): void {
    while (this.holds === 0 && this.started < this.unanswered.length) this.handle(this.unanswered[this.started++]);
  }

  private handle(received: Received): void {
    const { services } = this.context;
    try {
      const frame = received.isBinary ? decodeFrame(received.data) : undefined;
      const reading = readMessage(frame ? headerOf(frame) : received.data, services.limits, services.feeds.count === 1);
      const dispatch = (inbound: Inbound) => this.dispatch(received, inbound, frame?.values);
      if (reading instanceof Promise) this.holdFor(received, reading, dispatch);
      else dispatch(reading);
    } catch (error) {
      this.settle(received, error as Error);
    }
    this.sendSoon();
  }

  private dispatch(received: Received, inbound: Inbound, values: Float64Array | undefined): void {
    const { feed, right } = this.context;
    const { message } = inbound;
    const { type, id } = message;
    if (typeof id === "string") received.id = id;
    const content = values ? this.readBinary(message, values) : inbound;
    if (type === "update" || type === "model") this.submit(received, content as Submission["content"]);
    else if (type === "ping") this.settle(received, '{"type":"pong"}');
    else if (type === "what-if")
      this.holdFor(received, this.whatIf(message, received.id), (json) => this.settle(received, json));
    else if (type === "playback") {
      requirePublish(right);
      if (!feed.player) throw new InputError("no-playback", "this server plays no scenario into this feed");
      feed.player.control(message);
      this.settle(received, { seq: feed.owner.overview.seq ?? 0 });
    } else throw badValue('"model", "update", "what-if", "playback" or "ping"', type, "type");
  }

  private submit(received: Received, content: Submission["content"]): void {
    const { feed, right, services } = this.context;
    const { id, arrivedAt, isQueued } = received;
    requirePublish(right);
    this.unsettled++;
    services.feeds.submit(feed, { content, key: keyOf(id), arrivedAt, isQueued }, (outcome) => {
      this.settle(received, outcome);
      if (--this.unsettled === 0) this.onAllSettled?.();
    });
  }

  private settle(received: Received, outcome: Receipt | string | Error): void {
    if (outcome instanceof InputError) {
      this.context.services.metrics.refused.inc({ code: outcome.code });
      received.reply = JSON.stringify(errorMessage(outcome, received.id));
    } else if (outcome instanceof Error) {
      this.holds++;
      this.context.onFailure(outcome);
    } else received.reply = outcome;
    this.sendSoon();
  }

  private sendSoon(): void {
    if (!this.isSendingDue) this.context.services.scheduler.afterFirstSlice(this.sendDue);
    this.isSendingDue = true;
  }

  private readonly sendDue = (): void => {
    this.isSendingDue = false;
    this.sendReplies();
    this.context.onChange();
  };

  private readBinary(header: Fields, values: Float64Array): Inbound {
    // A layout takes memory for as long as the connection lasts.
    requirePublish(this.context.right);
    this.binary ??= new BinaryUpdates();
    return this.binary.read(header, values);
  }

  private async whatIf(message: Fields, id: string | undefined): Promise<string> {
    const { feed, selection, asker } = this.context;
    for (const key in message) if (!WHAT_IF_KEYS.includes(key)) throw unknownKey(key, WHAT_IF_KEYS, "");
    checkHeader({ version: message.version, id: message.id }, "update");
    if (this.unsettled > 0) await new Promise<void>((resolve) => (this.onAllSettled = resolve));
    const { json } = await feed.whatIf(message.update, selection, asker);
    return `${JSON.stringify({ type: "answer", id }).slice(0, -1)},"result":${json}}`;
  }

  /** Keeps the later messages waiting for `work`, and the feed open for them even if the connection closes. */
  private holdFor<Result>(received: Received, work: Promise<Result>, next: (result: Result) => void): void {
    const { feeds } = this.context.services;
    const feed = feeds.acquire(this.context.feed.name);
    const release = () => {
      this.holds--;
      this.startWaiting();
      feeds.release(feed);
    };
    this.holds++;
    work
      .then(next)
      .catch((error) => this.settle(received, error))
      .then(() => setImmediate(release));
  }
}

function headerOf({ header }: { header: Uint8Array }): Buffer {
  if (!isUtf8(header)) throw new InputError("bad-json", "the header of the binary frame is not UTF-8");
  return Buffer.from(header.buffer, header.byteOffset, header.length);
}
