/** Time and memory at ten times the size, and what a second thread gains on large scans. */

import { Recorder } from "../dist/bench/measurement.js";
import { bytesFreedBy } from "../dist/bench/memory.js";
import { linePlot } from "../dist/bench/plot.js";
import { figure, megabytes } from "../dist/bench/report.js";
import { scenarioOf } from "../dist/bench/scenario.js";
import { integerFrom, positiveNumber } from "../dist/cli/options.js";
import type { UpdateMessage } from "../dist/index.js";
import { generate } from "../dist/scenarios/index.js";
import { Pool } from "../dist/tracker/pool/pool.js";
import { type Case, loadCase } from "./support/cases.js";
import { type Contender, openLptrack } from "./support/contender.js";
import { openLockstep } from "./support/lockstep.js";
import { AnswerLog, faultsIn } from "./support/referee.js";
import { measureScans } from "./support/scans.js";
import { benchmark, progress, Sheet } from "./support/sheet.js";
import { timeContender } from "./support/timing.js";

const command = benchmark("scale", "growth of time and memory with size")
  .argument("[scenario...]", "the kinds to grow, by their names in bench/updates.ts", ["polytope-turning", "grid-1354"])
  .option("--factor <n>", "how many times as large", positiveNumber, 10)
  .option("--limit <n>", "updates at each size", integerFrom(1), 300)
  .option("--seed <n>", "of the generators", integerFrom(0), 1)
  .parse();
const flags = command.opts<{ factor: number; limit: number; seed: number; out?: string }>();
const sheet = new Sheet("scale");

/** Time may grow this many times as much as the size: the factors of a larger network fill in more. */
const MOST_TIME_PER_SIZE = 2;
/** Radians an update: so far that the point leaves its ball of near faces every time. */
const SCANNING_TURN = 0.5;

async function measureSize(name: string, scale: number) {
  const scenario = await loadCase(name, { ...flags, scale });
  progress(scenario.name);
  const rows = Object.values(scenario.model.constraints ?? {});
  const nonzeros = rows.reduce((sum, { terms = {} }) => sum + Object.keys(terms).length, 0);
  const held: Contender[] = [];
  let firstSolveMs = 0;
  const open = (): Contender => {
    const began = performance.now();
    held[0]?.close();
    held[0] = openLptrack(scenario.model);
    firstSolveMs = performance.now() - began;
    // The timing closes what it is given, and the last solver's memory is measured after it.
    return { answer: (update) => held[0].answer(update), close() {} };
  };
  // The small size comes first, and warms the code for the large one.
  const { latencyMs, steps, log } = timeContender(scenario, open, scale === 1 ? 1000 : 0);
  const bytes = bytesFreedBy(held);
  sheet.wrong(scenario.name, faultsIn(scenario, [log])[0]);
  return { name: scenario.name, nonzeros, latencyMs, steps, firstSolveMs, bytes };
}

async function measureThreads(scenario: Case, threads: number) {
  progress(`${scenario.name} on ${threads}`);
  const pool = new Pool({ threads });
  const { answer } = await openLockstep(pool, scenario.model);
  const recorder = new Recorder();
  const log = new AnswerLog();
  const warmup = scenario.updates.length / 2;
  for (const [index, update] of scenario.updates.entries()) {
    const { solution, latencyMs } = await answer([update as UpdateMessage]);
    if (index < warmup) continue;
    recorder.record(latencyMs, solution.status);
    log.add(solution.seq, solution);
  }
  await pool.close();
  return { ...recorder.summary().latencyMs, log };
}

const pairs = [];
for (const name of command.processedArgs[0]) {
  pairs.push({ name, sizes: [await measureSize(name, 1), await measureSize(name, flags.factor)] });
}
sheet.table(
  ["scenario", "nonzeros", "mean ms", "p50", "p99", "steps", "load and first solve, s", "MB"],
  pairs
    .flatMap(({ sizes }) => sizes)
    .map(({ name, nonzeros, latencyMs, steps, firstSolveMs, bytes }) => [
      name,
      ...[nonzeros, latencyMs.mean, latencyMs.p50, latencyMs.p99, steps, firstSolveMs / 1000].map(figure),
      megabytes(bytes),
    ]),
);
for (const { name, sizes } of pairs) {
  const [small, large] = sizes;
  const growth = large.nonzeros / small.nonzeros;
  const time = large.latencyMs.mean / small.latencyMs.mean;
  const steps = large.steps / small.steps;
  const memory = large.bytes / small.bytes;
  const mostTime = MOST_TIME_PER_SIZE * flags.factor;
  sheet.say(`Like ${name}: ${figure(growth)} times the nonzeros, and ${figure(steps)} times the steps an update.`);
  sheet.target(`an update takes at most ${figure(mostTime)} times as long`, figure(time), time <= mostTime);
  sheet.target("memory grows no more than the nonzeros", figure(memory), memory <= growth);
}

const faces = Math.ceil(20_000 * flags.factor);
const sizes = { faces, turn: SCANNING_TURN, updates: Math.min(flags.limit, 120), seed: flags.seed };
const scanning = scenarioOf(`${figure(faces)} faces`, generate("polytope", sizes));
const runs = [await measureThreads(scanning, 1), await measureThreads(scanning, 2)];
for (const faults of faultsIn(
  scanning,
  runs.map(({ log }) => log),
))
  sheet.wrong(scanning.name, faults);
sheet.say(`On the pool, with ${scanning.name} and an objective that turns ${SCANNING_TURN} radians an update:`);
sheet.table(
  ["threads", "mean ms", "p50", "p99", "gain"],
  runs.map(({ mean, p50, p99 }, k) => [`${k + 1}`, ...[mean, p50, p99, runs[0].mean / mean].map(figure)]),
);

const scanRows: string[][] = [];
for (const share of [0.25, 0.5, 1, 2]) {
  const count = Math.ceil(share * faces);
  const [alone, split] = await measureScans(scenarioOf("", generate("polytope", { faces: count, updates: 0 })));
  scanRows.push([`${count}`, ...[alone, split, alone / split].map(figure)]);
}
sheet.say("Median ms for one scan of all faces, on its own:");
sheet.table(["faces", "one thread", "two", "gain"], scanRows);

sheet.save(
  flags.out,
  linePlot(
    "Mean time per update against size",
    { label: "nonzeros", log: true },
    { label: "milliseconds", log: true },
    pairs.map(({ name, sizes }) => ({
      name: `like ${name}`,
      points: sizes.map((size) => [size.nonzeros, size.latencyMs.mean]),
    })),
  ),
);
