/**
 * V8 compiles a function well only once it has run some thousand times, and starts over when it meets a new kind of input.
 * So this plays small feeds of every kind through private servers, over the same path as real ones take: first once with
 * all that is rare, and then many times.
 */
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "ws";
import { isFinal, type Status } from "../model/messages.js";
import { generate } from "../scenarios/index.js";
import type { Pool } from "../tracker/pool/pool.js";
import { type ServerOptions, startServer } from "./server.js";

/** A slow machine is left less warm rather than made to wait. */
const LONGEST_MS = 3500;
/** The first rounds play every feed. The others are mostly of the lightest, for the code that runs once an update. */
const ROUNDS = { all: 16, varied: 2 };
/** So short that solves are paused, and results are late. */
const TIGHT_BUDGET_MS = 0.5;
/** Between them they ask for every encoding. Each feed is played with the next of these. */
const QUERIES = [
  "fields=x",
  "variables=*1",
  "binary=1&fields=x,duals",
  "variables=*1&final=1",
  "fields=x",
  "delta=1",
  "variables=*2",
];

/** Compiled code is dropped with the last object of the shapes that it was compiled for, so these are kept. */
const kept: unknown[] = [];

/** Models that between them change in every way, and take every way back to the optimum. Each is sent twice. */
function rehearsedFeeds(): { large: Buffer[][]; varied: Buffer[][]; light: Buffer[] } {
  const updates = 16;
  const framesOf = ([model, ...rest]: Iterable<object>) =>
    [model, model, ...rest].map((message) => Buffer.from(JSON.stringify(message)));
  const varied = [
    generate("grid", { buses: 20, loads: 8, trips: 0.1, updates }),
    generate("battery", { batteries: 1, horizon: 12, plan: "rolling", updates }),
    generate("battery", { batteries: 1, horizon: 12, plan: "shifting", updates }),
    generate("lookahead", { buses: 12, horizon: 5, updates: 2 * updates }),
    generate("vehicle", { horizon: 6, updates }),
    generate("matching", { cars: 20, updates }),
    generate("polytope", { dimension: 4, faces: 200, shift: 3, replace: 1, updates }),
    generate("drift", { variables: 60, constraints: 30, updates }),
  ];
  return {
    // Their models come in several reads, and are solved in several slices. The plan is presolved too.
    large: [
      generate("battery", { batteries: 4, horizon: 48, plan: "rolling", updates }),
      generate("grid", { buses: 300, updates: 4 }),
    ].map(framesOf),
    varied: varied.map(framesOf),
    light: framesOf(generate("storm", { updates: 250 })),
  };
}

/** Warms this thread and one of the pool's. It ends early once `stopped`, and never fails, since a server also works cold. */
export async function warmUp(
  pool: Pool,
  { budgetMs, placement, log }: ServerOptions,
  stopped: Promise<unknown>,
): Promise<void> {
  const end = new AbortController();
  const { signal } = end;
  void Promise.race([stopped, sleep(LONGEST_MS, undefined, { ref: false })]).then(() => end.abort());
  const { large, varied, light } = rehearsedFeeds();
  const rehearse = async (): Promise<void> => {
    // Code this cold would send every feed to the pool, and leave this thread waiting.
    const place = placement === "auto" ? "inline" : placement;
    await playAll({ pool, placement: place, budgetMs: TIGHT_BUDGET_MS }, [...large, ...varied], signal);
    for (let round = 0; round < ROUNDS.all; round++) {
      const feeds = round < ROUNDS.varied ? [light, ...varied] : [light, varied[round % varied.length], light];
      await playAll({ pool, placement, budgetMs }, feeds, signal);
    }
  };
  const runs = [rehearse()];
  // A large model's first solve warms the pool further.
  if (placement === "auto") runs.push(playAll({ pool, placement: "pool", budgetMs }, [varied[0], light], signal));
  for (const run of await Promise.allSettled(runs)) {
    if (run.status === "rejected" && !signal.aborted) log?.debug({ err: run.reason }, "the warm-up was cut short");
  }
  for (const name of Object.keys(pool.counters) as (keyof Pool["counters"])[]) pool.counters[name] = 0;
}

let played = 0;

async function playAll(options: ServerOptions, feeds: Buffer[][], signal: AbortSignal): Promise<void> {
  const publishToken = randomUUID();
  const server = await startServer({ ...options, publishToken, isRehearsal: true });
  kept[0] = server;
  try {
    for (const frames of feeds) {
      const url = `${server.url}/feeds/${++played}?token=${publishToken}`;
      const sockets = [new WebSocket(`${url}&${QUERIES[played % QUERIES.length]}`)];
      if (played % 3 > 0) sockets.push(new WebSocket(`${url}&results=0`));
      kept[1] = sockets;
      await play(sockets, frames, signal).finally(() => sockets.map((socket) => socket.terminate()));
    }
  } finally {
    await server.close();
  }
}

/** The last socket sends each frame when the first has heard the final result of the one before. */
async function play(sockets: WebSocket[], frames: Buffer[], signal: AbortSignal): Promise<void> {
  const [subscriber, publisher = subscriber] = sockets;
  for (const socket of sockets) socket.on("error", () => {});
  await Promise.all(sockets.map((socket) => once(socket, "message", { signal })));
  let sent = 0;
  const sendNext = () =>
    sent < frames.length ? publisher.send(frames[sent++], { binary: false }) : subscriber.close();
  subscriber.on("message", (frame: Buffer) => isFinalResult(frame) && sendNext());
  sendNext();
  await once(subscriber, "close", { signal });
}

/** Only its head is read, which is JSON in a binary frame too. */
function isFinalResult(frame: Buffer): boolean {
  const status = /"status":"(\w+)"/.exec(frame.toString("latin1", 0, 120))?.[1];
  return status !== undefined && isFinal(status as Status);
}
