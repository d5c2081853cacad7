/** How often a rolling plan's set-point jumps from one optimum to an equal one, beside HiGHS and Cbc. Nothing is timed. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { figure } from "../dist/bench/report.js";
import { integerFrom } from "../dist/cli/options.js";
import { writeLp } from "../dist/files/lp/write.js";
import { lptrackPlanner, needlessJumps, type Planner } from "./steadiness/loop.js";
import { HotHighs } from "./support/highs.js";
import { benchmark, Sheet } from "./support/sheet.js";

const { replans, out } = benchmark("steadiness", "needless jumps of a set-point among equal optima")
  .option("--replans <n>", "half hours to play", integerFrom(1), 144)
  .parse()
  .opts<{ replans: number; out?: string }>();

function highsPlanner(): Planner {
  let highs: HotHighs;
  return (model, update) => {
    if (!update) highs = new HotHighs(model);
    const { x } = update ? highs.answer(update) : highs.first;
    if (!x) throw new Error("HiGHS found no optimum");
    return (variable) => x[highs.positionOf(variable)];
  };
}

/** From a file each time, as PuLP runs it. */
function cbcPlanner(): Planner {
  const cwd = mkdtempSync(join(tmpdir(), "lptrack-cbc-"));
  process.once("exit", () => rmSync(cwd, { recursive: true }));
  return (model) => {
    writeFileSync(join(cwd, "plan.lp"), `${[...writeLp(model)].join("\n")}\n`);
    execFileSync("cbc", ["plan.lp", "solve", "solution", "plan.txt"], { cwd });
    const [status, ...lines] = readFileSync(join(cwd, "plan.txt"), "utf8").trim().split("\n");
    if (!status.startsWith("Optimal")) throw new Error(`Cbc says: ${status}`);
    const values = new Map(lines.map((line) => line.trim().split(/\s+/)).map(([, name, value]) => [name, +value]));
    return (variable) => values.get(variable) ?? 0;
  };
}

const planners: Record<string, Planner> = {
  "lptrack, updated": lptrackPlanner("update"),
  "lptrack, sent whole models": lptrackPlanner("whole"),
  "lptrack, a new solver each time": lptrackPlanner("new"),
  "HiGHS, hot-started": highsPlanner(),
};
const sheet = new Sheet("steadiness");
if (spawnSync("cbc", ["-quit"]).error) sheet.say("Cbc is not installed, and is left out.");
else planners["Cbc, from a file each time"] = cbcPlanner();

sheet.table(
  ["solver", `needless jumps in ${replans} re-plans`, "largest, kW"],
  Object.entries(planners).map(([name, planner]) => {
    const jumps = needlessJumps(planner, replans);
    return [name, String(jumps.length), figure(Math.max(0, ...jumps))];
  }),
);
sheet.save(out);
