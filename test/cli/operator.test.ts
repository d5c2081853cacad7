import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { readableLogLine } from "../../src/cli/readable-log.js";
import { LiveTable } from "../../src/cli/result-table.js";
import { inNaturalOrder } from "../../src/model/natural-order.js";
import { eventually, launch, Peer, serve } from "../feed/rig.js";
import { jsonLines, lptrack, main, scratch } from "./run.js";

const file = scratch();
const asLines = (...messages) => messages.map((message) => `${JSON.stringify(message)}\n`).join("");

/** At the optimum, 25, `x_1` is 3 and `x_10` is 9, which is 2 over the soft `cap`. */
const MODEL = {
  type: "model",
  sense: "max",
  variables: { x_1: { cost: 1, min: 3 }, x_10: { cost: 3, max: 9 }, x_2: { cost: 2, max: 9 } },
  constraints: {
    cap: { terms: { x_1: 1, x_2: 1, x_10: 1 }, max: 10, penalty: 2.5 },
    hard: { terms: { x_1: 1, x_2: 1 }, max: 8 },
  },
};
const TOO_TIGHT = { constraints: { hard: { max: 1 } } };
const model = file("model.json", asLines(MODEL));

describe("solve", () => {
  test("the table has numbered names in order, violations and ranges", async () => {
    const { stdout } = await lptrack(["solve", model, "--format", "table"]);
    expect(stdout).toMatch(/^x_1 .*\nx_2 .*\nx_10 /m);
    expect(stdout).toMatch(/penalty +violation\ncap +12 +10 +2.5 +2.5 +2\n/);
    expect(stdout).toMatch(/for a cost of +from +to\nx_1 +-inf +2.5\n/);
    expect(stdout).toMatch(/for a bound of +from +to\n.*\nhard +3 +inf\n/);
  });

  test("an infeasible model gets its shortfall", async () => {
    const input = JSON.stringify(MODEL).replace('"max":8', '"max":1');
    const { stdout } = await lptrack(["solve", "-", "--format", "table"], { input });
    expect(stdout).toMatch(/misses 1 constraint by 2 in all\n\n.*violation\nhard +3 +1 +2\n/);
  });

  test("only the chosen names come, and a pattern that matches none is named", async () => {
    const choice = ["--variables", "x_1*", "--variables", "y_2", "--constraints", "hard", "--final", "--budget", "0"];
    const { stdout, stderr } = await lptrack(["solve", model, "--fields", "x,ranges", ...choice]);
    const { x, ranges } = JSON.parse(stdout);
    expect([x, ranges]).toEqual([
      { x_1: 3, x_10: 9 },
      { costs: { x_1: [null, 2.5], x_10: [2.5, null] }, bounds: { hard: [3, null] } },
    ]);
    expect(stderr).toContain('--variables: no name matches "y_2"; did you mean "x_2"?');
  });
});

test("replay's CSV has one header with violations, ranges and shortfalls for the chosen names", async () => {
  const table = file("updates.csv", "t,hard.max,hard.penalty\n1,1,\n2,,40");
  const args = ["--updates", table, "--format", "csv", "--fields", "x,ranges,shortfall", "--variables", "x_1"];
  const rows = parse((await lptrack(["replay", model, ...args])).stdout, { columns: true });
  expect(rows).toMatchObject([
    { x_1: "3", "x_1.costLow": "", "x_1.costHigh": "2.5", "cap.violation": "2", "hard.violation": "0" },
    { status: "infeasible", x_1: "", "x_1.nearest": "3", "hard.shortfall": "2", "cap.violation": "" },
    { objective: "-55", "hard.shortfall": "", "hard.violation": "2" },
  ]);
  expect(Object.keys(rows[0]).filter((heading) => heading.startsWith("x_2"))).toEqual([]);
});

test("a table after the model is sent to --updates", async () => {
  const { code, stderr } = await lptrack(["serve", "plant.lp", "readings.csv"]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("lptrack serve plant.lp --updates readings.csv")]);
});

