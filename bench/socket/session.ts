/** A publisher and a subscriber in this process, which time one update at a time on a server in another. */
import { setTimeout as sleep } from "node:timers/promises";
import type { WebSocket } from "ws";
import { openSocket } from "../../dist/bench/socket-level.js";
import type { ResultMessage } from "../../dist/index.js";
import { isFinal } from "../../dist/model/messages.js";
import { decodeFrame } from "../../dist/wire/binary-frame.js";
import { type ArrayResult, decodeBinaryResult } from "../../dist/wire/result-binary.js";

/** From one update's final result to the sending of the next. */
export const GAP_MS = 5;

/** Milliseconds from the sending of a message until the subscriber has parsed its first result, and its final one. */
export interface Timing {
  firstMs: number;
  finalMs: number;
  /** The final result's. Its parsed form is let go, so that this process collects no more garbage than a subscriber. */
  frame: Buffer;
}

export function framesOf(messages: object[]): Buffer[] {
  return messages.map((message) => Buffer.from(JSON.stringify({ type: "update", ...message, id: undefined })));
}

export class Session {
  /** Every binary frame, since each is told against the one before. */
  readonly binaryFrames: Buffer[] = [];
  private seq = -1;
  private arrays: ArrayResult | undefined;
  private waiting:
    | { sentAt: number; firstMs?: number; resolve(timing: Timing): void; reject(error: Error): void }
    | undefined;

  static async open(url: string, query: string): Promise<Session> {
    return new Session(await openSocket(`${url}?${query}`), await openSocket(`${url}?results=0`));
  }

  private constructor(
    private readonly subscriber: WebSocket,
    private readonly publisher: WebSocket,
  ) {
    for (const socket of [subscriber, publisher]) {
      socket.on("message", (frame: Buffer, isBinary) => this.read(frame, isBinary));
      socket.on("close", (code) => this.waiting?.reject(new Error(`the server closed the connection (${code})`)));
    }
  }

  send(frame: Buffer): Promise<Timing> {
    return new Promise((resolve, reject) => {
      this.seq++;
      this.waiting = { sentAt: performance.now(), resolve, reject };
      this.publisher.send(frame, { binary: false });
    });
  }

  /** `between` runs at the start of each gap. */
  async play(frames: Buffer[], between?: (index: number) => void): Promise<Timing[]> {
    const timings: Timing[] = [];
    for (const frame of frames) {
      between?.(timings.length);
      await sleep(GAP_MS);
      timings.push(await this.send(frame));
    }
    return timings;
  }

  /** A message that is still waiting is given up without an error. */
  close(): void {
    this.waiting = undefined;
    this.subscriber.terminate();
    this.publisher.terminate();
  }

  private read(frame: Buffer, isBinary: boolean): void {
    if (isBinary) {
      this.arrays = parseBinary(frame, this.arrays);
      this.binaryFrames.push(frame);
    }
    const message = isBinary ? this.arrays : JSON.parse(frame.toString());
    const { waiting } = this;
    if (message.type === "error" || message.type === "fault") waiting?.reject(new Error(message.message));
    if (!waiting || message.type !== "result" || message.seq !== this.seq) return;
    const ms = performance.now() - waiting.sentAt;
    waiting.firstMs ??= ms;
    if (!isFinal((message as ResultMessage).status)) return;
    this.waiting = undefined;
    waiting.resolve({ firstMs: waiting.firstMs, finalMs: ms, frame });
  }
}

export function parseBinary(frame: Buffer, before: ArrayResult | undefined): ArrayResult {
  const { header, values } = decodeFrame(frame);
  return decodeBinaryResult(JSON.parse(`${header}`), values, before);
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}
