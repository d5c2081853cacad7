import { InputError } from "../../model/errors.js";
import { decodeFrame } from "../../wire/binary-frame.js";
import { type ArrayResult, decodeBinaryResult } from "../../wire/result-binary.js";
import { CloseCode, type ErrorMessage, type ServerMessage } from "../protocol.js";
import { refusalOf } from "./outbox.js";
import { openSocket, type Socket } from "./socket.js";

/** Why a connection ended. If `final`, another attempt would end the same way. */
export interface Loss {
  error: Error;
  final: boolean;
  /** The handshake got an HTTP status that usually means a wrong address. A proxy may also send it during an outage. */
  rejected?: boolean;
}

export interface LinkEvents {
  message(message: ServerMessage | ArrayResult): void;
  lost(loss: Loss): void;
  /** The characters that the server has yet to answer. */
  unanswered(): number;
}

/** A server may be silent while it reads a large model, so the heartbeat allows time for unanswered text. */
const SLOW_CHARACTERS_PER_MS = 1000;

const utf8 = new TextDecoder();

/** One connection, with a heartbeat: a server that does not answer pings counts as lost. */
export class Link {
  private socket: Socket | undefined;
  private ended = false;
  private hasHello = false;
  private refusal: ErrorMessage | undefined;
  /** Its names are what the next binary result is told against. */
  private lastArrays: ArrayResult | undefined;
  private socketError = "";
  private silentBeats = 0;
  private lastBuffered = 0;
  private readonly heartbeat: ReturnType<typeof setInterval>;

  constructor(
    url: string,
    token: string | undefined,
    private readonly heartbeatMs: number,
    private readonly events: LinkEvents,
  ) {
    this.heartbeat = setInterval(() => this.beat(), heartbeatMs);
    openSocket(url, token).then(
      (socket) => this.attach(socket),
      (error: Error) => this.lose(error, true),
    );
  }

  send(frame: string | Uint8Array): void {
    this.socket?.send(frame as string | Uint8Array<ArrayBuffer>);
  }

  close(): void {
    this.ended = true;
    clearInterval(this.heartbeat);
    this.socket?.close(1000);
  }

  private attach(socket: Socket): void {
    this.socket = socket;
    socket.binaryType = "arraybuffer";
    socket.onmessage = (event) => this.receive(event.data);
    socket.onerror = (event) => {
      const { message, error } = event as ErrorEvent;
      this.socketError = message || error?.code || "";
    };
    socket.onclose = ({ code, reason }) => {
      if (code === CloseCode.deleted) return this.lose(new InputError("deleted", "the feed was deleted"), true);
      if (this.refusal) return this.lose(refusalOf(this.refusal), code < CloseCode.refused + 500);
      const cause = reason || this.socketError || "the connection closed";
      this.lose(new Error(cause), false, /server response: 40[0-79]/.test(cause));
    };
    if (this.ended) socket.close();
  }

  private receive(data: string | ArrayBuffer): void {
    if (this.ended) return;
    this.silentBeats = 0;
    let message: ServerMessage | ArrayResult;
    try {
      message = typeof data === "string" ? JSON.parse(data) : this.decode(data);
      this.hasHello ||= message.type === "hello";
    } catch {
      this.lose(new Error("the server sent something that is not a JSON message"), true);
      return;
    }
    if (this.hasHello) this.events.message(message);
    else if (message.type === "error") this.refusal = message;
  }

  private decode(frame: ArrayBuffer): ServerMessage | ArrayResult {
    const { header, values } = decodeFrame(new Uint8Array(frame));
    const message = JSON.parse(utf8.decode(header));
    if (message.type !== "result") return message;
    this.lastArrays = decodeBinaryResult(message, values, this.lastArrays);
    return this.lastArrays;
  }

  private beat(): void {
    // A ping waits behind a long upload, so an upload that moves is a sign of life too.
    const buffered = this.socket?.bufferedAmount ?? 0;
    if (buffered < this.lastBuffered) this.silentBeats = 0;
    this.lastBuffered = buffered;
    this.silentBeats++;
    const extraBeats = Math.floor(this.events.unanswered() / SLOW_CHARACTERS_PER_MS / this.heartbeatMs);
    if (this.silentBeats > 3 + extraBeats) this.lose(new Error("the server stopped answering"), false);
    else if (this.silentBeats > 1 && this.hasHello) this.send('{"type":"ping"}');
  }

  private lose(error: Error, final: boolean, rejected = false): void {
    if (this.ended) return;
    this.close();
    this.socket?.terminate?.();
    this.events.lost({ error, final, rejected });
  }
}
