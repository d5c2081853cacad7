import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { jsonLines, run, scratch } from "../cli/run.js";
import { chromiumPath, launchChromium, NO_CHROMIUM } from "../support/chromium.js";
import { root } from "../support/corpus.js";
import { spawnServer } from "../support/serve.js";

const path = scratch();
/** What `npm run` sets for this project must not steer npm in other folders. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|GIT_(DIR|INDEX|WORK))/.test(name),
  ),
);

async function succeed(cwd, program, ...args) {
  const { code, stdout, stderr } = await run(program, args, { cwd, env, timeout: 600_000 });
  expect(code, `${program} ${args.join(" ")}\n${stdout.slice(-4000)}${stderr}`).toBe(0);
  return stdout;
}

/** Packing and installing both rebuild dist, so each works on a copy of the sources. */
function copySources(name) {
  const isSource = (file) => !["node_modules", "dist", ".git"].includes(relative(root, file));
  cpSync(root, path(name), { recursive: true, filter: isSource });
  return path(name);
}

const SOURCES = {
  async "npm pack"() {
    const copy = copySources("packed");
    symlinkSync(join(root, "node_modules"), join(copy, "node_modules"), "junction");
    await succeed(copy, "npm", "pack");
    return join(
      copy,
      readdirSync(copy).find((file) => file.endsWith(".tgz")),
    );
  },
  async "a git URL"() {
    const copy = copySources("repository");
    const settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"];
    const git = (...args) => succeed(copy, "git", ...settings.flatMap((setting) => ["-c", setting]), ...args);
    await git("init", "--quiet");
    await git("add", "--all");
    await git("commit", "--quiet", "--message", "Sources");
    return `git+${pathToFileURL(copy)}`;
  },
};

// The spaces in these folders' names are part of the test.
const folderFor = (source) => path(`from ${source}`);

