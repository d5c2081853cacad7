import { expect, test } from "vitest";
import { generate } from "../../src/scenarios/index.js";
import { eventually, expectRight, labour, launch, Peer, plant, serve, serveProcess } from "../feed/rig.js";
import { jsonLines, lptrack, main, scratch } from "./run.js";

const file = scratch();
const asLines = (messages) => messages.map((message) => `${JSON.stringify(message)}\n`).join("");
const scenario = [...generate("grid", { buses: 12, updates: 60, trips: 0.2 })];

test("serve plays a file, and watch prints its results as JSON Lines until it is stopped", async () => {
  const server = await serveProcess([file("grid.jsonl", asLines(scenario)), "--speed", 100]);
  const watch = launch(process.execPath, [main, "watch", server.feed(), "--fields", "duals"]);
  await eventually(() => expect(watch.stdout).toMatch(/"seq":60.*\n/));
  expect(await watch.stop("SIGINT")).toBe(0);
  const last = jsonLines(watch.stdout).at(-1);
  expectRight(last, scenario);
  expect([typeof last.duals, last.x]).toEqual(["object", undefined]);
  expect(jsonLines((await lptrack(["watch", server.url, "--count", "1"])).stdout)).toMatchObject([{ seq: 60 }]);
});

test("publish names the line of a refused update, sends the rest, and exits 2", async () => {
  const server = await serve();
  const input = asLines([plant, labour("many"), labour(20)]);
  const { code, stdout, stderr } = await lptrack(["publish", server.feed()], { input });
  expect([code, jsonLines(stdout).map(({ seq }) => seq)]).toEqual([2, [0, 1]]);
  expect(stderr).toMatch(/:2: constraints.labour.max: expected.*\n.*1 refused, 2 accepted/);
});

test("publish keeps the recorded pace with --speed", async () => {
  const server = await serve();
  const paced = file("paced.jsonl", asLines([plant, labour(20, { t: 0 }), labour(30, { t: 1e9 })]));
  const job = launch(process.execPath, [main, "publish", server.feed(), paced, "--speed", "1"]);
  await eventually(() => expect(job.stdout).toContain('"seq":1'));
  expect((await server.http("/feeds/default")).json.seq).toBe(1);
  expect((await lptrack(["publish", server.feed(), paced, "--speed", "1e8"])).code).toBe(0);
});

test("publish stops at once without the right token, although its input stays open", async () => {
  const server = await serve({ publishToken: "p", publicRead: true });
  const job = launch(process.execPath, [main, "publish", server.feed()]);
  expect([await job.exited, job.stderr]).toEqual([2, expect.stringContaining("LPTRACK_PUBLISH_TOKEN")]);
  const withToken = ["publish", server.feed(), "--token-file", file("token", "p\n")];
  expect((await lptrack(withToken, { input: asLines([plant]) })).code).toBe(0);
});

test("recordings of a live feed and of its journal replay to the feed's own optima", async () => {
  const data = file("data");
  const server = await serve({ data, snapshotEvery: 25 });
  const peer = await Peer.open(server.feed("grid"));
  const recorder = launch(process.execPath, [main, "record", server.feed("grid"), "-o", file("live.jsonl.gz")]);
  await eventually(async () => expect(await server.metric("connections")).toBe(2));
  for (const [seq, message] of scenario.entries())
    await peer.resultAt((await peer.ask({ ...message, id: `${seq}` })).seq);
  await server.close();
  await eventually(() => expect(recorder.stderr).toContain("reconnecting"));
  expect(await recorder.stop("SIGINT")).toBe(0);

  const stored = await lptrack(["record", data, "--feed", "grid"]);
  expect(jsonLines(stored.stdout)).toEqual(scenario);
  const optima = peer.results.map(({ seq, objective }) => ({ seq, objective: expect.closeTo(objective, 4) }));
  for (const path of [file("live.jsonl.gz"), file("stored.jsonl", stored.stdout)]) {
    expect(jsonLines((await lptrack(["replay", path])).stdout)).toMatchObject(optima);
  }
  expect((await lptrack(["record", data])).stderr).toContain('no feed "default"; it has "grid"');
});

test.each([
  ["--loop needs a file", ["--loop"]],
  ["--tls-cert and --tls-key go together", ["--tls-cert", "cert.pem"]],
  ["not-a-folder", ["--data", file("not-a-folder", "")]],
  ["bad.json:1: sense", [file("bad.json", '{"type":"model","sense":"up"}')]],
])("serve exits 2 saying %j", async (cause, flags) => {
  const outcome = await lptrack(["serve", "--port", "0", ...flags]);
  expect(outcome).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(cause) });
});
