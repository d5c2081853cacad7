import { InputError } from "../../model/errors.js";
import type { UpdateLayout } from "../../model/layout.js";
import { isPairs, listOf } from "../../model/pairs.js";
import { encodeFrame, LAYOUT_COUNT } from "../../wire/binary-frame.js";
import type { AckMessage, AnswerMessage, ErrorMessage } from "../protocol.js";
import { toHex } from "./socket.js";

/** Far fewer than the ids that a feed remembers, so that whatever is resent is recognised. */
const MOST_IN_FLIGHT = 256;

const TERMS_PATH = /\.(terms|minimize|maximize)$/;

type Frame = string | Uint8Array;
type Reply = AckMessage | AnswerMessage;

interface Pending {
  /** Called each time that the message is sent, since a new connection does not know the layouts. */
  encode(): Frame;
  length: number;
  isQuestion: boolean;
  resolve(reply: Reply): void;
  reject(error: Error): void;
  next?: Pending;
}

/** Holds published messages until they are answered, across connections. A server answers in order. */
export class Outbox {
  private readonly idPrefix = `${toHex(crypto.getRandomValues(new Uint8Array(8)))}-`;
  private idCount = 0;
  private readonly inFlight: Pending[] = [];
  private firstWaiting: Pending | undefined;
  private lastWaiting: Pending | undefined;
  /** Sends a frame, or throws if the server would not take it. */
  private send: ((frame: Frame, isQuestion: boolean) => void) | undefined;
  /** The layouts that this connection has declared, by number. The oldest gives way to a new one. */
  private layouts: UpdateLayout[] = [];
  private layoutCount = 0;

  get inFlightLength(): number {
    return this.inFlight.reduce((sum, { length }) => sum + length, 0);
  }

  async add(message: { type?: string; id?: string }): Promise<Reply> {
    const whole = { ...message, type: message.type ?? "update", id: message.id || this.nextId() };
    let text = JSON.stringify(whole);
    if (text.includes("null") || text.includes("{}")) {
      const pairs = new Set<unknown>();
      checkSerializable(message, "", pairs);
      if (pairs.size > 0) text = JSON.stringify(whole, (_, value) => (pairs.has(value) ? listOf(value) : value));
    }
    return this.enqueue(() => text, message.type === "what-if");
  }

  /** Adds a binary update. The values are copied, so the caller may reuse its array. */
  async addNumbers(
    layout: UpdateLayout,
    values: ArrayLike<number>,
    stamp: { id?: string; t?: number },
  ): Promise<Reply> {
    layout.check(values);
    const copy = Float64Array.from(values);
    const header = { type: "update", id: stamp.id || this.nextId(), t: stamp.t };
    return this.enqueue(() => {
      const known = this.layouts.indexOf(layout);
      const number = known < 0 ? this.layoutCount++ % LAYOUT_COUNT : known;
      this.layouts[number] = layout;
      const paths = known < 0 ? layout.paths : undefined;
      return encodeFrame(JSON.stringify({ ...header, layout: number, paths }), [copy]);
    }, false);
  }

  answer(reply: Reply | ErrorMessage): void {
    const pending = this.inFlight.shift();
    if (reply.type !== "error") pending?.resolve(reply);
    else pending?.reject(refusalOf(reply));
    this.flush();
  }

  connected(send: (frame: Frame, isQuestion: boolean) => void): void {
    this.send = send;
    this.layouts = [];
    this.flush();
  }

  /** Puts what was not answered back at the head of the queue. */
  disconnected(): void {
    this.send = undefined;
    for (const pending of this.inFlight.splice(0).reverse()) {
      if (!this.firstWaiting) this.lastWaiting = pending;
      pending.next = this.firstWaiting;
      this.firstWaiting = pending;
    }
  }

  abandon(error: Error): void {
    this.disconnected();
    for (let pending = this.firstWaiting; pending; pending = pending.next) pending.reject(error);
    this.firstWaiting = this.lastWaiting = undefined;
  }

  private nextId(): string {
    return this.idPrefix + (this.idCount++).toString(36);
  }

  private enqueue(encode: () => Frame, isQuestion: boolean): Promise<Reply> {
    return new Promise((resolve, reject) => {
      const pending = { encode, length: 0, isQuestion, resolve, reject };
      if (this.firstWaiting && this.lastWaiting) this.lastWaiting.next = pending;
      else this.firstWaiting = pending;
      this.lastWaiting = pending;
      this.flush();
    });
  }

  private flush(): void {
    while (this.send && this.firstWaiting && this.inFlight.length < MOST_IN_FLIGHT) {
      const pending = this.firstWaiting;
      this.firstWaiting = pending.next;
      try {
        const frame = pending.encode();
        pending.length = frame.length;
        this.send(frame, pending.isQuestion);
        this.inFlight.push(pending);
      } catch (error) {
        // The frame may have been the one to declare a layout.
        this.layouts = [];
        pending.reject(error as Error);
      }
    }
  }
}

export function refusalOf({ code, message, path }: ErrorMessage): InputError {
  return new InputError(code, path && message.startsWith(`${path}: `) ? message.slice(path.length + 2) : message, path);
}

/**
 * JSON writes NaN as null, which would read as "no bound", and a Map as an object with nothing in it. Terms that
 * it would lose in that way are noted in `pairs`.
 */
function checkSerializable(value: unknown, path: string, pairs: Set<unknown>): void {
  if (Number.isNaN(value)) throw new InputError("bad-value", "expected a finite number, got NaN", path);
  if (isPairs(value) && !Array.isArray(value) && TERMS_PATH.test(path)) {
    pairs.add(value);
    checkSerializable(listOf(value), path, pairs);
  } else if (value instanceof Map || value instanceof Set) {
    throw new InputError("bad-value", `expected plain JSON data, got a ${value.constructor.name}`, path);
  }
  if (typeof value !== "object" || value === null) return;
  for (const [key, item] of Object.entries(value)) checkSerializable(item, path ? `${path}.${key}` : key, pairs);
}
