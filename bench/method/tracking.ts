/** How fast a model may change before the point falls behind its optimum. */
import { linePlot } from "../../dist/bench/plot.js";
import { figure } from "../../dist/bench/report.js";
import { type Scenario, scenarioOf } from "../../dist/bench/scenario.js";
import { type Solution, Solver, type UpdateMessage } from "../../dist/index.js";
import { generate } from "../../dist/scenarios/index.js";
import { percent, progress } from "../support/sheet.js";
import { mean, network, type Question, RULES, type Rule } from "./finding.js";

/** An update comes this often, and the solver has until the next one. */
const PERIOD_MS = 0.5;
const RADIANS_A_SECOND = [2, 6, 20, 60, 200, 600, 2000];

function follow({ model, updates }: Scenario, method: Rule, budgetMs: number): Solution[] {
  const solver = new Solver(model, { method, network });
  solver.solve();
  return updates.map((update) => {
    solver.update(update as UpdateMessage);
    return solver.solve({ budgetMs });
  });
}

export const tracking: Question = async (scaled) => {
  const cases = RADIANS_A_SECOND.map((speed) => {
    progress(`turning ${speed} radians a second`);
    const sizes = { dimension: 20, faces: 2000, turn: (speed * PERIOD_MS) / 1000, updates: scaled(1000) };
    const scenario = scenarioOf("turning", generate("polytope", sizes));
    const optima = follow(scenario, "edge", Infinity).map(({ objective }) => objective as number);
    const runs = RULES.map((rule) => follow(scenario, rule, PERIOD_MS));
    return {
      speed,
      onTop: runs.map((run) => run.filter(({ status }) => status === "optimal").length / run.length),
      // The centre of the polytope scores 0, and so does having no point.
      lost: runs.map((run) => mean(run.map(({ objective = 0 }, k) => Math.max(0, 1 - objective / optima[k])))),
    };
  });
  const series = RULES.map((name, k) => ({
    name,
    points: cases.map(({ speed, onTop }): [number, number] => [speed, 100 * onTop[k]]),
  }));
  const title = `Following a turning objective, with an update every ${PERIOD_MS} ms`;
  const lostText = (share: number): string => (share < 1e-6 ? "0%" : `${figure(100 * share)}%`);
  return {
    title,
    head: ["radians a second", ...RULES.map((rule) => `${rule} optimal`), ...RULES.map((rule) => `${rule} loses`)],
    rows: cases.map(({ speed, onTop, lost }) => [
      `${speed}`,
      ...onTop.map((share) => percent(share, 1)),
      ...lost.map(lostText),
    ]),
    plot: linePlot(
      title,
      { label: "radians a second", log: true },
      { label: "% optimal in time", range: [0, 100] },
      series,
    ),
  };
};
