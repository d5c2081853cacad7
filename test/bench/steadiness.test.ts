import { expect, test } from "vitest";
import { lptrackPlanner, needlessJumps } from "../../bench/steadiness/loop.js";

const TWO_DAYS = 96;

test.each(["update", "whole"])("under a flat tariff, a set-point never jumps for nothing (%s)", (way) => {
  expect(needlessJumps(lptrackPlanner(way), TWO_DAYS)).toEqual([]);
});

test("a planner that favours other periods at each tick is found out", () => {
  const plan = lptrackPlanner("new");
  let draws = 0;
  const nudged = ([name, spec]) => [name, { ...spec, cost: (spec.cost ?? 0) + 1e-5 * Math.sin(draws++) }];
  const fickle = (model) =>
    plan({ ...model, variables: Object.fromEntries(Object.entries(model.variables).map(nudged)) });
  expect(needlessJumps(fickle, TWO_DAYS).length).toBeGreaterThan(5);
});
