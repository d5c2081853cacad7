import { expect, test } from "vitest";
import { widthOf } from "../../src/cli/cells.js";
import { describeProgress } from "../../src/cli/long-solve.js";
import { LiveTable } from "../../src/cli/result-table.js";
import { solveReport } from "../../src/cli/solve-report.js";
import { CsvEncoder } from "../../src/files/tables/results.js";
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

test("whole numbers bring their bound, gap and nodes into every table, and tie-breaks their values", () => {
  const parts = { objective: 200, bound: 201, nodes: 1234, tieBreaks: [2.5, null] };
  const result = optimal({ gap: 3 }, { ...parts, activities: { r: 6 } });
  const [header, row] = shown([result], { columns: 140 })
    .split("\n")
    .map((line) => line.trim().split(/ +/));
  expect(header.slice(6)).toEqual(["bound", "gap", "nodes", "tieBreak1", "tieBreak2", "gap", "r.activity"]);
  expect(row.slice(5)).toEqual(["201", "0.5%", "1234", "2.5", "3", "6"]);

  expect(solveReport({ sense: "max", variables: { gap: { integer: true } } }, result, false).slice(0, 3)).toEqual([
    "1 variable (1 whole), 0 constraints; 1,234 nodes, 1 step, 1 ms",
    "optimal: maximum 200; nothing beats 201, a gap of 0.5%",
    "tie-breaks: 2.5, then no best",
  ]);

  const arrays = {
    x: Float64Array.of(3),
    activities: Float64Array.of(6),
    variableNames: ["gap"],
    constraintNames: ["r"],
  };
  expect(new CsvEncoder(["x", "activities"]).encode({ ...result, ...arrays })).toEqual([
    "seq,t,status,objective,bound,steps,solveMs,latencyMs,gap,nodes,tieBreak1,tieBreak2,variables.gap,r.activity,conflict",
    "0,,optimal,200,201,1,1.0000,2.0000,0.005,1234,2.5,,3,6,",
  ]);
});

test.each([
  [{ progress: { objective: 7.5, violated: 310 } }, "2.4 s, 8,120 steps; objective 7.5, 310 bounds missed"],
  [{ nodes: 40, bound: 90 }, "2.4 s, 8,120 steps, 40 nodes; no point yet, bound 90"],
  [{ nodes: 40, objective: 100, bound: 98 }, "2.4 s, 8,120 steps, 40 nodes; best 100, bound 98, gap 2%"],
])("the progress of %j is a line", (parts, line) => {
  expect(describeProgress({ status: "searching", solveMs: 2400, steps: 8120, ...parts })).toBe(line);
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
