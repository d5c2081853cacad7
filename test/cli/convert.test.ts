import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { highsAnswer } from "../files/highs.js";
import { jsonLines, lptrack, scratch } from "./run.js";

const file = scratch();
const SCENARIO = "test/files/fixtures/scenario-v1.jsonl";

test.each([
  ["0", 22],
  ["3", 43],
  ["last", 3],
])("the model at seq %s has the optimum %d", async (seq, optimum) => {
  const { stdout } = await lptrack(["convert", SCENARIO, "--seq", seq, "--format", "lp"]);
  expect(highsAnswer({ format: "lp", data: stdout })).toBe(optimum);
});

test("the output's name chooses its format and gzip", async () => {
  await lptrack(["convert", "scenarios/plant.lp", file("PLANT.MPS.GZ")]);
  expect(highsAnswer({ format: "mps", data: gunzipSync(readFileSync(file("PLANT.MPS.GZ"))) })).toBeCloseTo(2240, 6);
});

test("a model and its table become one scenario", async () => {
  await lptrack([
    "convert",
    "scenarios/plant.lp",
    file("shift.jsonl"),
    "--updates",
    "scenarios/plant-readings.csv",
    "--seq",
    "9",
  ]);
  const messages = jsonLines(readFileSync(file("shift.jsonl"), "utf8"));
  expect(messages).toHaveLength(22);
  expect(messages.slice(0, 2)).toMatchObject([
    { type: "model", t: 9000 },
    { type: "update", t: 10_000, constraints: { labour: { max: 380 } } },
  ]);
});

test("a failure half-way leaves the file that was there", async () => {
  const output = file("kept.jsonl", "precious");
  const { code } = await lptrack(["convert", "-", output], { input: '{"sense":"max"}\n{"variables":{"x":{}}}' });
  expect([code, readFileSync(output, "utf8")]).toEqual([2, "precious"]);
  expect(readdirSync(dirname(output)).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});

test.each([
  [[SCENARIO, "--seq", "7"], 2, "ends at seq 6"],
  [[SCENARIO, file("model.xlsx")], 2, "give --format"],
  [[SCENARIO, file("absent/model.lp")], 2, "no such file or folder"],
  [
    [file("huge.json", '{"sense":"max","variables":{"x":{"min":1e25}}}'), "--format", "mps"],
    0,
    '"x" has a bound of 1e20',
  ],
])("what cannot be written as asked is said (%#)", async (args, code, message) => {
  expect(await lptrack(["convert", ...args])).toMatchObject({ code, stderr: expect.stringContaining(message) });
});

test("--gap goes into the model, and LP is said to lose it and the tie-breaks", async () => {
  const input = '{"sense":"min","variables":{"x":{"integer":true}},"tieBreaks":[{"maximize":{"x":1}}]}';
  const kept = await lptrack(["convert", "-", "--gap", "0.02"], { input });
  expect([JSON.parse(kept.stdout).gap, kept.stderr]).toEqual([0.02, ""]);
  const { stdout, stderr } = await lptrack(["convert", "-", "--format", "lp"], { input: kept.stdout });
  expect(stdout).toContain("Generals\n x\n");
  expect(stderr).toMatch(/cannot hold tieBreaks.*\n.*give --gap 0.02/);
});
