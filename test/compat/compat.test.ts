/**
 * Programs written against a release must compile and run as they did then: those in `programs/` against 5905f8d, and
 * those in `9f8eab9/` against that one. Change nothing there, since a failure here is a break for a user.
 * `LPTRACK_PACKAGE=FOLDER` runs them on another build, such as a release.
 */
import { cpSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { run, scratch } from "../cli/run.js";
import { compile, linkPackage } from "../support/consumer.js";
import { root } from "../support/corpus.js";
import { spawnServer } from "../support/serve.js";

const built = resolve(root, process.env.LPTRACK_PACKAGE ?? ".");
const bin = join(built, "dist/cli/main.js");
const folder = scratch()("project");
let complaints = "";
let server = null;

beforeAll(async () => {
  linkPackage(folder, built);
  cpSync(join(root, "test/compat/programs"), folder, { recursive: true });
  cpSync(join(root, "test/compat/9f8eab9"), join(folder, "9f8eab9"), { recursive: true });
  const sources = [".", "9f8eab9"]
    .flatMap((release) => readdirSync(join(folder, release)).map((file) => join(release, file)))
    .filter((file) => file.endsWith(".ts"));
  complaints = await compile(folder, sources, { skipLibCheck: true, noImplicitOverride: true });
  const flags = ["--updates", "readings.csv", "--loop", "--budget", "500", "--threads", "2", "--data", "journal"];
  server = await spawnServer(
    bin,
    ["plant.lp", ...flags, "--read-token-file", "read.txt", "--publish-token-file", "publish.txt"],
    { cwd: folder },
  );
});

afterAll(async () => expect(await server?.stop()).toBe(0));

test("their types still hold", () => expect(complaints).toBe(""));

const PROGRAMS = [
  ...["library", "client", "socket", "routes", "commands", "flags"],
  ...["library", "client", "socket", "routes", "commands", "stored"].map((name) => `9f8eab9/${name}`),
];

test.each(PROGRAMS)("%s.ts still runs", async (name) => {
  const env = { ...process.env, LPTRACK_BIN: bin, SERVER: new URL(server.feed).host };
  const { code, stdout, stderr } = await run(process.execPath, [`${name}.js`], { cwd: folder, env });
  expect({ code, stdout }, stderr).toEqual({ code: 0, stdout: "done\n" });
});
