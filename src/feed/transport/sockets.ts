import { type IncomingMessage, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { InputError } from "../../model/errors.js";
import { unavailable } from "../errors.js";
import { beyondLimit } from "../limits.js";
import { CloseCode, SUBPROTOCOL } from "../protocol.js";
import { until } from "../until.js";
import { type Access, READER_MESSAGE_BYTES, type Right, subprotocolsOf } from "./access.js";
import { Connection, type Services } from "./connection.js";
import type { Refusal } from "./refusals.js";
import { feedNameOf, parseSubscription, parseTarget } from "./request.js";
import { SocketServer } from "./socket-server.js";
import { SocketWriter } from "./socket-writer.js";

/** At a shutdown. Together they stay within the 10 s that container runtimes allow. */
const LONGEST_WAIT_MS = { forAnswers: 5000, forClose: 1000 };

/** Accepts or refuses WebSocket connections, and runs their heartbeat. */
export class Sockets {
  private readonly connections = new Set<Connection>();
  private readonly servers: Record<Right, SocketServer>;
  private readonly heartbeat: NodeJS.Timeout;
  /** Includes connections whose handshake is under way. */
  private admitted = 0;
  private stopping = false;

  constructor(
    private readonly access: Access,
    private readonly services: Services,
    private readonly options: { budgetMs: number | undefined; heartbeatMs: number },
  ) {
    const { limits } = services;
    const tooLarge = beyondLimit("too-large", "the message has too many bytes", limits, "messageBytes");
    this.servers = {
      publish: new SocketServer(limits.messageBytes, tooLarge),
      read: new SocketServer(READER_MESSAGE_BYTES, new InputError("forbidden", "publishing needs the publish token")),
    };
    this.heartbeat = setInterval(() => {
      for (const connection of this.connections) connection.heartbeat();
    }, options.heartbeatMs).unref();
  }

  get count(): number {
    return this.connections.size;
  }

  async upgrade(request: IncomingMessage, socket: Socket, head: Buffer): Promise<void> {
    socket.on("error", () => socket.destroy());
    let isForeign = true;
    try {
      this.access.checkCaller(request);
      isForeign = false;
      await this.admit(request, socket, head);
    } catch (error) {
      const refusal = this.services.refusals.of(error, request);
      if (!isForeign && subprotocolsOf(request).includes(SUBPROTOCOL)) this.explain(refusal, request, socket, head);
      else refuseUpgrade(refusal, socket);
    }
  }

  /** Takes no more messages, and waits for the answers to those that it took. */
  async drain(): Promise<void> {
    this.stopping = true;
    clearInterval(this.heartbeat);
    for (const connection of this.connections) connection.stopReceiving();
    await until(() => [...this.connections].every((connection) => connection.isIdle), LONGEST_WAIT_MS.forAnswers);
  }

  async close(): Promise<void> {
    for (const connection of this.connections) connection.close(CloseCode.goingAway, "the server is stopping");
    await until(() => this.connections.size === 0, LONGEST_WAIT_MS.forClose);
    for (const connection of this.connections) connection.terminate();
  }

  private async admit(request: IncomingMessage, socket: Socket, head: Buffer): Promise<void> {
    const { feeds, limits, log } = this.services;
    const target = parseTarget(request.url);
    const right = this.access.rightOf(request, target.query);
    const name = feedNameOf(target);
    const subscription = parseSubscription(target.query);
    if (this.admitted >= limits.connections) {
      throw beyondLimit("too-many-connections", "there is no room for another connection", limits, "connections");
    }
    const feed = feeds.acquire(name);
    this.admitted++;
    socket.once("close", () => {
      this.admitted--;
      feeds.release(feed);
    });
    await feed.owner.refresh();
    if (this.stopping) throw unavailable("the server is stopping");
    if (feed.isErased) throw unavailable("the feed has just been deleted");
    const server = this.servers[right];
    server.upgrade(request, socket, head, (ws) => {
      const writer = new SocketWriter(ws, socket);
      ws.on("error", (error) => log.info({ feed: name, peer: socket.remoteAddress }, error.message));
      writer.post({
        type: "hello",
        version: 1,
        feed: name,
        seq: feed.owner.overview.seq,
        canPublish: right === "publish",
        budgetMs: this.options.budgetMs ?? null,
        maxMessageBytes: server.maxPayload,
        playback: feed.player?.state ?? null,
        ignored: subscription.ignored,
      });
      const connection = new Connection(writer, feed, right, subscription, this.services);
      this.connections.add(connection);
      ws.once("close", () => this.connections.delete(connection));
    });
  }

  private explain(refusal: Refusal, request: IncomingMessage, socket: Socket, head: Buffer): void {
    this.servers.read.upgrade(request, socket, head, (ws) => {
      ws.on("error", () => {});
      ws.send(refusal.body);
      ws.close(CloseCode.refused + refusal.status, refusal.code);
      setTimeout(() => ws.terminate(), LONGEST_WAIT_MS.forClose).unref();
    });
  }
}

function refuseUpgrade(refusal: Refusal, socket: Socket): void {
  const { status, body } = refusal;
  const headers = { ...refusal.headers, "content-length": Buffer.byteLength(body), connection: "close" };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join("")}\r\n${body}`, () => socket.destroy());
}
