/** Publisher to subscriber over loopback: a feed with deltas beside HiGHS behind a plain server, then 1,000 subscribers. */
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import type { WebSocket } from "ws";
import { type Measurement, Recorder } from "../dist/bench/measurement.js";
import { measurePaced, waitUntil } from "../dist/bench/paced.js";
import { figure, percentilePlot } from "../dist/bench/report.js";
import { type ServerProcess, startLptrack, startServer } from "../dist/bench/server-process.js";
import { openSocket, socketLink } from "../dist/bench/socket-level.js";
import { integerFrom, positiveNumber } from "../dist/cli/options.js";
import { applyDelta } from "../dist/formats/result-delta.js";
import type { ResultMessage, UpdateMessage } from "../dist/index.js";
import { Model } from "../dist/model/model.js";
import { addCaseOptions, type Case, type CaseFlags, loadCase } from "./support/cases.js";
import { rankSettings } from "./support/highs-settings.js";
import { faultOf } from "./support/referee.js";
import { benchmark, progress, Sheet } from "./support/sheet.js";

/** The servers take turns, and for each the pass with the middle p99 counts: tails on a socket follow the machine. */
const PASSES = 3;
const CROWD = { scenario: "grid-73", rate: 20, updates: 200 };

const command = addCaseOptions(benchmark("socket", "latency and fan-out over a socket"), ["grid-73", "grid-1354"])
  .option("--rate <n>", "updates a second", positiveNumber, 100)
  .option("--subscribers <n>", "how many listen at once in the second part; 0 leaves it out", integerFrom(0), 1000)
  .parse();
const flags = command.opts<CaseFlags & { rate: number; subscribers: number; out?: string }>();
const sheet = new Sheet("socket");

async function timeServer(scenario: Case, server: ServerProcess) {
  const frames: Buffer[] = [];
  try {
    const measurement = await measurePaced(scenario, { rate: flags.rate, warmupMs: 2000 }, async (events) => ({
      ...(await socketLink(scenario, server.url, "?delta=1", events, (frame) => frames.push(frame))),
      memoryBytes: async () => undefined,
    }));
    const timed = frames.slice(-scenario.updates.length);
    const bytes = timed.reduce((sum, frame) => sum + frame.length, 0) / timed.length;
    return { ...measurement, bytes, faults: faultsHeard(scenario, frames) };
  } finally {
    await server.stop();
  }
}

/** Rebuilds each result as a subscriber would, and checks those of the timed pass, which is the last. */
function faultsHeard({ model: first, updates, expected }: Case, frames: Buffer[]): string[] {
  const modelSeq = JSON.parse(`${frames.at(-1)}`).seq - updates.length;
  const model = new Model(first);
  const faults: string[] = [];
  let applied = 0;
  let result: ResultMessage | undefined;
  for (const frame of frames) {
    result = applyDelta(result, JSON.parse(`${frame}`));
    const { seq, status, objective, x } = result;
    if (seq < modelSeq) continue;
    while (applied < seq - modelSeq) model.apply(updates[applied++] as UpdateMessage);
    const point = x && Float64Array.from(model.variables.names, (name) => x[name]);
    const fault = faultOf(model, { status, objective, x: point }, expected?.[applied]);
    if (fault) faults.push(`${applied}: ${fault}`);
  }
  return faults;
}

async function compare(name: string) {
  const scenario = await loadCase(name, { ...flags, limit: flags.limit ?? 1000 });
  progress(scenario.name);
  const setting = JSON.stringify(rankSettings(scenario, 200)[0]);
  const peer = [...process.execArgv, fileURLToPath(new URL("support/highs-server.ts", import.meta.url)), setting];
  const passes: Record<"ours" | "highs", Awaited<ReturnType<typeof timeServer>>>[] = [];
  while (passes.length < PASSES) {
    const ours = await timeServer(scenario, await startLptrack({ budgetMs: 10 }));
    sheet.wrong(scenario.name, ours.faults);
    passes.push({ ours, highs: await timeServer(scenario, await startServer(peer)) });
  }
  const middle = (side: "ours" | "highs") =>
    passes.map((pass) => pass[side]).sort((a, b) => a.latencyMs.p99 - b.latencyMs.p99)[PASSES >> 1];
  return { name: scenario.name, ours: middle("ours"), highs: middle("highs") };
}