async function install(source) {
  const folder = folderFor(source);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  await succeed(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", await SOURCES[source]());
}

beforeAll(async () => {
  const outcomes = await Promise.allSettled(Object.keys(SOURCES).map(install));
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
});

test("both ways install the same files, and neither sources nor tests", () => {
  const [packed, cloned] = Object.keys(SOURCES).map((source) =>
    readdirSync(join(folderFor(source), "node_modules/lptrack"), { recursive: true }).sort(),
  );
  expect(cloned).toEqual(packed);
  expect(packed).toEqual(expect.arrayContaining(["LICENSE", "networks/faces.json", "docs/dashboard.md"]));
  expect(packed.filter((file) => /^(src|test|bench|scripts)\b/.test(file))).toEqual([]);
});

describe.each(Object.keys(SOURCES))("installed from %s", (source) => {
  const folder = folderFor(source);
  const bin = join(folder, "node_modules/.bin/lptrack");
  const scenario = (name) => `node_modules/lptrack/scenarios/${name}`;
  const replay = async (...args) => jsonLines(await succeed(folder, bin, "replay", ...args));

  async function withServer(args, use) {
    const server = await spawnServer(bin, args, { cwd: folder });
    try {
      await use(server);
    } finally {
      expect(await server.stop()).toBe(0);
    }
  }

  /** Compiles one of the user's programs, checking every declaration file that it reaches. */
  async function compile(name, options) {
    cpSync(join(root, "test/package/consumer", name), join(folder, name));
    const compilerOptions = { strict: true, skipLibCheck: false, target: "ES2022", ...options };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files: [name] }));
    await succeed(folder, process.execPath, join(root, "node_modules/typescript/bin/tsc"));
  }

  test("replay answers a model and its spreadsheet", async () => {
    const results = await replay(scenario("plant.lp"), "--updates", scenario("plant-readings.csv"));
    const rows = readFileSync(join(folder, scenario("plant-readings.csv")), "utf8")
      .trim()
      .split("\n");
    expect(results.map((result) => result.status)).toEqual(rows.map(() => "optimal"));
    // By duality: wood is worth 1 a unit, labour 4, and the room for shelves 2.
    expect(results[0].objective).toBeCloseTo(400 * 1 + 450 * 4 + 20 * 2, 6);
  });

  test("the neural method takes steps of its own to the same optima", async () => {
    const [exact, neural] = await Promise.all(
      ["edge", "neural"].map((method) => replay(scenario("polytope.jsonl"), "--method", method)),
    );
    expect(neural).toHaveLength(exact.length);
    for (const [seq, result] of neural.entries()) expect(result.objective).toBeCloseTo(exact[seq].objective, 5);
    expect(neural.some((result) => result.networkSteps > 0)).toBe(true);
  });

  test("serve has the dashboard's files and the licences of what they bundle", () =>
    withServer([], async ({ dashboard }) => {
      const text = async (file) => (await fetch(dashboard + file)).text();
      expect(await text("")).toContain('src="main.js"');
      expect(await text("main.js")).toContain("see licenses.txt");
      expect(await text("licenses.txt")).toMatch(/^rxjs [\s\S]+Apache License[\s\S]+^uplot [\s\S]+Leon Sorokin/m);
    }));

  test("the dashboard shows a scenario that is solved by the network on the pool", async ({ skip }) => {
    skip(!chromiumPath, NO_CHROMIUM);
    await withServer([scenario("polytope.jsonl"), "--loop", "--method", "neural"], async ({ dashboard }) => {
      const browser = await launchChromium();
      try {
        const page = await browser.newPage();
        await page.goto(dashboard);
        await page.locator(".headline [data-status=optimal]").waitFor();
        await page.locator("[data-picture=relief]").waitFor();
        expect(await page.locator(".variables tbody .name").allTextContents()).toEqual(["x", "y", "z"]);
      } finally {
        await browser.close();
      }
    });
  });

  test("a typed import of the library compiles and runs", async () => {
    const nodeTypes = { types: ["node"], typeRoots: [join(root, "node_modules/@types")] };
    await compile("library.ts", { module: "NodeNext", lib: ["ES2022"], ...nodeTypes });
    const output = JSON.parse(await succeed(folder, process.execPath, "library.js"));
    const objective = expect.closeTo(45 * 30, 6);
    expect(output).toEqual({ variables: 3, refusal: "variables.chairs.cost", isSolved: false, objective });
  });

  test("a typed import of the client compiles for a browser, and runs", async () => {
    await compile("client.ts", { module: "ESNext", moduleResolution: "Bundler", lib: ["ES2022", "DOM"], types: [] });
    await withServer([], async ({ feed }) => {
      const script = `import { optimumAfterChange } from "./client.js";
        console.log((await optimumAfterChange(process.argv[1])).objective);`;
      expect(await succeed(folder, process.execPath, "--input-type=module", "--eval", script, feed)).toBe("15\n");
    });
  });

  test("a bundler takes the client for a browser with no further settings", async () => {
    const { build } = await import("esbuild");
    const stdin = { contents: 'export * from "lptrack/client";', resolveDir: folder };
    const { metafile } = await build({ stdin, bundle: true, write: false, platform: "browser", metafile: true });
    expect(Object.keys(metafile.inputs).filter((file) => /piscina|tensorflow|ws\/lib/.test(file))).toEqual([]);
  });

  test("every schema can be imported by its name", async () => {
    const names = readdirSync(join(folder, "node_modules/lptrack/dist/schemas"));
    expect(names.length).toBeGreaterThanOrEqual(3);
    const script = `for (const name of process.argv.slice(1)) console.log(require("lptrack/schemas/" + name).$schema);`;
    const lines = (await succeed(folder, process.execPath, "--input-type=commonjs", "--eval", script, ...names)).trim();
    expect(lines.split("\n")).toEqual(names.map(() => expect.stringContaining("json-schema.org")));
  });
});
