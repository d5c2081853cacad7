import fc from "fast-check";
import { expect, test } from "vitest";
import { FIELDS } from "../../src/model/messages.js";
import { ChosenNames, nameMatcher } from "../../src/wire/name-choice.js";
import { ResultFilter } from "../../src/wire/result-filter.js";
import { toResultMessage } from "../../src/wire/result-json.js";

const NAMES = ["a", "ab", "aba", "level_1", "level_", "x[1,2]", "a*", "a\\b", "a\\", "line\nbreak", "a.b", "😀"];

test.each([
  ["a,ab", ["a", "ab"]],
  ["level_*", ["level_1", "level_"]],
  ["a*a", ["aba"]],
  ["*b*a", ["aba"]],
  ["a\\*", ["a*"]],
  ["x[1\\,2]", ["x[1,2]"]],
  ["a\\\\,a\\b", ["a\\b", "a\\"]],
  ["line*,a.b,😀", ["line\nbreak", "a.b", "😀"]],
  ["", []],
  ["**", NAMES],
  [
    ["x[1,2]", "a\\", "a\\*", "*_1"],
    ["level_1", "x[1,2]", "a*", "a\\"],
  ],
  [[], []],
])("the patterns %j choose %j", (patterns, chosen) => {
  expect(NAMES.filter(nameMatcher(patterns))).toEqual(chosen);
});

test("a pattern with many stars does not backtrack", () => {
  expect(nameMatcher(`${"*a".repeat(200)}*b*`)("a".repeat(10_000))).toBe(false);
});

test("chosen names follow a list through any change, and stay the same array while they are the same", () => {
  fc.assert(
    fc.property(fc.array(fc.shuffledSubarray(NAMES)), (lists) => {
      const chosen = new ChosenNames("a*");
      for (const list of lists) {
        const before = chosen.names;
        const { names, positions } = chosen.follow(list);
        expect(names).toEqual(list.filter((name) => name[0] === "a"));
        expect(positions.map((place) => list[place])).toEqual(names);
        expect(names === before).toBe(`${names}` === `${before}`);
      }
    }),
    { seed: 1 },
  );
});

const named = (solution) => ({ solution, variableNames: ["x", "y"], constraintNames: ["c", "d"], latencyMs: 0 });

test("a choice narrows every field, but not a conflict", () => {
  const pair = Float64Array.of(1, 2);
  const both = { variables: ["x", "y"], constraints: ["c", "d"] };
  const solution = {
    ...{ status: "optimal", x: pair, duals: pair, reducedCosts: pair, ray: pair, path: [pair] },
    ...{ violations: { c: 1, d: 2 }, active: both, conflict: both, shortfall: { x: pair, violations: { c: 1, d: 2 } } },
    ranges: { costs: { x: [0, 1], y: [2, null] }, bounds: { c: [3, 4], d: [5, 6] } },
  };
  const narrowed = new ResultFilter({ variables: "y", constraints: ["c"] }).apply(named(solution));
  const { x, duals, violations, reducedCosts, ray, path, active, conflict, ranges, shortfall } = toResultMessage(
    narrowed,
    FIELDS,
  );
  expect([x, reducedCosts, ray, ...path, shortfall.x]).toEqual(Array(5).fill({ y: 2 }));
  expect([duals, violations, shortfall.violations]).toEqual(Array(3).fill({ c: 1 }));
  expect(active).toEqual({ variables: ["y"], constraints: ["c"] });
  expect(ranges).toEqual({ costs: { y: [2, null] }, bounds: { c: [3, 4] } });
  expect(conflict).toEqual(both);
  expect(solution.x).toBe(pair);
});

test("final leaves out late results, and an infeasible one until it has the shortfall that was asked for", () => {
  const passes = (solution, fields) => new ResultFilter({ final: true }, fields).apply(named(solution)) !== undefined;
  const statuses = ["optimal", "feasible", "searching", "infeasible", "unbounded"];
  expect(statuses.filter((status) => passes({ status }))).toEqual(["optimal", "infeasible", "unbounded"]);
  expect(passes({ status: "infeasible" }, ["shortfall"])).toBe(false);
  expect(passes({ status: "infeasible", shortfall: {} }, ["shortfall"])).toBe(true);
});
