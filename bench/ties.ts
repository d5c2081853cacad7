/** What one tie-break adds to the time of an update on a rolling plan. Each is sent whole with every update, as names come and go. */
import { figure } from "../dist/bench/report.js";
import type { Scenario } from "../dist/bench/scenario.js";
import { Solver, type TieBreakSpec, type UpdateMessage } from "../dist/index.js";
import { addCaseOptions, type CaseFlags, loadCase } from "./support/cases.js";
import { openLptrack } from "./support/contender.js";
import { benchmark, progress, Sheet } from "./support/sheet.js";
import { timeContender } from "./support/timing.js";

const WARMUP_MS = 500;
/** The tie-breaks take turns at this many passes, and the best of each counts. */
const PASSES = 3;

const command = addCaseOptions(benchmark("ties", "the cost of a tie-break"), ["battery-rolling"]).parse();
const flags = command.opts<CaseFlags & { out?: string }>();

/** Makes a tie-break from the model's names, and the values of the answer before. */
type Chooser = (names: readonly string[], last: Map<string, number>) => TieBreakSpec;

const isPower = (name: string): boolean => /^(in|out|charge|discharge)[\d_]/.test(name);
const periodOf = (name: string): string => name.slice(name.lastIndexOf("_"));
const each = (names: string[], value: (name: string, k: number) => number): Record<string, number> =>
  Object.fromEntries(names.map((name, k) => [name, value(name, k)]));

const CHOOSERS: Record<string, Chooser> = {
  "`near` the last plan, for the set-points": (names, last) => {
    const next = names.filter((name) => isPower(name) && periodOf(name) === periodOf(names[0]));
    return { near: each(next, (name) => last.get(name) ?? 0) };
  },
  "`minimize` wear, in every period": (names) => ({
    minimize: each(names.filter(isPower), (name) => 1 + Number(/\d+/.exec(name)?.[0]) / 10),
  }),
  "`near` the last plan, in every period": (names, last) => ({
    near: each(names.filter(isPower), (name) => last.get(name) ?? 0),
  }),
};

/** Plays the scenario once, so that making the tie-breaks is not timed. */
function withTieBreak(scenario: Scenario, choose: Chooser): Scenario {
  const solver = new Solver(scenario.model);
  const updates = scenario.updates.map((update) => {
    const { x } = solver.solve();
    const last = new Map(solver.variableNames.map((name, k) => [name, x?.[k] ?? 0]));
    solver.update(update as UpdateMessage);
    const tieBreaks = [choose(solver.variableNames, last)];
    solver.update({ tieBreaks });
    return JSON.parse(JSON.stringify({ ...update, tieBreaks }));
  });
  solver.dispose();
  return { ...scenario, updates };
}

const sheet = new Sheet("ties");
for (const name of command.processedArgs[0] as string[]) {
  const plain = await loadCase(name, flags);
  const titles = ["none", ...Object.keys(CHOOSERS)];
  const scenarios = [plain, ...Object.values(CHOOSERS).map((choose) => withTieBreak(plain, choose))];
  const best = scenarios.map(() => ({ ms: Infinity, steps: 0 }));
  for (let pass = 1; pass <= PASSES; pass++) {
    progress(`${plain.name}, pass ${pass}`);
    for (const [k, scenario] of scenarios.entries()) {
      const { latencyMs, steps } = timeContender(scenario, () => openLptrack(scenario.model), WARMUP_MS);
      if (latencyMs.mean < best[k].ms) best[k] = { ms: latencyMs.mean, steps };
    }
  }
  const namesIn = ({ updates }: Scenario): number =>
    Object.keys(Object.values(updates[0].tieBreaks?.[0] ?? {})[0] ?? {}).length;
  sheet.table(
    [`tie-break on ${plain.name}`, "names", "mean ms", "steps", "times as long"],
    best.map(({ ms, steps }, k) => [
      titles[k],
      `${namesIn(scenarios[k])}`,
      ...[ms, steps, ms / best[0].ms].map(figure),
    ]),
  );
  const worst = Math.max(...best.map(({ ms }) => ms)) / best[0].ms;
  sheet.target("one tie-break at most doubles an update's time", figure(worst), worst <= 2);
}
sheet.save(flags.out);
