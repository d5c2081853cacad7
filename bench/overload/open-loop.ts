import { once } from "node:events";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { openSocket } from "../../dist/bench/socket-level.js";
import type { ResultMessage } from "../../dist/index.js";
import { isFinal } from "../../dist/model/messages.js";
import { framesOf, percentile } from "../socket/session.js";
import type { Case } from "../support/cases.js";

export interface Outcome {
  optimaPerSecond: number;
  /** The median time from when an update was due to be sent until its optimum was read. */
  ageMs: number;
}

/** What the server has not read by then waits unsent, and ages like the rest. */
const MOST_UNSENT_BYTES = 2 ** 20;
const TOLERANCE = 1e-6;
/** Each feed gets this many updates one by one before the clock starts, as a feed that is already running has. */
const LEAD_IN = 5;
/** Timers count whole milliseconds and would send in batches. Shorter waits block this thread, in naps of this length. */
const NAP_MS = 0.2;
const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));
let feedCount = 0;

/** Plays a scenario into a new feed, and into another each time that it ends, until a run has had its time. */
export class OpenLoop {
  /** Results whose `seq` went back, or whose objective is not the reference's. */
  readonly faults: string[] = [];
  private readonly frames: Buffer[];

  constructor(
    private readonly scenario: Case,
    private readonly runMs: number,
    /** What the subscriber asks for. */
    private readonly query: string,
  ) {
    this.frames = framesOf([scenario.model, ...scenario.updates]);
  }

  /** The updates a second that are answered when each is sent as soon as the last has its final result. */
  async solvableRate(server: string): Promise<number> {
    return (await this.run(server, undefined)).optimaPerSecond;
  }

  /** Sends `perSecond` updates a second, evenly spaced, whatever comes back. Without a rate, each waits for the last answer. */
  async run(server: string, perSecond: number | undefined): Promise<Outcome> {
    const ages: number[] = [];
    let spentMs = 0;
    while (spentMs < this.runMs)
      spentMs += await withFeed(server, (url) => this.pass(url, perSecond, this.runMs - spentMs, ages));
    return { optimaPerSecond: (1000 * ages.length) / spentMs, ageMs: percentile(ages, 0.5) };
  }

  /** Adds the age of each optimum to `ages`. Returns the time that it took: until the last answer, or `mostMs`. */
  private async pass(url: string, perSecond: number | undefined, mostMs: number, ages: number[]): Promise<number> {
    const { frames } = this;
    const subscriber = await openSocket(`${url}?${this.query}`);
    const publisher = await openSocket(`${url}?results=0`);
    const dueAt: number[] = [];
    let lastSeq = -1;
    let finalSeq = -1;
    subscriber.on("message", (frame: Buffer) => {
      const result: ResultMessage = JSON.parse(frame.toString());
      if (result.type !== "result") return;
      this.check(result, lastSeq);
      lastSeq = result.seq;
      if (!isFinal(result.status)) return;
      finalSeq = result.seq;
      if (finalSeq > LEAD_IN) ages.push(performance.now() - dueAt[finalSeq]);
      subscriber.emit("final");
    });
    const send = (due: number): void => publisher.send(frames[dueAt.push(due) - 1], { binary: false });
    const sendAndWait = async (): Promise<void> => {
      send(performance.now());
      await once(subscriber, "final");
    };

    while (finalSeq < LEAD_IN) await sendAndWait();
    const began = performance.now();
    while (finalSeq < frames.length - 1 && performance.now() - began < mostMs) {
      const due = began + (1000 * (dueAt.length - LEAD_IN - 1)) / (perSecond ?? Infinity);
      if (perSecond === undefined) await sendAndWait();
      else if (dueAt.length === frames.length || publisher.bufferedAmount >= MOST_UNSENT_BYTES) await sleep(1);
      else if (due <= performance.now()) send(due);
      else await napTowards(due);
    }
    for (const socket of [subscriber, publisher]) socket.removeAllListeners("message").terminate();
    return performance.now() - began;
  }

  private check({ seq, status, objective = Number.NaN }: ResultMessage, lastSeq: number): void {
    if (seq < lastSeq) this.faults.push(`${seq}: it came after ${lastSeq}`);
    const expected = this.scenario.expected?.[seq];
    if (expected === undefined || !isFinal(status)) return;
    const isRight =
      typeof expected === "string"
        ? status === expected
        : Math.abs(objective - expected) <= TOLERANCE * Math.max(1, Math.abs(expected));
    if (!isRight) this.faults.push(`${seq}: ${status} ${objective}, where ${expected} is right`);
  }
}

async function napTowards(due: number): Promise<void> {
  await (due - performance.now() > 2 ? sleep(1) : nextTurn());
  Atomics.wait(NEVER_SET, 0, 0, Math.max(0, Math.min(NAP_MS, due - performance.now())));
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
