/**
 * Runs the examples of the manual. A block whose fence says `sh run`, `js run` or `ts run` runs in a folder of its own,
 * with the package installed and `scenarios/` at hand. The lines of a `text output` block right after it must be among
 * what it prints, with `…` for anything and any run of spaces for any other. The `ts` blocks, and the `js` blocks of the
 * README, must also compile as strict TypeScript.
 */
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import { lptrack, main, run, scratch } from "../cli/run.js";
import { compile, linkPackage } from "../support/consumer.js";
import { root } from "../support/corpus.js";
import { spawnServer } from "../support/serve.js";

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

const NODE = ["example.mjs", "node example.mjs"];
const RUNNERS = { sh: ["example.sh", "bash -euo pipefail example.sh"], js: NODE, ts: NODE };

function install(folder) {
  linkPackage(folder);
  mkdirSync(join(folder, "node_modules/.bin"));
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
  writeFileSync(
    join(cwd, name),
    language === "ts" ? transformSync(code, { loader: "ts", target: "node20" }).code : code,
  );
  const result = await run("bash", ["-c", command], { cwd, env: { ...process.env, PATH } });
  expect(result.code, result.stderr || result.stdout).toBe(0);
  for (const line of output.split("\n")) expect(result.stdout).toMatch(patternOf(line));
});

test("the tutorial's steps run in order", async () => {
  const cwd = file("tutorial");
  const env = { ...process.env, PATH: install(cwd), no_proxy: "127.0.0.1" };
  const steps = [
    ...read("docs/tutorial.md").matchAll(/^```sh\n([\s\S]*?)^```$(?:\s*^```text output\n([\s\S]*?)^```$)?/gm),
  ];
  expect(steps).toHaveLength(4);
  let server = null;
  try {
    for (const [, code, output] of steps) {
      const served = /^lptrack serve (\S+)/.exec(code)?.[1];
      if (served) server = await spawnServer(main, [served], { cwd });
      else {
        const local = server ? code.replace("127.0.0.1:8080", new URL(server.feed).host) : code;
        const result = await run("bash", ["-ec", local], { cwd, env });
        expect(result.code, result.stderr).toBe(0);
        for (const line of output.split("\n")) expect(result.stdout).toMatch(patternOf(line));
      }
    }
  } finally {
    await server?.stop();
  }
});

test("every link leads to a file and a heading, and the index to every page", () => {
  const prose = (page) => read(page).replace(/^```[\s\S]*?^```$/gm, "");
  const anchorsIn = (page) =>
    Array.from(prose(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const linksIn = (page) =>
    Array.from(prose(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g), ([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    }));
  const isBroken = ({ target, anchor }) =>
    !existsSync(join(root, target)) || (anchor && !anchorsIn(target).includes(anchor));
  expect(pages.flatMap(linksIn).filter(isBroken)).toEqual([]);
  const indexed = linksIn("docs/README.md").map(({ target }) => target);
  expect(pages.filter((page) => !page.endsWith("README.md") && !indexed.includes(page))).toEqual([]);
});

test("the examples compile as TypeScript", async () => {
  const folder = file("typed");
  linkPackage(folder);
  const typed = examples.filter(
    ({ place, language }) => language === "ts" || (language === "js" && place.startsWith("README")),
  );
  const names = typed.map(({ place }) => `${place.replace(/\W/g, "-")}.ts`);
  for (const [k, { code }] of typed.entries()) writeFileSync(join(folder, names[k]), code);
  expect(names.filter((name) => name.startsWith("README"))).not.toEqual([]);
  expect(await compile(folder, names, { target: "ES2023", skipLibCheck: true })).toBe("");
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
