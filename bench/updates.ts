/** Time per update of `Solver` beside hot-started HiGHS and cold glpk.js, in one run. */
import { Recorder } from "../dist/bench/measurement.js";
import { linePlot } from "../dist/bench/plot.js";
import { figure } from "../dist/bench/report.js";
import { methodOption } from "../dist/cli/options.js";
import { loadNetwork, type Method, type UpdateMessage } from "../dist/index.js";
import { Model } from "../dist/model/model.js";
import { addCaseOptions, availableCases, CASE_NAMES, type Case, type CaseFlags, loadCase } from "./support/cases.js";
import { openLptrack } from "./support/contender.js";
import { coldGlpk } from "./support/glpk.js";
import { HotHighs, highsVersion } from "./support/highs.js";
import { describeSetting, rankSettings } from "./support/highs-settings.js";
import { summarize } from "./support/ratios.js";
import { AnswerLog, faultsIn } from "./support/referee.js";
import { benchmark, progress, Sheet } from "./support/sheet.js";
import { type Run, timeContender } from "./support/timing.js";

interface Flags extends CaseFlags {
  method: Method;
  glpk: boolean;
  highs: boolean;
  quick?: boolean;
  refactorings?: boolean;
  out?: string;
}

const command = addCaseOptions(benchmark("updates", "time per update beside HiGHS and glpk.js"), CASE_NAMES)
  .addOption(methodOption())
  .option("--no-glpk", "leave out glpk.js")
  .option("--no-highs", "leave out both peers")
  .option("--quick", "shorter trials and warm-ups, one pass, and no glpk.js")
  .option("--refactorings", "also count the factorizations of one pass, by reason")
  .parse();
const flags = command.opts<Flags>();
const network = flags.method === "neural" ? await loadNetwork() : undefined;
const WARMUP_MS = flags.quick ? 400 : 600;
const TRIAL_MS = flags.quick ? 60 : 120;
/** The sides take turns at this many full passes, and each side's best counts: a short pass is at the mercy of the machine. */
const PASSES = flags.quick ? 1 : 3;
/** A pass this long averages the machine's noise by itself, so HiGHS then plays each of its two settings only once. */
const LONG_PASS_MS = 1500;
const GLPK_SAMPLE = { updates: 50, ms: 2000 };

/** HiGHS alternates between the two settings that were fastest in a trial. */
function race(scenario: Case): { ours: Run[]; highs: (Run & { setting: string })[] } {
  const settings = flags.highs ? rankSettings(scenario, TRIAL_MS) : [];
  const ours = [];
  const highs: (Run & { setting: string })[] = [];
  const isLong = ({ latencyMs, updates }: Run): boolean => latencyMs.mean * updates > LONG_PASS_MS;
  for (let pass = 0; pass < PASSES; pass++) {
    const open = () => openLptrack(scenario.model, { method: flags.method, network });
    ours.push(timeContender(scenario, open, WARMUP_MS));
    const setting = settings[pass % 2];
    if (!setting || (pass >= 2 && highs.every(isLong))) continue;
    // The trials have warmed HiGHS up, and its WebAssembly stays compiled.
    const run = timeContender(scenario, () => new HotHighs(scenario.model, setting), 0);
    highs.push({ ...run, setting: describeSetting(setting) });
  }
  const byMean = (a: Run, b: Run): number => a.latencyMs.mean - b.latencyMs.mean;
  return { ours: ours.sort(byMean), highs: highs.sort(byMean) };
}

/** Updates spread evenly over the scenario: as many as the first solve says there is time for. */
function timeGlpk({ model: first, updates }: Case): Run {
  const model = new Model(first);
  const warmed = performance.now();
  coldGlpk(model);
  const count = Math.min(GLPK_SAMPLE.updates, Math.max(3, GLPK_SAMPLE.ms / (performance.now() - warmed)));
  const stride = Math.ceil(updates.length / count);
  const recorder = new Recorder();
  const log = new AnswerLog();
  updates.forEach((update, index) => {
    const began = performance.now();
    model.apply(update as UpdateMessage);
    if (index % stride !== 0) return;
    const answer = coldGlpk(model);
    recorder.record(performance.now() - began, "optimal");
    log.add(index + 1, answer);
  });
  return { ...recorder.summary(), log };
}

