/** A battery under a two-rate tariff, planned anew each half hour. Within one rate, many plans cost the same. */
import { type ModelMessage, Solver, type UpdateMessage } from "../../dist/index.js";

const HORIZON = 48;
const HOURS = 0.5;
const CAPACITY_KWH = 14;
const POWER_KW = 4;
const EFFICIENCY = 0.95;
/** Below this a set-point has not moved. It is above the rounding of Cbc's printed solution. */
const STILL_KW = 1e-3;
/** Below this, holding the old set-point costs nothing. */
const FREE = 1e-6;

/** Gets the plan whole, and as the update from the last one. Returns a variable's value by name. */
export type Planner = (model: ModelMessage, update?: UpdateMessage) => (variable: string) => number;

function period(t: number) {
  const hour = (t * HOURS) % 24;
  const load = 1.2 + 0.8 * Math.sin(((hour - 13) * Math.PI) / 12) + 0.2 * Math.sin(1.7 * t);
  const [buy, charge, discharge, level] = ["buy", "charge", "discharge", "level"].map((series) => `${series}_${t}`);
  const stored = { [charge]: -HOURS * EFFICIENCY, [discharge]: HOURS / EFFICIENCY };
  return {
    variables: {
      [buy]: { cost: HOURS * (hour < 7 ? 0.12 : 0.31) },
      [charge]: { max: POWER_KW },
      [discharge]: { max: POWER_KW },
      [level]: { max: CAPACITY_KWH },
    },
    constraints: {
      [`balance_${t}`]: { terms: { [buy]: 1, [charge]: -1, [discharge]: 1 }, min: load, max: load },
      [`store_${t}`]: { terms: { [level]: 1, [`level_${t - 1}`]: -1, ...stored }, min: 0, max: 0 },
    },
  };
}

function planAt(now: number, level: number): ModelMessage {
  const periods = Array.from({ length: HORIZON }, (_, k) => period(now + k));
  return {
    type: "model",
    sense: "min",
    variables: Object.assign({ [`level_${now - 1}`]: { min: level, max: level } }, ...periods.map((p) => p.variables)),
    constraints: Object.assign({}, ...periods.map((p) => p.constraints)),
  };
}

function rollTo(now: number, level: number): UpdateMessage {
  const past = now - 1;
  return {
    remove: {
      variables: [`buy_${past}`, `charge_${past}`, `discharge_${past}`, `level_${past - 1}`],
      constraints: [`balance_${past}`, `store_${past}`],
    },
    add: period(past + HORIZON),
    variables: { [`level_${past}`]: { min: level, max: level } },
  };
}

function holdingIsFree(model: ModelMessage, now: number, power: number): boolean {
  const terms = { [`discharge_${now}`]: 1, [`charge_${now}`]: -1 };
  const judge = new Solver(model);
  const best = judge.solve().objective as number;
  judge.update({ add: { constraints: { hold: { terms, min: power - STILL_KW, max: power + STILL_KW } } } });
  const held = judge.solve();
  judge.dispose();
  return held.status === "optimal" && held.objective - best <= FREE;
}

/**
 * Carries out the first period of each plan. Returns the needless jumps, in kW: where the new set-point is not what the last
 * plan had for this period, although that would still have been optimal.
 */
export function needlessJumps(planner: Planner, replans: number): number[] {
  const jumps: number[] = [];
  let last = planner(planAt(1, CAPACITY_KWH / 2));
  for (let now = 2; now <= replans + 1; now++) {
    const powerIn = (plan: typeof last): number => plan(`discharge_${now}`) - plan(`charge_${now}`);
    const [level, promised] = [last(`level_${now - 1}`), powerIn(last)];
    const model = planAt(now, level);
    last = planner(model, rollTo(now, level));
    const jump = Math.abs(powerIn(last) - promised);
    if (jump > STILL_KW && holdingIsFree(model, now, promised)) jumps.push(jump);
  }
  return jumps;
}

/** lptrack, given each plan as an update, as a whole model, or in a new solver. */
export function lptrackPlanner(way: "update" | "whole" | "new"): Planner {
  let solver: Solver | undefined;
  return (model, update) => {
    if (solver && update && way !== "new") solver.update(way === "update" ? update : { ...model, type: "model" });
    else {
      solver?.dispose();
      solver = new Solver(model);
    }
    const plan = solver.solve();
    if (plan.status !== "optimal") throw new Error(`the plan is ${plan.status}`);
    return (variable) => plan.value(variable);
  };
}