/** Every subscriber should hear the optimum of every `seq`. They read no more of a message than its head. */
async function timeCrowd(): Promise<{ heard: number; owed: number; measurement: Measurement }> {
  const { model, updates } = await loadCase(CROWD.scenario, { ...flags, limit: CROWD.updates });
  const server = await startLptrack({ budgetMs: 10 });
  const sockets: WebSocket[] = [await openSocket(`${server.url}?results=0`)];
  const recorder = new Recorder();
  const owed = flags.subscribers * updates.length;
  let heard = 0;
  let began = 0;
  const dueAt = (seq: number): number => began + (seq * 1000) / CROWD.rate;
  try {
    while (sockets.length <= flags.subscribers) {
      let last = 0;
      const subscriber = await openSocket(`${server.url}?delta=1`);
      sockets.push(subscriber);
      subscriber.on("message", (frame: Buffer) => {
        const seq = Number(/"seq":(\d+).*"status":"optimal"/.exec(frame.toString("latin1", 0, 100))?.[1]);
        if (!(seq > last)) return;
        last = seq;
        heard++;
        recorder.record(performance.now() - dueAt(seq), "optimal");
      });
    }
    sockets[0].send(JSON.stringify(model));
    began = performance.now() + 2000;
    for (const [index, update] of updates.entries()) {
      await waitUntil(dueAt(index + 1));
      sockets[0].send(JSON.stringify(update));
    }
    for (let waited = 0; heard < owed && waited < 3000; waited += 50) await setTimeout(50);
    return { heard, owed, measurement: recorder.summary() };
  } finally {
    for (const socket of sockets) socket.terminate();
    await server.stop();
  }
}

const rows: Awaited<ReturnType<typeof compare>>[] = [];
for (const name of command.processedArgs[0]) rows.push(await compare(name));
const lines = rows.flatMap(({ name, ours, highs }) => [
  { name: `${name}, lptrack`, measurement: ours },
  { name: `${name}, HiGHS`, measurement: highs },
]);
sheet.say(`Milliseconds from an update's due time to its parsed result, with x, at ${flags.rate} updates a second.`);
sheet.table(
  ["server", "mean", "p50", "p99", "max", "kB a result", "wrong"],
  lines.map(({ name, measurement: { latencyMs, bytes, faults } }) => [
    name,
    ...[latencyMs.mean, latencyMs.p50, latencyMs.p99, latencyMs.max, bytes / 1000].map(figure),
    `${faults.length}`,
  ]),
);
for (const { name, ours, highs } of rows) {
  const [p50, p99] = (["p50", "p99"] as const).map((key) => highs.latencyMs[key] / ours.latencyMs[key]);
  sheet.target(
    `a lower p50 and p99 on ${name}`,
    `HiGHS takes ${figure(p50)} and ${figure(p99)} times as long`,
    p50 > 1 && p99 > 1,
  );
}

if (flags.subscribers > 0) {
  progress(`${flags.subscribers} subscribers`);
  const { heard, owed, measurement } = await timeCrowd();
  const { p50, p99 } = measurement.latencyMs;
  sheet.target(
    `${flags.subscribers} subscribers to ${CROWD.scenario} at ${CROWD.rate} updates a second miss none`,
    `${owed - heard} of ${owed} missed, p50 ${figure(p50)} ms, p99 ${figure(p99)} ms`,
    heard === owed,
  );
}
sheet.save(flags.out, percentilePlot("Publisher to subscriber", lines));