function refactoringsIn({ model, updates }: Case): string {
  const { solver, answer, close } = openLptrack(model, { method: flags.method, network });
  for (const update of updates) answer(update as UpdateMessage);
  const counts = Object.entries(solver.refactorings).map(([reason, count]) => `${reason} ${count}`);
  close();
  return counts.join(", ");
}

async function measure(name: string) {
  const scenario = await loadCase(name, flags);
  if (flags.refactorings) progress(`${scenario.name} is factorized for: ${refactoringsIn(scenario)}`);
  const runs = race(scenario);
  const [ours] = runs.ours;
  const highs = runs.highs.at(0);
  const glpk = flags.highs && flags.glpk && !flags.quick ? timeGlpk(scenario) : undefined;
  const logs = [...runs.ours, highs, glpk].flatMap((run) => run?.log ?? []);
  const faults = faultsIn(scenario, logs);
  const ourFaults = faults.slice(0, PASSES).flat();
  const peerFaults = faults.slice(PASSES);
  sheet.wrong(scenario.name, ourFaults);
  const ratio = (highs?.latencyMs.mean ?? Number.NaN) / ours.latencyMs.mean;
  progress(`${scenario.name}: ${figure(ours.latencyMs.mean)} ms${highs ? `, ${figure(ratio)} times as fast` : ""}`);
  return {
    key: name,
    name: scenario.name,
    ours: ours.latencyMs,
    steps: ours.steps,
    highs: highs?.latencyMs,
    setting: highs?.setting ?? "",
    glpk: glpk?.latencyMs,
    ratio,
    wrong: [ourFaults, ...peerFaults].map((faults) => faults.length).join(" / "),
  };
}

const sheet = new Sheet("updates");
const rows: Awaited<ReturnType<typeof measure>>[] = [];
for (const name of availableCases(command.processedArgs[0], flags)) rows.push(await measure(name));

const cells = (latency?: { mean: number; p50: number; p99: number }): string[] =>
  [latency?.mean, latency?.p50, latency?.p99].map((ms) => figure(ms ?? Number.NaN));
sheet.say(
  `Milliseconds from a named update to x and duals, beside HiGHS ${highsVersion}. Wrong answers: ours / HiGHS's / GLPK's.`,
);
sheet.table(
  ["scenario", "mean", "p50", "p99", "steps", "HiGHS mean", "p50", "p99", "ratio", "setting", "GLPK mean", "wrong"],
  rows.map(({ name, ours, steps, highs, ratio, setting, glpk, wrong }) => [
    name,
    ...cells(ours),
    figure(steps),
    ...cells(highs),
    figure(ratio),
    setting,
    cells(glpk)[0],
    wrong,
  ]),
);

if (flags.highs) {
  const targets: Record<string, { mean: number; least: number }> = {
    "small changes": { mean: 8, least: 2 },
    "field models": { mean: 6, least: 3 },
    loops: { mean: 6, least: 3 },
  };
  for (const { title, mean, worst } of summarize(sheet, "HiGHS", rows)) {
    const target = targets[title];
    if (!target) continue;
    sheet.target(`a geometric mean of ${target.mean} times on ${title}`, figure(mean), mean >= target.mean);
    const least = `${figure(worst.ratio)} on ${worst.name}`;
    sheet.target(`none of them under ${target.least} times`, least, worst.ratio >= target.least);
  }
  const turning = rows.find(({ key }) => key === "polytope-turning");
  const lowerTails = rows.filter(({ ours, highs }) => ours.p99 < (highs?.p99 ?? 0)).length;
  if (turning) sheet.target("100 times on polytope-turning", figure(turning.ratio), turning.ratio >= 100);
  sheet.target("a lower p99 on each", `${lowerTails} of ${rows.length}`, lowerTails === rows.length);
}

const sides = { ours: "lptrack", highs: "HiGHS, hot", glpk: "glpk.js, cold" };
sheet.save(
  flags.out,
  linePlot(
    "Mean time per update",
    { label: "milliseconds", log: true },
    { label: "", range: [-rows.length + 0.5, 0.5], ticks: rows.map(({ name }, k) => ({ at: -k, label: name })) },
    Object.entries(sides)
      .filter(([side]) => rows[0][side as keyof typeof sides])
      .map(([side, name]) => ({
        name,
        marksOnly: true,
        points: rows.map((row, k) => [row[side as keyof typeof sides]?.mean ?? Number.NaN, -k]),
      })),
  ),
);
