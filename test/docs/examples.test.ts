/**
 * Runs the examples of the manual. A block whose fence says `sh run`, `js run` or `ts run` runs in a folder of its own,
 * with the package installed and `scenarios/` at hand. The lines of a `text output` block right after it must be among
 * what it prints, with `…` for anything and any run of spaces for any other.
 */
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { lptrack, main, run, scratch } from "../cli/run.js";
import { root } from "../support/corpus.js";

const file = scratch();
const pages = [
  "README.md",
  "scenarios/README.md",
  ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`),
].filter((page) => page.endsWith(".md") && existsSync(join(root, page)));
const read = (page) => readFileSync(join(root, page), "utf8");

const EXAMPLE = /^```(sh|js|ts) run\n([\s\S]*?)^```$(?:\s*^```\w+ output\n([\s\S]*?)^```$)?/gm;
const examples = pages.flatMap((page) =>
  Array.from(read(page).matchAll(EXAMPLE), ({ 1: language, 2: code, 3: output = "", index, input }) => ({
    place: `${page}:${input.slice(0, index).split("\n").length}`,
    ...{ language, code, output },
  })),
);

const TSC = join(root, "node_modules/typescript/bin/tsc");
const RUNNERS = {
  sh: ["example.sh", "bash -euo pipefail example.sh"],
  js: ["example.mjs", "node example.mjs"],
  ts: [
    "example.mts",
    `node "${TSC}" --strict --module nodenext --target es2023 --types node --skipLibCheck example.mts && node example.mjs`,
  ],
};

function install(folder) {
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  symlinkSync(root, join(folder, "node_modules/lptrack"));
  for (const name of ["rxjs", "ws", "@types"])
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  const command = join(folder, "node_modules/.bin/lptrack");
  writeFileSync(command, `#!/bin/sh\nexec node "${main}" "$@"\n`);
  chmodSync(command, 0o755);
  cpSync(join(root, "scenarios"), join(folder, "scenarios"), { recursive: true });
  return [dirname(command), dirname(process.execPath), process.env.PATH].join(delimiter);
}

function patternOf(line) {
  const literal = line.trim().replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(literal.replaceAll("…", ".*").replace(/ +/g, " +"));
}

test.each(examples)("the example at $place runs", async ({ place, language, code, output }) => {
  const cwd = file(place.replace(/\W/g, "-"));
  const PATH = install(cwd);
  const [name, command] = RUNNERS[language];
  writeFileSync(join(cwd, name), code);
  const result = await run("bash", ["-c", command], { cwd, env: { ...process.env, PATH } });
  expect(result.code, result.stderr || result.stdout).toBe(0);
  for (const line of output.split("\n")) expect(result.stdout).toMatch(patternOf(line));
});

test("the page on the command names every command and every flag", async () => {
  const help = async (...command) => (await lptrack([...command, "--help"])).stdout;
  const commandsIn = (text) =>
    (text.split("Commands:")[1]?.split("\n\n")[0] ?? "").match(/(?<=^ {2})(?!help )\w+/gm) ?? [];
  const commands = commandsIn(await help());
  const kinds = commandsIn(await help("generate")).map((kind) => ["generate", kind]);
  const helps = await Promise.all([...commands.map((name) => [name]), ...kinds].map((command) => help(...command)));
  const flags = new Set(helps.flatMap((text) => text.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm)));
  const page = read("docs/command.md");
  expect(commands.filter((name) => !page.includes(`\n## ${name}\n`))).toEqual([]);
  expect([...flags].filter((flag) => !new RegExp(`${flag}(?![\\w-])`).test(page))).toEqual([]);
  expect(flags.size).toBeGreaterThan(50);
});
