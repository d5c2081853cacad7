/** How warm a solver stays: with models sent whole, after a restart, with other names, and under a tight budget. */
import { figure } from "../dist/bench/report.js";
import type { ModelMessage, UpdateMessage } from "../dist/index.js";
import { isFinal } from "../dist/model/messages.js";
import { Model } from "../dist/model/model.js";
import { Solver } from "../dist/solver/solver.js";
import { renamed } from "../test/support/whole-models.js";
import { addCaseOptions, type Case, type CaseFlags, loadCase } from "./support/cases.js";
import { faultOf } from "./support/referee.js";
import { benchmark, percent, progress, Sheet } from "./support/sheet.js";

const command = addCaseOptions(benchmark("warm", "steps and time on whole models, restarts and other names")).parse();
const flags = command.opts<CaseFlags & { out?: string }>();
const sheet = new Sheet("warm");
const HORIZONS = /battery|lookahead/;
/** Building whole models takes longer than solving them, so a scenario gets as many as this many terms allow. */
const WHOLE = { terms: 6e6, most: 100 };
const RESTARTS = { count: 8, updatesSince: 3 };

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);
const mean = (values: number[]): number => sum(values) / values.length;
const stampOf = (period: string): string => new Date(Date.UTC(2031, 0, 31) + Number(period) * 9e5).toISOString();

/** Each takes a name that ends in its period. */
const STYLES: Record<string, (series: string, period: string) => string> = {
  "padded, first": (series, period) => `t${period.padStart(6, "0")}.${series}`,
  "timestamp, inside": (series, period) => `plan[${stampOf(period)},${series}]`,
};

function stepsOf({ model, updates }: Pick<Case, "model" | "updates">): number[] {
  const solver = new Solver(model);
  solver.solve();
  return updates.map((update) => {
    solver.update(update as UpdateMessage);
    return solver.solve().steps;
  });
}

/** Sends the model whole, through JSON, after each update. Beside it, a few of the same are solved by a new solver. */
function sendWhole(scenario: Case): { steps: number[]; ms: number; coldMs: number } {
  const model = new Model(scenario.model);
  const solver = new Solver(scenario.model);
  const count = Math.min(WHOLE.most, scenario.updates.length, Math.ceil(WHOLE.terms / model.matrix.entryCount));
  const [times, coldTimes, faults]: [number[], number[], string[]] = [[], [], []];
  solver.solve();
  const steps = scenario.updates.slice(0, count).map((update, k) => {
    model.apply(update as UpdateMessage);
    const whole: ModelMessage & { type: "model" } = JSON.parse(JSON.stringify(model.toMessage()));
    const began = performance.now();
    solver.update(whole);
    const solution = solver.solve();
    times.push(performance.now() - began);
    const fault = faultOf(new Model(whole), solution, scenario.expected?.[k + 1]);
    if (fault) faults.push(`${k + 1}: ${fault}`);
    if (k >= count - 3) coldTimes.push(timeCold(whole));
    return solution.steps;
  });
  sheet.wrong(scenario.name, faults);
  return { steps, ms: mean(times.slice(count >> 1)), coldMs: Math.min(...coldTimes) };
}

function timeCold(model: ModelMessage): number {
  const began = performance.now();
  const solver = new Solver(model);
  solver.solve();
  solver.dispose();
  return performance.now() - began;
}

/**
 * For each of several restarts, the steps that a solver takes from a stored state beyond those that the updates since took.
 * As in a server, it solves the stored model and then each of those updates, and all of that counts.
 */
function restartExcess({ model, updates }: Case, steps: number[]): number[] {
  const solver = new Solver(model);
  const stride = Math.max(1, Math.floor(Math.min(updates.length - RESTARTS.updatesSince, 200) / RESTARTS.count));
  const excess: number[] = [];
  for (let seq = 0; excess.length < RESTARTS.count && seq + RESTARTS.updatesSince <= updates.length; seq++) {
    solver.solve();
    if (seq % stride === stride - 1) {
      const restarted = new Solver(solver.toModel(), { state: JSON.parse(JSON.stringify(solver.getState())) });
      let taken = restarted.solve().steps;
      for (const update of updates.slice(seq, seq + RESTARTS.updatesSince)) {
        restarted.update(update as UpdateMessage);
        taken += restarted.solve().steps;
      }
      excess.push(taken - sum(steps.slice(seq, seq + RESTARTS.updatesSince)));
      restarted.dispose();
    }
    solver.update(updates[seq] as UpdateMessage);
  }
  return excess;
}

function searchingShare({ model, updates }: Case, budgetMs: number): number {
  const solver = new Solver(model);
  solver.solve();
  const searching = updates.filter((update) => {
    solver.update(update as UpdateMessage);
    const { status } = solver.solve({ budgetMs });
    if (!isFinal(status)) solver.solve();
    return status === "searching";
  });
  return searching.length / updates.length;
}

function restyledSteps({ model, updates }: Case): number[] {
  return Object.values(STYLES).map((style) => {
    const rename = (name: string): string =>
      name.replace(/^(.*).(?<!\d)(\d+)$/, (_, series, period) => style(series, period));
    return mean(stepsOf({ model: renamed(model, rename), updates: updates.map((update) => renamed(update, rename)) }));
  });
}

const rows = [];
for (const name of command.processedArgs[0]) {
  const scenario = await loadCase(name, flags);
  const steps = stepsOf(scenario);
  const whole = sendWhole(scenario);
  const horizon = HORIZONS.test(name) && {
    steps: [mean(steps), ...restyledSteps(scenario)],
    searching: searchingShare(scenario, 1),
  };
  const byUpdate = mean(steps.slice(0, whole.steps.length));
  rows.push({ name: scenario.name, byUpdate, whole, excess: restartExcess(scenario, steps), horizon });
  progress(scenario.name);
}

sheet.say(`Means for an update. A restart is from a state that is ${RESTARTS.updatesSince} updates old.`);
sheet.table(
  ["scenario", "steps", "steps, sent whole", "ms, sent whole", "ms, new solver", "more steps at a restart", "at worst"],
  rows.map(({ name, byUpdate, whole, excess }) => [
    name,
    ...[byUpdate, mean(whole.steps), whole.ms, whole.coldMs].map((value) => figure(value)),
    mean(excess).toFixed(1),
    String(Math.max(...excess)),
  ]),
);
const horizons = rows.flatMap(({ name, horizon }) => (horizon ? { name, ...horizon } : []));
if (horizons.length > 0) {
  sheet.table(
    ["plan", "steps", ...Object.keys(STYLES), "searching at 1 ms"],
    horizons.map(({ name, steps, searching }) => [name, ...steps.map((value) => figure(value)), percent(searching, 1)]),
  );
}

function every<Row>(goal: string, among: Row[], isMet: (row: Row) => boolean): void {
  const met = among.filter(isMet).length;
  if (among.length > 0) sheet.target(goal, `${met} of ${among.length}`, met === among.length);
}
every("sent whole, at most 1.5 times the steps plus 3", rows, (row) => mean(row.whole.steps) <= 1.5 * row.byUpdate + 3);
every("at most 5 more steps at each restart", rows, ({ excess }) => Math.max(...excess) <= 5);
every("at most 60 steps for a plan, in any style of names", horizons, ({ steps }) => Math.max(...steps) <= 60);
const batteries = horizons.filter(({ name }) => name.includes("battery"));
every("under a tenth of a battery's updates searching at 1 ms", batteries, ({ searching }) => searching < 0.1);
sheet.save(flags.out);
