import { writeFile } from "node:fs/promises";
import { Command, InvalidArgumentError } from "commander";
import type { Measurement } from "../bench/measurement.js";
import type { Scenario } from "../bench/scenario.js";
import { LEVELS, type Level, type RunSettings } from "../bench/settings.js";
import { loadNetwork } from "../learn/load.js";
import { InputError } from "../model/errors.js";
import { loadsNetwork } from "../solver/rules/rules.js";
import {
  addScenarioOptions,
  addSolverOptions,
  examples,
  type FieldFlags,
  fieldsOption,
  type InputFlags,
  imageOptionsOf,
  integerFrom,
  positiveNumber,
  readOptionsOf,
  type SolverFlags,
} from "./options.js";
import { printable } from "./terminal.js";

interface BenchFlags extends SolverFlags, FieldFlags, InputFlags {
  levels: readonly Level[];
  rate: number;
  limit: number;
  warmup: number;
  json?: boolean;
  plot?: string;
}

type Row = { scenario: string; level: Level } & Measurement;

const STAGES_HEAD = [
  ...["per update", "update ms", "changes", "factors", "steps", "proof", "fields"],
  ...["factorizations", "horizons carried", "recoveries"],
];

const LEVELS_HELP = `
Levels:
  solver   update and solve on one thread, back to back; memory is what the solver holds.
           A second pass shows where the time goes, by stage.
  track    track() on the pool; memory is this process's
  socket   publisher to subscriber through a server on loopback, with deltas; memory is the server's

The last two are driven at --rate, and each update is timed from when it was due to its first result.
A miss is an update with no final answer within --budget.`;

export function benchCommand(): Command {
  const command = new Command("bench")
    .description("measure the time from an update to its result")
    .argument("[scenario...]", "scenarios to measure (default: a generated grid, portfolio and controller)")
    .option("--levels <a,b>", `any of ${LEVELS.join(", ")}`, parseLevels, [...LEVELS])
    .option("--rate <n>", "updates a second, for track and socket", positiveNumber, 200)
    .option("--limit <n>", "the most updates to time in each scenario", integerFrom(1), 1000)
    .option("--warmup <ms>", "how long to play each scenario before timing it", integerFrom(0), 1000)
    .option("--json", "print one JSON object a line, for each scenario and level")
    .option("--plot <file.svg>", "draw latency against percentile")
    .addOption(fieldsOption());
  return addScenarioOptions(addSolverOptions(command, 10))
    .addHelpText("after", LEVELS_HELP)
    .addHelpText(
      "after",
      examples(
        "lptrack bench day.jsonl.gz --plot latency.svg",
        "lptrack bench plant.lp --updates readings.csv --levels solver --budget none",
        "lptrack bench day.jsonl.gz --levels socket --rate 1000 --budget 2 --json",
      ),
    )
    .action(bench);
}

async function bench(paths: string[], flags: BenchFlags): Promise<void> {
  const { MEASURE } = await import("../bench/levels.js");
  const { SingleBar } = await import("cli-progress");
  const scenarios = await scenariosOf(paths, flags);
  if (loadsNetwork(flags)) console.error(`Network backend: ${(await loadNetwork(flags.network)).backend}`);
  const { budget: budgetMs, method, network, fields, rate, warmup: warmupMs } = flags;
  const settings: RunSettings = { budgetMs, method, network, fields, rate, warmupMs, image: imageOptionsOf(flags) };
  const bar = new SingleBar({ format: "{bar} {percentage}%  {task}", stream: process.stderr, clearOnComplete: true });
  const rows: Row[] = [];
  let done = 0;
  bar.start(flags.levels.length * scenarios.reduce((sum, { updates }) => sum + updates.length, 0), 0, { task: "" });
  try {
    for (const scenario of scenarios) {
      for (const level of flags.levels) {
        bar.update(done, { task: `${printable(scenario.name)}: ${level}` });
        const onProgress = (count: number): void => bar.update(done + count);
        rows.push({ scenario: scenario.name, level, ...(await MEASURE[level](scenario, { ...settings, onProgress })) });
        done += scenario.updates.length;
      }
    }
  } finally {
    bar.stop();
  }
  await report(rows, flags);
}

async function scenariosOf(paths: string[], flags: BenchFlags): Promise<Scenario[]> {
  const { loadScenario, scenarioOf } = await import("../bench/scenario.js");
  if (flags.updates !== undefined && paths.length !== 1) {
    throw new InputError("bad-value", "it goes with exactly one model", "--updates");
  }
  const scenarios: Scenario[] = [];
  for (const path of paths) scenarios.push(await loadScenario(path, flags.limit, readOptionsOf(flags)));
  if (paths.length > 0) return scenarios;
  const { generate } = await import("../scenarios/index.js");
  const kinds = ["grid", "portfolio", "control"] as const;
  return kinds.map((kind) => scenarioOf(kind, generate(kind, { updates: flags.limit })));
}

async function report(rows: Row[], { json, plot, budget, rate, method }: BenchFlags): Promise<void> {
  const { figure, megabytes, percentilePlot, textTable } = await import("../bench/report.js");
  if (json) {
    for (const row of rows) {
      console.log(JSON.stringify({ ...row, method, budgetMs: budget, rate: row.level === "solver" ? null : rate }));
    }
  } else {
    const head = ["scenario", "level", "updates", "mean ms", "p50", "p99", "p99.9", "max", "steps", "misses", "MB"];
    const cells = ({ scenario, level, updates, latencyMs, steps, deadlineMisses, memoryBytes }: Row): string[] => {
      const figures = [latencyMs.mean, latencyMs.p50, latencyMs.p99, latencyMs.p999, latencyMs.max, steps].map(figure);
      return [printable(scenario), level, `${updates}`, ...figures, `${deadlineMisses}`, megabytes(memoryBytes)];
    };
    console.log(textTable(head, rows.map(cells)));
    const stages = rows.flatMap(({ scenario, stats }) => {
      if (!stats) return [];
      const { ms, factorizations, carriedHorizon, recoveries } = stats;
      return [[printable(scenario), ...[...Object.values(ms), factorizations, carriedHorizon, recoveries].map(figure)]];
    });
    if (stages.length > 0) console.log(textTable(STAGES_HEAD, stages));
  }
  if (plot === undefined) return;
  const lines = rows.map((row) => ({ name: `${row.scenario}, ${row.level}`, measurement: row }));
  await writeFile(plot, percentilePlot("From an update to its result", lines)).catch((error) => {
    throw new InputError("bad-value", error.message, "--plot");
  });
}

function parseLevels(text: string): Level[] {
  const names = text.split(",").map((name) => name.trim());
  if (names.every((name) => LEVELS.includes(name as Level))) return LEVELS.filter((level) => names.includes(level));
  throw new InvalidArgumentError(`Expected any of ${LEVELS.join(", ")}, with commas between.`);
}
