import { expect, test } from "vitest";
import { openLptrack } from "../../bench/support/contender.js";
import { coldGlpk } from "../../bench/support/glpk.js";
import { HotHighs } from "../../bench/support/highs.js";
import { faultOf, faultsIn } from "../../bench/support/referee.js";
import { timeContender } from "../../bench/support/timing.js";
import { scenarioOf } from "../../src/bench/scenario.js";
import { Model } from "../../src/model/model.js";
import { generate } from "../../src/scenarios/index.js";
import { plant } from "../tracker/rig.js";

const optimum = { status: "optimal", objective: 22, x: Float64Array.of(4, 5), duals: Float64Array.of(1) };

test("the referee accepts a proved optimum, GLPK's too", () => {
  expect(faultOf(new Model(plant), optimum)).toBeUndefined();
  expect(faultOf(new Model(plant), coldGlpk(new Model(plant)), 22)).toBeUndefined();
});

test.each([
  [{ x: Float64Array.of(4, 5.001), objective: 22.002 }, "the point is off"],
  [{ x: Float64Array.of(4, Number.NaN) }, "the point is off"],
  [{ objective: 23 }, "not the objective"],
  [{ x: Float64Array.of(4, 4), objective: 20 }, "the duals prove 22"],
  [{ x: Float64Array.of(4, 4), objective: 20, duals: undefined }, "the answer is 22"],
  [{ duals: Float64Array.of(0.5) }, "the duals prove Infinity"],
  [{ status: "infeasible" }, "the answer is 22"],
])("the referee finds the fault in a wrong answer (%#)", (change, fault) => {
  expect(faultOf(new Model(plant), { ...optimum, ...change })).toContain(fault);
});

test.each(["portfolio", "grid"])("both contenders follow a %s through its edits to right answers", (kind) => {
  const scenario = scenarioOf(kind, generate(kind, { updates: 60, ...(kind === "grid" && { trips: 0.3 }) }));
  const opens = [() => openLptrack(scenario.model), () => new HotHighs(scenario.model)];
  const logs = opens.map((open) => timeContender(scenario, open, 0).log);
  expect(logs.map((log) => log.get(60).status)).toEqual(["optimal", "optimal"]);
  expect(faultsIn(scenario, logs)).toEqual([[], []]);
});
