import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { Pace } from "../../src/cli/pace.js";
import { corpus, root, scenarioNames, scenarioPath } from "../support/corpus.js";
import { jsonLines, lptrack, main, run, scratch } from "./run.js";

const file = scratch();
const FIXTURE = join(root, "test/files/fixtures/scenario-v1.jsonl");
const [MODEL] = readFileSync(FIXTURE, "utf8").split("\n");

/** Checking a result takes far longer than solving for it, so a usual run takes the start of each scenario. */
function startOf(name) {
  if (process.env.LPTRACK_THOROUGH) return scenarioPath(name);
  const lines = gunzipSync(readFileSync(scenarioPath(name)))
    .toString()
    .trim()
    .split("\n");
  const expected = JSON.parse(readFileSync(scenarioPath(name).replace(".jsonl.gz", ".expected.json"), "utf8"));
  const count = Math.ceil(lines.length / 8);
  file(`${name}.expected.json`, JSON.stringify(expected.slice(0, count)));
  return file(`${name}.jsonl`, lines.slice(0, count).join("\n"));
}

describe.each(scenarioNames)("%s", { timeout: 240_000 }, (name) => {
  test.each([
    ["", ""],
    ["--budget 0.2", "--anytime"],
  ])("passes the independent check with the flags %j", async (flags, checkFlags) => {
    const script = `set -o pipefail; "$0" "$1" replay "$2" ${flags} | "$0" "$3" "$2" ${checkFlags}`;
    const args = [process.execPath, main, startOf(name), join(corpus, "check.mjs")];
    expect(await run("bash", ["-c", script, ...args])).toEqual({
      code: 0,
      stdout: expect.stringMatching(/^(\d+) of \1 answered, 0 wrong\n$/),
      stderr: "",
    });
  });
});

test("a version 1 scenario is answered seq by seq, through a later model", async () => {
  const { code, stdout } = await lptrack(["replay", FIXTURE]);
  expect(code).toBe(0);
  expect(jsonLines(stdout)).toMatchObject([
    { type: "result", seq: 0, status: "optimal", objective: 22, x: { x: 4, y: 5 } },
    { seq: 1, t: 10, objective: 24 },
    { seq: 2, objective: 29 },
    { seq: 3, objective: 43 },
    { seq: 4, status: "infeasible", conflict: { constraints: ["steel"], variables: ["z"] } },
    { seq: 5, status: "unbounded" },
    { seq: 6, t: 60, objective: 3, x: { w: 1.5 } },
  ]);
});

test("with a budget, a late answer is followed by the final one", async () => {
  const input = (await lptrack(["generate", "drift", "--variables", "300", "--constraints", "200", "--updates", "3"]))
    .stdout;
  const [unhurried, hurried] = await Promise.all(
    ["none", "0"].map(async (budget) =>
      jsonLines((await lptrack(["replay", "-", "--budget", budget], { input })).stdout),
    ),
  );
  expect(unhurried.map((result) => result.status)).toEqual(Array(4).fill("optimal"));
  expect(hurried[0]).toMatchObject({ seq: 0, status: expect.stringMatching(/searching|feasible/) });
  expect(hurried.filter((result) => result.status === "optimal")).toMatchObject(
    unhurried.map(({ seq, objective }) => ({ seq, objective: expect.closeTo(objective, 4) })),
  );
});

test.each([
  ["messages", ["-"], `${MODEL}\n`, '{"variables":{"x":{"max":6}}}\n'],
  ["a table", [file("model.json", MODEL), "--updates", "-"], "x.max\n", "6\n"],
])("%s on standard input get each answer before more is sent", async (_, args, first, second) => {
  const child = spawn(process.execPath, [main, "replay", ...args]);
  const closed = once(child, "close");
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const objectives = [];
  for (const text of [first, second]) {
    child.stdin.write(text);
    objectives.push(JSON.parse((await lines.next()).value).objective);
  }
  child.stdin.end();
  expect([objectives, (await closed)[0]]).toEqual([[22, 26], 0]);
});

