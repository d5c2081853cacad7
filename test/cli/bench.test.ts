import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { generate } from "../../src/scenarios/index.js";
import { root } from "../support/corpus.js";

const folder = mkdtempSync(join(tmpdir(), "lptrack-bench-"));
afterAll(() => rmSync(folder, { recursive: true }));

function bench(messages, ...flags) {
  writeFileSync(join(folder, "day.jsonl"), messages.map((message) => JSON.stringify(message)).join("\n"));
  const args = [join(root, "dist/cli/main.js"), "bench", "day.jsonl", "--warmup", "20", ...flags];
  return spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
}

const storm = [...generate("storm", { updates: 40 })];

test("all three levels measure every update, a later model too, as JSON and as a plot", () => {
  const { stdout, status } = bench(
    [...storm, storm[0]],
    "--json",
    "--budget",
    "none",
    "--rate",
    "500",
    "--plot",
    "p.svg",
  );
  expect(status).toBe(0);
  const rows = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(rows.map(({ level }) => level)).toEqual(["solver", "track", "socket"]);
  for (const { latencyMs, ...row } of rows) {
    expect(row).toMatchObject({ scenario: "day", updates: 41, deadlineMisses: 0, memoryBytes: expect.any(Number) });
    expect(latencyMs.p50).toBeGreaterThan(0);
    expect(latencyMs.max).toBeGreaterThanOrEqual(latencyMs.p99);
  }
  expect(readFileSync(join(folder, "p.svg"), "utf8")).toContain("day, socket");
});

test("the table has a row for each level asked for, over the first updates", () => {
  const { stdout } = bench(storm, "--levels", "solver", "--limit", "7");
  expect(stdout).toMatch(/day +│ solver +│ +7 │/);
  expect(stdout).toMatch(/update ms.*factors.*proof.*recoveries[^d]*day +│ +0\.\d+ │/);
  expect(stdout).not.toContain("socket");
});

test.each([
  [[storm[0]], [], "no updates to measure"],
  [[storm[0], { type: "update", variables: { nope: {} } }], [], "day.jsonl:2: variables.nope"],
  [storm, ["--levels", "pool"], "solver, track, socket"],
])("bad input is exit 2 with its cause (%#)", (messages, flags, cause) => {
  expect(bench(messages, ...flags)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(cause) });
});
