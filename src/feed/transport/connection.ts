import type { Logger } from "pino";
import type { InputError } from "../../model/errors.js";
import type { Scheduler } from "../../tracker/scheduler.js";
import { errorMessage, OutcomeUnknown, unavailable } from "../errors.js";
import type { Channel, Listener } from "../fanout/channel.js";
import { EntryStream } from "../fanout/entry-stream.js";
import { Subscriber } from "../fanout/subscriber.js";
import type { Limits } from "../limits.js";
import type { Metrics } from "../metrics.js";
import { CloseCode, type ServerMessage } from "../protocol.js";
import type { Feed, Member } from "../state/feed.js";
import type { FeedRegistry } from "../state/feed-registry.js";
import type { Right } from "./access.js";
import { Inbox } from "./inbox.js";
import type { Refusals } from "./refusals.js";
import type { Subscription } from "./request.js";
import type { SocketWriter } from "./socket-writer.js";

/** What all of a server's connections and requests share. */
export interface Services {
  feeds: FeedRegistry;
  limits: Limits;
  metrics: Metrics;
  refusals: Refusals;
  scheduler: Scheduler;
  log: Logger;
}

/** A publisher is not read from while this much of what it sent is unanswered. */
const MOST_UNANSWERED = { messages: 1024, bytes: 16 * 2 ** 20 };
/** A publisher lets the rest of the server run after this many bytes. Node.js would read 2 MB from it in one go. */
const BYTES_A_TURN = 32 * 1024;

/** One client on one feed: its inbox, its subscriptions, its heartbeat, and the flow control between them. */
export class Connection implements Member, Listener {
  private readonly inbox: Inbox;
  private readonly subscriber: Subscriber | undefined;
  /** For a connection that is behind: the newest notice of each type. */
  private readonly notices = new Map<string, ServerMessage>();
  private readonly closed = new AbortController();
  private bytesThisTurn = 0;
  /** For one turn after a pause: what is read in it was waiting in the socket. */
  private isJustResumed = false;
  private congested = false;
  private isClosing = false;
  private bytesAtLastBeat = 0;
  private silentBeats = 0;

  constructor(
    private readonly writer: SocketWriter,
    private readonly feed: Feed,
    private readonly right: Right,
    subscription: Subscription,
    private readonly services: Services,
  ) {
    const { ws, socket } = writer;
    this.inbox = new Inbox({
      ...{ feed, right, services, selection: subscription.selection },
      asker: { name: `socket ${right} ${socket.remoteAddress}`, signal: this.closed.signal },
      reply: (json) => writer.post(json),
      onChange: () => this.throttle(),
      onFailure: (error) => this.closeToResend(error),
    });
    feed.members.add(this);
    ws.once("close", () => feed.members.delete(this));
    ws.once("close", () => this.closed.abort(unavailable("the client has gone")));
    ws.on("message", (data, isBinary) => this.receive(data as Buffer, isBinary));
    ws.on("ping", () => this.throttle());
    // Ahead of other answers, it would be taken for one of them. The close frame gives the reason too.
    ws.on("oversize", (refusal: InputError) => this.isIdle && writer.post(errorMessage(refusal)));
    socket.on("drain", () => this.catchUp());
    if (subscription.results) {
      this.subscriber = new Subscriber(writer, subscription, services.metrics.skipped);
      ws.once("close", feed.listen(subscription.selection, this));
      ws.once("close", () => this.subscriber?.finish());
    }
    if (subscription.entries) {
      const tap = new EntryStream(writer);
      ws.once("close", feed.tap(tap));
      void tap.start(feed.owner);
    }
    if (feed.standingFault) this.notify(feed.standingFault);
    if (feed.stall) this.notify({ type: "trouble", trouble: feed.stall });
  }

  get isIdle(): boolean {
    return this.inbox.unansweredCount === 0;
  }

  /** Clients read up to their ack and then wait for its result, so the acks that are ready go first, in the same write. */
  offer(channel: Channel): void {
    this.inbox.sendReplies();
    this.subscriber?.offer(channel);
    this.writer.flush();
  }

