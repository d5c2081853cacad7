/** What a subscriber gets while a publisher sends without waiting, at several multiples of the rate that can be solved. */
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { linePlot } from "../dist/bench/plot.js";
import { figure } from "../dist/bench/report.js";
import { startLptrack } from "../dist/bench/server-process.js";
import { positiveNumber } from "../dist/cli/options.js";
import { OpenLoop, type Outcome } from "./overload/open-loop.js";
import { addCaseOptions, availableCases, loadCase } from "./support/cases.js";
import { benchmark, percent, progress, Sheet } from "./support/sheet.js";

const USUAL = ["grid-73", "drift-czprob", "frames", "battery-rolling", "supply", "lookahead"];
const PLANS = ["battery-rolling", "battery-shifting", "lookahead", "supply", "homes"];
const RATES = [0.5, 1, 3, 10];
const TARGET = { ofReference: 0.7, plansAtThreeTimes: 0.5 };

interface Row {
  name: string;
  isCrowded: boolean;
  solvable: number;
  /** By rate. */
  runs: { usual: Outcome; reference: Outcome }[];
}

const command = addCaseOptions(benchmark("overload", "Optima a second, and their age, in open loop."), USUAL)
  .option("--seconds <s>", "the length of each run", positiveNumber, 1.2)
  .option("--query <text>", "the subscription", "fields=x")
  .option("--quiet-only", "leave out the runs beside a process that takes a core")
  .parse();
const flags = command.opts();
const sheet = new Sheet("overload");
const rows: Row[] = [];

const [usual, reference] = await Promise.all([startLptrack({ budgetMs: 10 }), startLptrack({ placement: "pool" })]);
try {
  for (const name of availableCases(command.processedArgs[0], flags)) {
    progress(name);
    const loop = new OpenLoop(await loadCase(name, flags), 1000 * flags.seconds, flags.query);
    // The first passes have each server compile the code that this scenario needs.
    for (const { url } of [reference, usual]) await loop.run(url, 3 * (await loop.solvableRate(url)));
    const solvable = await loop.solvableRate(usual.url);
    for (const isCrowded of flags.quietOnly ? [false] : [false, true]) {
      const stopCrowding = isCrowded ? takeCore(4 * RATES.length * flags.seconds + 10) : undefined;
      const runs: Row["runs"] = [];
      for (const rate of RATES) {
        const perSecond = rate * solvable;
        runs.push({ usual: await loop.run(usual.url, perSecond), reference: await loop.run(reference.url, perSecond) });
      }
      stopCrowding?.();
      rows.push({ name, isCrowded, solvable, runs });
    }
    sheet.wrong(name, loop.faults);
  }
} finally {
  await Promise.all([usual.stop(), reference.stop()]);
}

for (const isCrowded of new Set(rows.map((row) => row.isCrowded))) {
  const where = isCrowded ? "Beside a process that takes a core" : "On a quiet machine";
  sheet.say(`${where}: optima a second with default flags (with --budget none --placement pool), and median age.`);
  sheet.table(
    ["scenario", "solvable a second", ...RATES.map((rate) => `${rate} times`)],
    rows
      .filter((row) => row.isCrowded === isCrowded)
      .map(({ name, solvable, runs }) => [name, whole(solvable), ...runs.map(cell)]),
  );
}

const shares = rows.flatMap(({ name, isCrowded, runs }) =>
  runs.map(({ usual, reference }, k) => ({
    share: usual.optimaPerSecond / reference.optimaPerSecond,
    where: `${name} at ${RATES[k]} times${isCrowded ? ", crowded" : ""}`,
  })),
);
const [least] = shares.filter(({ share }) => !Number.isNaN(share)).sort((a, b) => a.share - b.share);
const met = shares.filter(({ share }) => !(share < TARGET.ofReference)).length;
sheet.target(
  `default flags give at least ${percent(TARGET.ofReference, 1)} of the reference's optima`,
  `${met} of ${shares.length} runs; the least is ${percent(least.share, 1)}, ${least.where}`,
  met === shares.length,
);
const quiet = rows.filter(({ isCrowded }) => !isCrowded);
for (const { name, runs } of quiet.filter(({ name }) => PLANS.includes(name))) {
  const kept = runs[RATES.indexOf(3)].usual.optimaPerSecond / runs[RATES.indexOf(1)].usual.optimaPerSecond;
  sheet.target(
    `${name} keeps half of its optima a second at 3 times`,
    percent(kept, 1),
    kept >= TARGET.plansAtThreeTimes,
  );
}

sheet.save(flags.out, plot("Optima that a subscriber gets", "optima a second", "optimaPerSecond"));
if (flags.out) writeFileSync(join(flags.out, "overload-age.svg"), plot("Their age on arrival", "median, ms", "ageMs"));

function plot(title: string, label: string, key: keyof Outcome): string {
  const ticks = RATES.map((at) => ({ at, label: `${at}×` }));
  const across = { label: "updates sent, as a multiple of the rate that can be solved", log: true, ticks };
  const series = quiet.map(({ name, runs }) => ({
    name,
    points: runs.map(({ usual }, k): [number, number] => [RATES[k], usual[key]]),
  }));
  return linePlot(title, { ...across, range: [0.4, 12] }, { label, log: true }, series);
}

function cell({ usual, reference }: Row["runs"][number]): string {
  return `${whole(usual.optimaPerSecond)} (${whole(reference.optimaPerSecond)}), ${figure(usual.ageMs)} ms`;
}

function whole(value: number): string {
  return Math.round(value).toLocaleString("en-US");
}

/** It ends by itself, should this process die. */
function takeCore(seconds: number): () => void {
  const child = spawn(process.execPath, ["-e", `while (performance.now() < ${1000 * seconds});`], { stdio: "ignore" });
  return () => void child.kill();
}
