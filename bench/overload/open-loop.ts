import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { openSocket } from "../../dist/bench/socket-level.js";
import type { ResultMessage } from "../../dist/index.js";
import { isFinal } from "../../dist/model/messages.js";
import { framesOf, percentile, Session } from "../socket/session.js";
import type { Case } from "../support/cases.js";

export interface Outcome {
  optimaPerSecond: number;
  /** The median time from when an update was due to be sent until its optimum was read. */
  ageMs: number;
}

/** What the server has not read by then waits unsent, and ages like the rest. */
const MOST_UNSENT_BYTES = 2 ** 20;
const TOLERANCE = 1e-6;

let feedCount = 0;

/** Plays a scenario round and round, as `serve --loop` does, each time into a new feed. */
export class OpenLoop {
  /** Results whose `seq` went back, or whose objective is not the reference's. */
  readonly faults: string[] = [];
  private readonly frames: Buffer[];

  constructor(
    private readonly scenario: Case,
    private readonly runMs: number,
  ) {
    this.frames = framesOf([scenario.model, ...scenario.updates]);
  }

  /** The updates a second that are answered when each is sent as soon as the last has its final result. */
  solvableRate(server: string): Promise<number> {
    return withFeed(server, async (url) => {
      const session = await Session.open(url, "fields=none");
      await session.send(this.frames[0]);
      const began = performance.now();
      let count = 0;
      while (performance.now() - began < this.runMs) await session.send(this.frameOf(++count));
      session.close();
      return (1000 * count) / (performance.now() - began);
    });
  }

  /** Sends `perSecond` updates a second from the first optimum on, whatever comes back. */
  run(server: string, perSecond: number): Promise<Outcome> {
    return withFeed(server, async (url) => {
      const subscriber = await openSocket(`${url}?fields=none`);
      const publisher = await openSocket(`${url}?results=0`);
      const ages: number[] = [];
      let began = Infinity;
      let lastSeq = -1;
      const dueAt = (seq: number) => began + (1000 * (seq - 1)) / perSecond;
      subscriber.on("message", (frame: Buffer) => {
        const result: ResultMessage = JSON.parse(frame.toString());
        if (result.type !== "result") return;
        this.check(result, lastSeq);
        lastSeq = result.seq;
        if (!isFinal(result.status)) return;
        if (result.seq === 0) subscriber.emit("solved");
        else ages.push(performance.now() - dueAt(result.seq));
      });
      publisher.send(this.frames[0], { binary: false });
      await once(subscriber, "solved");
      began = performance.now();
      for (let seq = 1; performance.now() - began < this.runMs; await sleep(1)) {
        const now = performance.now();
        while (dueAt(seq) <= now && publisher.bufferedAmount < MOST_UNSENT_BYTES) {
          publisher.send(this.frameOf(seq++), { binary: false });
        }
      }
      const optimaPerSecond = (1000 * ages.length) / (performance.now() - began);
      for (const socket of [subscriber, publisher]) socket.terminate();
      return { optimaPerSecond, ageMs: percentile(ages, 0.5) };
    });
  }

  private frameOf(seq: number): Buffer {
    return this.frames[seq % this.frames.length];
  }

  private check({ seq, status, objective = Number.NaN }: ResultMessage, lastSeq: number): void {
    if (seq < lastSeq) this.faults.push(`${seq}: it came after ${lastSeq}`);
    const expected = this.scenario.expected?.[seq % this.frames.length];
    if (expected === undefined || !isFinal(status)) return;
    const isRight =
      typeof expected === "string"
        ? status === expected
        : Math.abs(objective - expected) <= TOLERANCE * Math.max(1, Math.abs(expected));
    if (!isRight) this.faults.push(`${seq}: ${status} ${objective}, where ${expected} is right`);
  }
}

/** The feed is deleted afterwards, so that its backlog does not reach into the next run. */
async function withFeed<Result>(server: string, use: (url: string) => Promise<Result>): Promise<Result> {
  const url = `${server}-${feedCount++}`;
  try {
    return await use(url);
  } finally {
    await fetch(url.replace("ws", "http"), { method: "DELETE" });
  }
}
