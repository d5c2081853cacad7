import { expect, test } from "vitest";
import { modelIndex, modelPath } from "../support/corpus.js";
import { jsonLines, lptrack, main, run, scratch } from "./run.js";

const file = scratch();

test("piped, the answer is one result message with the fields that were asked for", async () => {
  const { code, stdout, stderr } = await lptrack(["solve", "scenarios/plant.mps", "--fields", "duals"]);
  const [result, ...others] = jsonLines(stdout);
  expect([code, stderr, others, result.x]).toEqual([0, "", [], undefined]);
  expect(result).toMatchObject({ seq: 0, objective: expect.closeTo(2240, 6), duals: { labour: expect.closeTo(4, 6) } });
});

test("the table shows values, bounds and prices", async () => {
  const { stdout } = await lptrack(["solve", "scenarios/plant.lp", "--format", "table"]);
  expect(stdout).toContain("optimal: maximum 2240\n");
  expect(stdout).toMatch(/^shelves +20 +2 +20 +60 +2$/m);
  expect(stdout).toMatch(/^labour +450 +450 +4$/m);
});

test("numbers that span too much are named once, and an imprecise optimum says so", async () => {
  const input = "min\n buy - sell\nst\n margin: 3 buy - 3 sell >= 1\nbounds\n sell = 1125899906842624\nend";
  const { stdout, stderr } = await lptrack(["solve", "-", "--json"], { input });
  expect(stderr).toMatch(/^lptrack: warning: bounds range from 1 \("margin"\) to 1.1e15 \("sell"\), [^\n]*\n$/);
  expect(jsonLines(stdout)).toMatchObject([{ status: "optimal", imprecise: true }]);
});

test("--start sets the first point of the path, and a name in it may hold commas", async () => {
  const input = "max\n y\nst\n x[1,2] + 2 y <= 2\n 2 x[1,2] + y <= 2\nend";
  const args = ["solve", "-", "--json", "--method", "face", "--start", "x[1,2]=1, y=0", "--fields", "path"];
  const [{ path }] = jsonLines((await lptrack(args, { input })).stdout);
  expect(path.map((point) => point["x[1,2]"])).toEqual([1, expect.closeTo(2 / 3, 9), expect.closeTo(0, 9)]);
});

test.each([
  ["infeasible", "min\n x\nst\n low: x >= 2\n high: x <= 1\nend"],
  ["unbounded", "max\n x\nst\n x >= 2\nend"],
])("an %s model is an answer", async (status, input) => {
  const { code, stdout } = await lptrack(["solve", "-"], { input });
  expect([code, JSON.parse(stdout).status]).toEqual([0, status]);
});

const WHOLE = "max\n x + y\nst\n r: 2 x <= 7\n y <= 2\ngeneral\n x y\n";

test.each([
  ["LP", WHOLE],
  [
    "JSON",
    '{"sense":"max","variables":{"x":{"cost":1,"max":3.5,"integer":true},"y":{"cost":1,"max":2,"integer":true}}}',
  ],
])(
  "under --relax an answer for %s names what is fractional, and warnings stay off standard output",
  async (_, input) => {
    const { stdout, stderr } = await lptrack(["solve", "-", "--relax"], { input });
    expect(JSON.parse(stdout)).toMatchObject({ objective: 5.5, fractional: ["x"] });
    expect(stderr).toContain('warning: 1 relaxed variable is fractional: "x" = 3.5\n');
  },
);

test("a relaxed replay names what is fractional at each seq", async () => {
  const updates = file("sides.csv", "r.rhs\n8\n9\n");
  const { stdout, stderr } = await lptrack(["replay", "-", "--relax", "--updates", updates], { input: WHOLE });
  expect(jsonLines(stdout).map(({ fractional }) => fractional)).toEqual([["x"], undefined, ["x"]]);
  expect(stderr).toMatch(/at seq 0, 1 relaxed variable is fractional.*\n.*2 answers had/);
});

test("Ctrl-C ends a long search with the best there is", async () => {
  // Equations in binaries with large random coefficients: points that miss them are easy, and the proof is endless.
  let seed = 1;
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed % 100;
  };
  const names = Array.from({ length: 60 }, (_, k) => `b${k}`);
  const rows = Array.from({ length: 7 }, (_, k) => {
    const terms = Object.fromEntries(names.map((name) => [name, random()]));
    return [`r${k}`, { terms, equal: Object.values(terms).reduce((sum, value) => sum + value) >> 1, penalty: 1 }];
  });
  const variables = Object.fromEntries(names.map((name) => [name, { max: 1, integer: true }]));
  const model = file("split.json", JSON.stringify({ sense: "min", variables, constraints: Object.fromEntries(rows) }));
  // Standard error passes for a terminal, and Ctrl-C comes with the first line of progress that has a point.
  const terminal = file(
    "terminal.mjs",
    `const write = process.stderr.write.bind(process.stderr);
    let sent = false;
    Object.assign(process.stderr, { isTTY: true, write(text) {
      if (!sent && text.includes("best")) sent = process.kill(process.pid, "SIGINT");
      return write(text);
    } });`,
  );
  const { code, stdout, stderr } = await run(process.execPath, ["--import", terminal, main, "solve", model]);
  const result = JSON.parse(stdout);
  expect([code, result.status, Object.values(result.x).every(Number.isInteger)]).toEqual([0, "feasible", true]);
  expect(result.bound).toBeLessThan(result.objective);
  expect(stderr).toMatch(/ s, [\d,]+ steps, [\d,]+ nodes?; best \d+, bound .*, gap .*interrupted/s);
});

test.each([
  [["solve", "absent.lp"], "absent.lp: there is no such file"],
  [["solve", "scenarios/plant-readings.csv"], "--updates"],
  [["solve", "scenarios/plant.lp", "--budget", "soon"], "Expected milliseconds"],
  [["solve", "scenarios/plant.lp", "--fields", "dual"], 'did you mean "duals"'],
  [["solve", "scenarios/plant.lp", "--start", "chair=1"], 'did you mean "chairs"'],
  [["replay", "scenarios/plant.lp", "--format", "csv", "--fields", "path"], "does not fit"],
  [["solv"], "Did you mean solve"],
])("%j is bad input", async (args, message) => {
  expect(await lptrack(args)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test.each(["forplan", "e226", "lp_nguyen5"].filter((name) => name in modelIndex))(
  "%s is solved right",
  async (name) => {
    const { objective } = JSON.parse((await lptrack(["solve", modelPath(name), "--json"])).stdout);
    expect(objective / modelIndex[name].expected).toBeCloseTo(1, 7);
  },
);
