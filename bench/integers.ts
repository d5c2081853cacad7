/** Models with whole numbers: the time to `optimal` beside HiGHS, the points that a budget gives, and public models. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { figure } from "../dist/bench/report.js";
import { loadScenario, scenarioOf } from "../dist/bench/scenario.js";
import { integerFrom, positiveNumber } from "../dist/cli/options.js";
import { type ModelMessage, readModel, Solver, type UpdateMessage } from "../dist/index.js";
import { generate } from "../dist/scenarios/index.js";
import { type Case, corpus } from "./support/cases.js";
import { type Answer, type Contender, openLptrack } from "./support/contender.js";
import { HotHighs, highsVersion } from "./support/highs.js";
import { benchmark, percent, progress, Sheet } from "./support/sheet.js";

const FOLDER = join(corpus, "integers");
const RECORDED = ["appliances", "commitment", "depots", "heating", "placement", "shares"];
/** The default gap, which HiGHS shares. */
const GAP = 1e-4;
/** HiGHS runs at the best of these on a few updates. */
const SETTINGS = ["on", "off"].flatMap((presolve) => [true, false].map((start) => ({ presolve, start })));
const TRIAL_UPDATES = 4;
const MODEL_LIMIT_MS = 30_000;

const command = benchmark("integers", "models with whole numbers beside HiGHS")
  .argument("[scenario...]", `files, household, or any of ${RECORDED.join(", ")}`)
  .option("--limit <n>", "the updates of each that are timed beside HiGHS", integerFrom(1), 30)
  .option("--budget <ms>", "the budget for first points", positiveNumber, 10)
  .parse();
const { limit, budget, out } = command.opts();
const names: string[] = command.args.length > 0 ? command.args : existsSync(FOLDER) ? RECORDED : ["household"];

async function load(name: string): Promise<Case> {
  if (name === "household") return scenarioOf(name, generate(name, { updates: 100 }));
  if (!RECORDED.includes(name)) return loadScenario(name);
  const expected = JSON.parse(readFileSync(join(FOLDER, `${name}.expected.json`), "utf8"));
  return { ...(await loadScenario(join(FOLDER, `${name}.jsonl.gz`))), expected };
}

function openHighs(model: ModelMessage, { presolve, start }: (typeof SETTINGS)[number]): Contender {
  return Object.assign(new HotHighs(model, { presolve, solver: "choose" }), { startsFromLast: start });
}

function time(contender: Contender, updates: Case["updates"]): { meanMs: number; answers: Answer[] } {
  const began = performance.now();
  const answers = updates.map((update) => contender.answer(update as UpdateMessage));
  const meanMs = (performance.now() - began) / updates.length;
  contender.close();
  return { meanMs, answers };
}

function agree(a: Answer, b: Answer): boolean {
  const [first, second] = [a.objective ?? 0, b.objective ?? 0];
  return a.status === b.status && Math.abs(first - second) <= 1e-6 + GAP * Math.max(Math.abs(first), Math.abs(second));
}

/** By update: how far the point that one budget gives is from the optimum, as a share of it. The search gets no more time. */
function lossesWithin({ model, updates }: Case, optima: Answer[]): number[] {
  const { solver, close } = openLptrack(model);
  const losses = optima.flatMap(({ objective: best }, k) => {
    solver.update(updates[k] as UpdateMessage);
    const { objective } = solver.solve({ budgetMs: budget });
    return best === undefined ? [] : [objective === undefined ? Infinity : Math.abs(objective / best - 1)];
  });
  close();
  return losses.sort((a, b) => a - b);
}

const sheet = new Sheet("integers");
const ratios: number[] = [];
const medians: number[] = [];
const points = { found: 0, wanted: 0 };
const rows: string[][] = [];
for (const name of names) {
  progress(name);
  const scenario = await load(name);
  const { model, updates, expected } = scenario;
  // The whole scenario also warms the code up, as the trials do for HiGHS.
  const all = time(openLptrack(model), updates).answers;
  const ours = time(openLptrack(model), updates.slice(0, limit));
  const trials = SETTINGS.map((setting) => time(openHighs(model, setting), updates.slice(0, TRIAL_UPDATES)).meanMs);
  const setting = SETTINGS[trials.indexOf(Math.min(...trials))];
  const peer = time(openHighs(model, setting), updates.slice(0, limit));
  const truth = expected?.slice(1).map((objective) => ({ status: "optimal", objective: objective as number }));
  const faults = (truth ?? peer.answers).flatMap((answer, k) => (agree(all[k], answer) ? [] : [String(k + 1)]));
  sheet.wrong(name, faults);

  const losses = lossesWithin(scenario, truth ?? all);
  const found = losses.filter(Number.isFinite).length;
  const nodes = ours.answers.reduce((sum, answer) => sum + ((answer as { nodes?: number }).nodes ?? 0), 0);
  points.found += found;
  points.wanted += losses.length;
  ratios.push(peer.meanMs / ours.meanMs);
  medians.push(losses[losses.length >> 1]);
  rows.push([
    name,
    figure(nodes / ours.answers.length),
    figure(ours.meanMs),
    figure(peer.meanMs),
    `presolve ${setting.presolve}${setting.start ? ", start" : ""}`,
    figure(peer.meanMs / ours.meanMs),
    percent(found, losses.length),
    percent(losses[losses.length >> 1], 1),
  ]);
}
sheet.say(`Mean ms to optimal over ${limit} updates, beside wasm HiGHS ${highsVersion}. Points within ${budget} ms.`);
sheet.table(["scenario", "nodes", "lptrack", "HiGHS", "at", "ratio", "with a point", "median loss"], rows);
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
const least = Math.min(...ratios);
sheet.target("8 times faster, and 1.5 on each", `${figure(mean)} and ${figure(least)}`, mean >= 8 && least >= 1.5);
sheet.target(
  "a point for 95% of updates, and a median loss of 2% on each",
  `${percent(points.found, points.wanted)} and ${percent(Math.max(...medians), 1)}`,
  points.found >= 0.95 * points.wanted && Math.max(...medians) <= 0.02,
);

if (command.args.length === 0 && existsSync(FOLDER)) {
  const index: Record<string, { expected: number }> = JSON.parse(
    readFileSync(join(FOLDER, "models/index.json"), "utf8"),
  );
  const solves: string[][] = [];
  let unsolved = 0;
  for (const [name, { expected }] of Object.entries(index)) {
    progress(name);
    const model = await readModel(join(FOLDER, "models", `${name}.mps.gz`));
    const result = new Solver(model).solve({ budgetMs: MODEL_LIMIT_MS });
    if (result.status !== "optimal") unsolved++;
    else sheet.wrong(name, agree(result, { status: "optimal", objective: expected }) ? [] : ["0"]);
    const began = performance.now();
    openHighs(model, SETTINGS[0]).close();
    solves.push([name, result.status, String(result.nodes), figure(result.solveMs), figure(performance.now() - began)]);
  }
  sheet.table(["MIPLIB model", "status", "nodes", "lptrack ms", "HiGHS ms"], solves);
  sheet.target("each within 30 s", `${unsolved} unsolved`, unsolved === 0);
}
sheet.save(out);