test("watch and record say that they wait and name the nearest feed, then follow the chosen names", async () => {
  const server = await serve({ readToken: "r", publishToken: "p" });
  const publish = async (feed, ...messages) => {
    const peer = await Peer.open(`${server.feed(feed)}?token=p`);
    for (const message of messages) await peer.resultAt((await peer.ask({ type: "update", ...message })).seq);
  };
  await Promise.all([publish("plant", MODEL), publish("grid", MODEL)]);
  const start = (...args) =>
    launch(process.execPath, [main, ...args, server.feed("plnat")], { env: { LPTRACK_READ_TOKEN: "r" } });
  const watch = start("watch", "--format", "csv", "--variables", "x_10", "--fields", "x,shortfall", "--count", "2");
  const record = start("record", "--count", "2");
  const notice = 'waiting for the feed "plnat", which has no model yet; the nearest feed that has one is "plant"';
  await eventually(() => expect([watch.stderr, record.stderr]).toEqual(Array(2).fill(`lptrack: ${notice}\n`)));

  await publish("plnat", MODEL);
  await eventually(() => expect(watch.stdout).toContain("optimal"));
  await publish("plnat", TOO_TIGHT);
  expect([await watch.exited, await record.exited]).toEqual([0, 0]);
  expect(parse(watch.stdout, { columns: true })).toMatchObject([
    { seq: "0", x_10: "9", "cap.violation": "2" },
    { seq: "1", x_10: "", "hard.shortfall": "2" },
  ]);
  expect(watch.stdout).not.toMatch(/x_2,|\.dual/);
  expect([jsonLines(record.stdout).length, record.stderr]).toEqual([
    2,
    expect.stringContaining("recorded 1 model and 1 update (seq 0 to 1, over"),
  ]);
});

test("watch shows the fields that its address asks for", async () => {
  const server = await serve();
  await server.post("/feeds/default", MODEL);
  const { stdout } = await lptrack([
    "watch",
    server.feed("default", "fields=duals"),
    "--format",
    "csv",
    "--count",
    "1",
  ]);
  expect(parse(stdout, { columns: true })).toMatchObject([{ "cap.dual": "2.5" }]);
});

describe("a live table", () => {
  const result = (seq, rest) => ({ seq, status: "optimal", objective: 1, steps: 1, latencyMs: 1, ...rest });
  function linesOf(results) {
    let text = "";
    const table = new LiveTable({ columns: 120, rows: 24, write: (piece) => (text += piece) }, true);
    for (const each of results) table.show(each);
    table.close();
    return text.split("\n");
  }

  test("has one header, however long it grows and although its names come and go", () => {
    const lines = linesOf(
      Array.from({ length: 100 }, (_, k) => result(k, { t: k ? 2e12 : undefined, x: { [`x_${k}`]: 5 } })),
    );
    expect(lines.filter((line) => line.includes("status"))).toEqual([lines[0]]);
    expect(lines[1].indexOf("optimal")).toBe(lines[100].indexOf("optimal"));
    expect(lines[100]).toMatch(/ x_99=5$/);
  });

  test("gives each field a share of the room", () => {
    const many = Object.fromEntries(Array.from({ length: 40 }, (_, k) => [`v${k}`, 1]));
    const [header, row] = linesOf([
      result(0, { x: many, duals: { a: 2 }, ranges: { costs: {}, bounds: { a: [null, 7] } } }),
    ]);
    expect([header, row]).toEqual([
      expect.stringMatching(/v0 .* a.dual +a.boundRange$/),
      expect.stringMatching(/2 +-inf…7$/),
    ]);
  });
});

test("numbered names count up within their series", () => {
  expect(inNaturalOrder(["b_10", "z", "b_2", "f[2,1]", "f[1,10]", "a", "f[1,9]"]).join(" ")).toBe(
    "b_2 b_10 z f[1,9] f[1,10] f[2,1] a",
  );
});

test("a log line is readable, and cannot steer a terminal", () => {
  const line = {
    level: 40,
    time: 0,
    pid: 1,
    hostname: "h",
    msg: "slow\x1b",
    feed: "a b",
    ms: 3,
    err: { message: "full" },
  };
  expect(readableLogLine(JSON.stringify(line))).toMatch(/^\d\d:\d\d:00 warn {2}slow\\u001b: full feed="a b" ms=3\n$/);
});
