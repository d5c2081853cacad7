import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/corpus.js";
import { main, run, scratch } from "./run.js";

const file = scratch();
const HOOK = `import { writeSync } from "node:fs";
export function load(url, context, next) { writeSync(2, url + "\\n"); return next(url, context); }`;

/** The modules that a command loads: ours by their path, and others by their package. */
async function loadedBy(...args) {
  file("hook.mjs", HOOK);
  const register = file(
    "register.mjs",
    'import { register } from "node:module"; register("./hook.mjs", import.meta.url);',
  );
  const { code, stderr } = await run(process.execPath, ["--import", register, main, ...args]);
  expect(code, stderr).toBe(0);
  const urls = stderr.split("\n").filter((line) => line.startsWith("file:"));
  return [...new Set(urls.map((url) => /node_modules\/([^/]+)/.exec(url)?.[1] ?? url.split("/dist/").at(-1)))].sort();
}

test("solve loads a few files, which hold nothing of feeds, tables or training", async () => {
  expect(await loadedBy("solve", "scenarios/plant.lp", "--format", "table")).toEqual([
    "cli/main.js",
    "cli/solve.js",
    "commander",
    "fastest-levenshtein",
    "files/file-error.js",
    "kernels.js",
    "model/errors.js",
  ]);
  const bundled = readFileSync(join(root, "dist/cli/solve.js"), "utf8").match(/(?<=^\/\/ dist\/).*/gm);
  expect(bundled).toContain("solver/solver.js");
  expect(bundled.filter((path) => /^(feed|learn|scenarios|bench|tracker\/pool|files\/tables)\//.test(path))).toEqual(
    [],
  );
});

test("replay loads no other command", async () => {
  const loaded = await loadedBy("replay", "scenarios/plant.lp");
  expect(loaded).toContain("cli/replay.js");
  expect(
    loaded.filter((path) => /^(cli\/(solve|serve|train)\.js|feed\/|scenarios\/|ws|rxjs|pino|zod)/.test(path)),
  ).toEqual([]);
});