  notify(message: ServerMessage): void {
    if (this.writer.isBehind) this.notices.set(message.type, message);
    else this.writer.post(message);
  }

  /** Pings, and drops a peer that has sent nothing, not even a pong, since the last two pings. */
  heartbeat(): void {
    const { ws, socket } = this.writer;
    const weAreNotReading = ws.isPaused && !this.writer.isBehind;
    this.silentBeats = socket.bytesRead > this.bytesAtLastBeat || weAreNotReading ? 0 : this.silentBeats + 1;
    this.bytesAtLastBeat = socket.bytesRead;
    if (this.silentBeats < 2) ws.ping();
    else {
      this.services.log.info({ feed: this.feed.name, peer: socket.remoteAddress }, "dropped a silent connection");
      ws.terminate();
    }
  }

  /** Later messages get no answer and have no effect. */
  stopReceiving(): void {
    this.isClosing = true;
  }

  close(code: number, reason: string): void {
    this.isClosing = true;
    this.subscriber?.finish();
    this.writer.ws.close(code, reason);
    this.writer.ws.resume();
  }

  terminate(): void {
    this.writer.ws.terminate();
  }

  private receive(data: Buffer, isBinary: boolean): void {
    if (this.isClosing) return;
    this.inbox.add(data, isBinary, this.isJustResumed);
    this.services.scheduler.runOverdue();
    this.spendTurn(data.length);
    if (this.inbox.isWaiting) this.throttle();
  }

  /** No answer would be true, so the client is made to connect again and resend. */
  private closeToResend(err: Error): void {
    if (!(err instanceof OutcomeUnknown)) this.services.log.error({ err, feed: this.feed.name }, "a message failed");
    this.isClosing = true;
    // Messages before this one may be just about to get their answers.
    setImmediate(() => {
      this.inbox.clear();
      this.close(CloseCode.tryAgain, "the last messages may not have been applied; send them again with their ids");
    });
  }

  private catchUp(): void {
    // A slow reader's pongs come late, as our pings wait behind its results, but to catch up it must be alive.
    if (this.writer.hasBeenBehind) this.silentBeats = 0;
    this.writer.hasBeenBehind = false;
    for (const notice of this.notices.values()) this.writer.post(notice);
    this.notices.clear();
    this.subscriber?.catchUp();
    if (this.writer.ws.isPaused) this.throttle();
  }

  private spendTurn(bytes: number): void {
    const wasSpent = this.bytesThisTurn >= BYTES_A_TURN;
    this.bytesThisTurn += bytes;
    if (wasSpent || this.bytesThisTurn < BYTES_A_TURN) return;
    setImmediate(() => {
      this.bytesThisTurn = 0;
      this.isJustResumed = true;
      setImmediate(() => (this.isJustResumed = false));
      this.throttle();
    });
  }

  /** Stops reading from a publisher that is ahead of its inbox, the journal, the solver, or its own reading. */
  private throttle(): void {
    const { ws } = this.writer;
    const congestion = this.right === "publish" ? this.feed.owner.congestion : undefined;
    if (congestion && !this.congested) {
      this.congested = true;
      void congestion.then(() => {
        this.congested = false;
        this.throttle();
      });
    }
    const { unansweredCount, unansweredBytes, isWaiting } = this.inbox;
    // A few messages may wait behind a what-if, since a socket that is not read cannot be seen to close.
    const isQueueFull = isWaiting && unansweredBytes >= BYTES_A_TURN;
    const isAhead =
      isQueueFull || unansweredCount >= MOST_UNANSWERED.messages || unansweredBytes >= MOST_UNANSWERED.bytes;
    const waits =
      !this.isClosing && (isAhead || this.bytesThisTurn >= BYTES_A_TURN || this.congested || this.writer.isBehind);
    if (waits && !ws.isPaused) ws.pause();
    else if (!waits && ws.isPaused) ws.resume();
  }
}
