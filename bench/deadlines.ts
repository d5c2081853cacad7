/** Whether budgets hold: `solve` with 1 ms from a cold start, and `track()` with 5 ms. */
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { Option } from "commander";
import { type Measurement, Recorder } from "../dist/bench/measurement.js";
import { collectGarbage } from "../dist/bench/memory.js";
import { figure, percentilePlot } from "../dist/bench/report.js";
import { measureTrack } from "../dist/bench/track-level.js";
import { positiveNumber } from "../dist/cli/options.js";
import type { UpdateMessage } from "../dist/index.js";
import { isFinal } from "../dist/model/messages.js";
import { Solver } from "../dist/solver/solver.js";
import { addCaseOptions, type Case, type CaseFlags, loadCase } from "./support/cases.js";
import { measureEcho } from "./support/echo.js";
import { AnswerLog, faultsIn } from "./support/referee.js";
import { benchmark, percent, progress, Sheet } from "./support/sheet.js";

const SOLVE = { budgetMs: 1, limitMs: 1.5 };
const TRACK = { budgetMs: 5, limitMs: 7 };

const command = addCaseOptions(benchmark("deadlines", "whether results are out by their deadlines"))
  .option("--rate <n>", "updates a second for track()", positiveNumber, 200)
  .addOption(new Option("--alone <scenario>").hideHelp())
  .parse();
const flags = command.opts<CaseFlags & { rate: number; alone?: string; out?: string }>();
const limit = flags.limit ?? 2000;
const pacing = { budgetMs: TRACK.budgetMs, rate: flags.rate, warmupMs: 500 };

const SCHEDULER_STATS = "/proc/thread-self/schedstat";

/** How long this thread has been ready to run while others had its core. Only Linux tells. */
function waitedForCoreMs(): number {
  return existsSync(SCHEDULER_STATS) ? Number(readFileSync(SCHEDULER_STATS, "latin1").split(" ")[1]) / 1e6 : 0;
}

/** Times every call until each answer is final, the first solve's too. Statuses are those of each `seq`'s first call. */
function timeCalls(scenario: Case) {
  const calls = new Recorder();
  const firstCalls = new Recorder();
  const log = new AnswerLog();
  const solver = new Solver(scenario.model);
  let inTime = 0;
  let ownInTime = 0;
  collectGarbage();
  for (let seq = 0; seq <= scenario.updates.length; seq++) {
    if (seq > 0) solver.update(scenario.updates[seq - 1] as UpdateMessage);
    for (let call = 0, done = false; !done; call++) {
      const waited = waitedForCoreMs();
      const began = performance.now();
      const solution = solver.solve({ budgetMs: SOLVE.budgetMs });
      const ms = performance.now() - began;
      calls.record(ms, solution.status);
      if (ms <= SOLVE.limitMs) inTime++;
      if (ms <= SOLVE.limitMs || ms - (waitedForCoreMs() - waited) <= SOLVE.limitMs) ownInTime++;
      done = isFinal(solution.status);
      if (call > 0) continue;
      firstCalls.record(ms, solution.status);
      log.add(seq, solution);
    }
  }
  return {
    ...calls.summary(),
    statuses: firstCalls.summary().statuses,
    inTime,
    ownInTime,
    faults: faultsIn(scenario, [log])[0],
  };
}

async function measure(name: string) {
  const scenario = await loadCase(name, { ...flags, limit });
  const solve = { new: timeCalls(scenario), warm: timeCalls(scenario) };
  const track = await measureTrack(scenario, pacing);
  return { name: scenario.name, solve, track };
}

/** Each scenario gets a new process, so that its first pass is cold for the compiler too. */
function measureAlone(name: string): Awaited<ReturnType<typeof measure>> {
  progress(name);
  const args = [...process.execArgv, ...process.argv.slice(1), "--alone", name];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }));
}

function shares({ statuses: { optimal, infeasible, unbounded, feasible, searching } }: Measurement): string[] {
  const parts = [optimal, infeasible + unbounded, feasible, searching];
  const whole = parts.reduce((sum, part) => sum + part);
  return parts.map((part) => percent(part, whole));
}

function report(rows: ReturnType<typeof measureAlone>[], echo: Measurement): void {
  const sheet = new Sheet("deadlines");
  const statuses = ["optimal", "no optimum", "feasible", "searching"];
  const tail = ({ latencyMs: { p50, p99, p999, max } }: Measurement): string[] => [p50, p99, p999, max].map(figure);

  for (const age of ["new", "warm"] as const) {
    const runs = rows.map(({ name, solve }) => ({ name, ...solve[age] }));
    for (const { name, faults } of runs) sheet.wrong(name, faults);
    sheet.say(
      `Every \`solve({ budgetMs: ${SOLVE.budgetMs} })\` of a new solver in a ${age} process; the status is at the deadline.`,
    );
    sheet.table(
      ["scenario", "calls", "in time", "p50 ms", "p99", "p99.9", "max", ...statuses],
      runs.map((run) => [run.name, `${run.updates}`, percent(run.inTime, run.updates), ...tail(run), ...shares(run)]),
    );
    const prompt = runs.filter(({ inTime, updates }) => inTime >= 0.99 * updates).length;
    const goal = `99% of calls within ${SOLVE.limitMs} ms on each, in a ${age} process`;
    sheet.target(goal, `${prompt} of ${rows.length}`, prompt === rows.length);
    const [calls, inTime, ownInTime] = (["updates", "inTime", "ownInTime"] as const).map((key) =>
      runs.reduce((sum, run) => sum + run[key], 0),
    );
    const measured = `${percent(inTime, calls)}; ${percent(ownInTime, calls)} without the time spent waiting for a core`;
    if (age === "warm") sheet.target("99.5% of all of them", measured, inTime >= 0.995 * calls);
  }

  sheet.say(
    `\`track()\` with a budget of ${TRACK.budgetMs} ms at ${flags.rate} updates a second, from due time to first result.`,
  );
  sheet.table(
    ["scenario", "updates", "p50 ms", "p99", "p99.9", "max", ...statuses],
    rows.map(({ name, track }) => [name, `${track.updates}`, ...tail(track), ...shares(track)]),
  );
  sheet.say(`The machine's floor, a thread that only echoes: p50, p99, p99.9 and max are ${tail(echo).join(", ")} ms.`);
  const timely = rows.filter(({ track }) => track.latencyMs.p999 <= TRACK.limitMs).length;
  sheet.target(
    `99.9% of updates within ${TRACK.limitMs} ms on each`,
    `${timely} of ${rows.length}`,
    timely === rows.length,
  );

  const lines = rows.map(({ name, track }) => ({ name, measurement: track }));
  sheet.save(flags.out, percentilePlot(`track() with a budget of ${TRACK.budgetMs} ms`, lines));
}

if (flags.alone !== undefined) console.log(JSON.stringify(await measure(flags.alone)));
else report(command.processedArgs[0].map(measureAlone), await measureEcho(limit, pacing));
