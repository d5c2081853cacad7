import { isUtf8 } from "node:buffer";
import { badValue, type Fields, unknownKey } from "../../model/checks.js";
import { InputError } from "../../model/errors.js";
import { checkHeader } from "../../model/message-checks.js";
import { decodeFrame } from "../../wire/binary-frame.js";
import { errorMessage } from "../errors.js";
import type { Selection } from "../fanout/channel.js";
import type { Limits } from "../limits.js";
import type { Metrics } from "../metrics.js";
import type { Feed } from "../state/feed.js";
import type { FeedRegistry } from "../state/feed-registry.js";
import type { Submission } from "../state/owner.js";
import { keyOf } from "../state/recent-keys.js";
import { type Right, requirePublish } from "./access.js";
import { BinaryUpdates } from "./binary-updates.js";
import { type Inbound, readMessage } from "./inbound.js";

export interface InboxContext {
  feed: Feed;
  right: Right;
  /** Also chooses the parts of a what-if's answer. */
  selection: Selection;
  services: { feeds: FeedRegistry; limits: Limits; metrics: Metrics };
  reply(json: string): void;
  /** What is unanswered has changed. */
  onChange(): void;
  /** A message has no true answer. Those before it may still get theirs. */
  onFailure(error: Error): void;
}

interface Entry {
  data: Buffer;
  isBinary: boolean;
  arrivedAt: number;
  id: string | undefined;
  /** The `seq` to acknowledge, or another reply as JSON. */
  reply: number | string | undefined;
}

const WHAT_IF_KEYS = ["type", "version", "id", "update"];

/** The messages of one connection. They take effect, and are answered, in the order in which they came. */
export class Inbox {
  unansweredBytes = 0;
  private readonly unanswered: Entry[] = [];
  /** How many of them have been started. */
  private started = 0;
  /** While above 0, a message is being read or asked, and the later ones wait. */
  private holds = 0;
  private lastSubmission: Promise<unknown> | undefined = undefined;
  private binary: BinaryUpdates | undefined = undefined;

  constructor(private readonly context: InboxContext) {}

  get unansweredCount(): number {
    return this.unanswered.length;
  }

  /** Whether messages are queued behind one that takes its time. */
  get isWaiting(): boolean {
    return this.started < this.unanswered.length;
  }

  /** Whether an ack is ready and unsent. It waits for an earlier reply, such as a refusal, that is about to be made. */
  get holdsAck(): boolean {
    return this.unanswered.some(({ reply }) => typeof reply === "number");
  }

  add(data: Buffer, isBinary: boolean): void {
    this.unanswered.push({ data, isBinary, arrivedAt: performance.now(), id: undefined, reply: undefined });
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
      this.context.reply(typeof reply === "string" ? reply : JSON.stringify({ type: "ack", id, seq: reply }));
    }
  }

  /** Forgets the unanswered messages. */
  clear(): void {
    this.unanswered.length = this.started = 0;
  }

  private startWaiting(): void {
    while (this.holds === 0 && this.started < this.unanswered.length) void this.handle(this.unanswered[this.started++]);
  }

  private async handle(entry: Entry): Promise<void> {
    const { services, onChange } = this.context;
    try {
      const frame = entry.isBinary ? decodeFrame(entry.data) : undefined;
      const reading = readMessage(frame ? headerOf(frame) : entry.data, services.limits, services.feeds.count === 1);
      let inbound = reading instanceof Promise ? await this.holding(reading) : reading;
      const { message } = inbound;
      if (typeof message.id === "string") entry.id = message.id;
      if (frame) inbound = this.readBinary(message, frame.values);
      const outcome = this.dispatch(message, inbound, entry);
      // An in-line solver answers before this goes on.
      void Promise.resolve().then(onChange);
      entry.reply = await outcome;
    } catch (error) {
      if (!(error instanceof InputError)) {
        this.holds++;
        return this.context.onFailure(error as Error);
      }
      services.metrics.refused.inc({ code: error.code });
      entry.reply = JSON.stringify(errorMessage(error, entry.id));
    }
    this.sendReplies();
    onChange();
  }

  /** Gives the entry's reply. */
  private dispatch(message: Fields, inbound: Inbound, entry: Entry) {
    const { id, arrivedAt } = entry;
    const { feed, right, services } = this.context;
    const { type } = message;
    if (type === "update" || type === "model") {
      requirePublish(right);
      const key = id === undefined ? undefined : keyOf(id);
      const onSafe = (seq: number) => (entry.reply = seq);
      const seq = services.feeds.submit(feed, { content: inbound as Submission["content"], key, arrivedAt, onSafe });
      this.lastSubmission = seq;
      return seq;
    }
    if (type === "ping") return '{"type":"pong"}';
    if (type === "what-if") return this.holding(this.whatIf(message, id));
    if (type !== "playback") throw badValue('"model", "update", "what-if", "playback" or "ping"', type, "type");
    requirePublish(right);
    if (!feed.player) throw new InputError("no-playback", "this server plays no scenario into this feed");
    feed.player.control(message);
    return feed.owner.state.seq ?? 0;
  }

  private readBinary(header: Fields, values: Float64Array): Inbound {
    // A layout takes memory for as long as the connection lasts.
    requirePublish(this.context.right);
    this.binary ??= new BinaryUpdates();
    return this.binary.read(header, values);
  }

  private async whatIf(message: Fields, id: string | undefined): Promise<string> {
    const { feed, selection } = this.context;
    for (const key in message) if (!WHAT_IF_KEYS.includes(key)) throw unknownKey(key, WHAT_IF_KEYS, "");
    checkHeader({ version: message.version, id: message.id }, "update");
    await this.lastSubmission?.catch(() => {});
    const result = await feed.whatIf(message.update, selection);
    return `${JSON.stringify({ type: "answer", id }).slice(0, -1)},"result":${result}}`;
  }

  /** Keeps the later messages waiting for `work`, and the feed open for them even if the connection closes. */
  private async holding<Result>(work: Promise<Result>): Promise<Result> {
    const { feeds } = this.context.services;
    const feed = feeds.acquire(this.context.feed.name);
    this.holds++;
    try {
      return await work;
    } finally {
      setImmediate(() => {
        this.holds--;
        this.startWaiting();
        feeds.release(feed);
      });
    }
  }
}

function headerOf({ header }: { header: Uint8Array }): Buffer {
  if (!isUtf8(header)) throw new InputError("bad-json", "the header of the binary frame is not UTF-8");
  return Buffer.from(header.buffer, header.byteOffset, header.length);
}