test("a refused update stops the replay with its place, after the results before it", async () => {
  const path = file("typo.jsonl", `${MODEL}\n\n{"constraints":{"labor":{"max":1}}}\n{}\n`);
  const { code, stdout, stderr } = await lptrack(["replay", path]);
  expect([code, jsonLines(stdout).length]).toEqual([2, 1]);
  expect(stderr).toBe(
    `lptrack: ${path}:3: constraints.labor: there is no constraint "labor"; did you mean "labour"?\n`,
  );
});

test("a reader that leaves early is no fault", async () => {
  const script = 'set -o pipefail; "$0" "$1" generate storm --updates 1e9 | "$0" "$1" replay - | head -n 1';
  const { code, stdout, stderr } = await run("bash", ["-c", script, process.execPath, main]);
  expect([code, jsonLines(stdout).length, stderr]).toEqual([0, 1, ""]);
});

describe("the pace", () => {
  const dueTimes = (speed, times) => {
    const pace = new Pace(speed, () => 1000);
    return times.map((t) => pace.dueTime(t) - 1000);
  };

  test("follows t, divided by the speed", () => expect(dueTimes(2, [undefined, 100, 300])).toEqual([0, 50, 150]));
  test("does not wait for a wall clock's zero", () =>
    expect(dueTimes(1, [undefined, 2e12, 2e12 + 5])).toEqual([0, 0, 5]));
  test("goes on where t is missing or goes back", () =>
    expect(dueTimes(1, [50, 60, undefined, 0, 7])).toEqual([0, 10, 10, 10, 17]));

  test("holds a replay back", async () => {
    const started = performance.now();
    const { stdout } = await lptrack(["replay", "-", "--speed", "2"], { input: `${MODEL}\n{"t":2000}` });
    expect(jsonLines(stdout)).toHaveLength(2);
    expect(performance.now() - started).toBeGreaterThan(1000);
  });
});

describe("--format csv", () => {
  const table = async (args, options) => (await lptrack(["replay", ...args, "--format", "csv"], options)).stdout;

  test("has one header, with the names that come later too", async () => {
    const rows = parse(await table([FIXTURE, "--fields", "x,duals"]), { columns: true });
    expect(rows).toHaveLength(7);
    expect(rows[0]).toMatchObject({ seq: "0", status: "optimal", objective: "22", x: "4", z: "", "labour.dual": "1" });
    expect(rows[4]).toMatchObject({ t: "40", x: "", conflict: "steel | variables.z" });
    expect(rows[6]).toMatchObject({ x: "", w: "1.5" });
  });

  test("repeats the header for new names on a stream, which cannot be read ahead", async () => {
    const text = await table(["-"], { input: readFileSync(FIXTURE) });
    expect(text.match(/(?<=latencyMs,).*(?=,conflict)/g)).toEqual(["x,y", "x,y,z", "x,y,z,w"]);
  });

  test("keeps names from being run as formulas, and numbers as numbers", async () => {
    const names = ["=1+1", "+a", "-a", "@a", " =a", "a;=b", 'a,"b"\nc', "status", "Käse"];
    const variables = Object.fromEntries(names.map((name) => [name, { cost: 1, min: -2 }]));
    const text = await table(["-"], { input: JSON.stringify({ sense: "min", variables }) });
    const [header, row] = parse(text, { bom: true });
    expect(header.slice(8, -1)).toEqual([
      "'=1+1",
      "'+a",
      "'-a",
      "'@a",
      "' =a",
      "a;'=b",
      'a,"b"\nc',
      "variables.status",
      "Käse",
    ]);
    expect([text[0], ...row.slice(8, -1)]).toEqual(["\ufeff", ...names.map(() => "-2")]);
  });

  test("answers a model and its readings, with upper-case extensions", async () => {
    const model = file("PLANT.LP", readFileSync(join(root, "scenarios/plant.lp")));
    const readings = file("SHIFT.CSV", "Shift 1\r\nt;wood.rhs\r\n01.03.2024 08:00;399,5\r\n");
    const rows = parse(await table([model, "--updates", readings]), { columns: true, cast: true });
    expect(rows).toMatchObject([
      { objective: expect.closeTo(2240, 6) },
      { t: Date.parse("2024-03-01T08:00Z"), objective: expect.closeTo(2239.5, 6) },
    ]);
  });
});
