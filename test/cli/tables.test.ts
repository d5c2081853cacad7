import { expect, test } from "vitest";
import { widthOf } from "../../src/cli/cells.js";
import { LiveTable } from "../../src/cli/result-table.js";
import { solveReport } from "../../src/cli/solve-report.js";
import { lptrack } from "./run.js";

const HOSTILE = "\x1b[2J\x9b\u202e\r";
const CONTROL = /(?!\n)[\p{Cc}\u202e]/u;
const optimal = (x, rest) => ({
  seq: 0,
  status: "optimal",
  objective: 1,
  x,
  steps: 1,
  solveMs: 1,
  latencyMs: 2,
  ...rest,
});

function shown(results, screen = {}) {
  let text = "";
  const table = new LiveTable({ columns: 80, ...screen, write: (piece) => (text += piece) });
  for (const result of results) table.show(result);
  table.close();
  return text;
}

test("results are rows under one header, with totals at the end", () => {
  const conflict = { constraints: ["steel"], variables: ["x"] };
  const results = [
    optimal({ x: 4, 水: 1 / 3 }),
    { seq: 1, t: 10, status: "infeasible", conflict, steps: 0, latencyMs: 1 },
  ];
  expect(shown(results).split("\n")).toEqual([
    "  seq      t status       objective steps    ms          x         水",
    "    0        optimal              1     1  2.00          4   0.333333",
    "    1     10 infeasible                 0  1.00 steel, bounds of x",
    "",
    "2 results: 1 optimal, 1 infeasible; mean 1.5 ms, worst 2 ms",
    "",
  ]);
});

test("where not all values fit, those that are not zero are shown and the rest are counted", () => {
  const text = shown([optimal(Object.fromEntries(Array.from({ length: 50 }, (_, k) => [`v${k}`, Number(k > 47)])))]);
  expect(text).toMatch(/v48 +v49\n/);
  expect(text).toContain("48 more values did not fit");
  expect(Math.max(...text.split("\n").map(widthOf))).toBeLessThan(80);
});

test("a terminal gets a line of progress, which the next rows replace", () => {
  expect(shown([optimal({}), optimal({})], { isTTY: true })).toContain("worst 2 ms\r\x1b[K    0");
});

test("a wall clock's t is shown as a date", () => {
  expect(shown([optimal({}, { t: Date.parse("2024-03-01T08:30Z") })])).toContain(" 2024-03-01 08:30:00 optimal");
});

test("a long report keeps the rows that matter, unless all are asked for", () => {
  const x = Object.fromEntries(Array.from({ length: 100 }, (_, k) => [`v${k}`, Number(k === 77)]));
  const model = { sense: "min", variables: Object.fromEntries(Object.keys(x).map((name) => [name, {}])) };
  expect(solveReport(model, optimal(x), false).slice(4)).toEqual([
    expect.stringMatching(/^v77 /),
    expect.stringContaining("99 more"),
  ]);
  expect(solveReport(model, optimal(x), true)).toHaveLength(104);
});

test("names cannot send control codes to a terminal", async () => {
  const names = { constraints: [HOSTILE], variables: [HOSTILE] };
  const results = [optimal({ [HOSTILE]: 1 }), optimal(undefined, { status: "infeasible", conflict: names })];
  const model = { name: HOSTILE, sense: "min", variables: { [HOSTILE]: {} }, constraints: { [HOSTILE]: {} } };
  const refusal = await lptrack(["solve", "-"], { input: JSON.stringify({ ...model, [HOSTILE]: 1 }) });
  for (const text of [
    shown(results),
    ...results.map((result) => solveReport(model, result, true).join("\n")),
    refusal.stderr,
  ]) {
    expect(text).toContain("\\u001b[2J");
    expect(text).not.toMatch(CONTROL);
  }
});
