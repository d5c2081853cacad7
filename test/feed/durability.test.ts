import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { describe, expect, test } from "vitest";
import { readHistory } from "../../src/feed/journal/data-folder.js";
import { generate } from "../../src/scenarios/index.js";
import { Random } from "../../src/scenarios/random.js";
import { lptrack, scratch } from "../cli/run.js";
import { eventually, expectRight, labour, modelAfter, Peer, plant, range, serve, serveProcess } from "./rig.js";

const file = scratch();
const filesOf = (data) => readdirSync(join(data, "feed-default")).map((name) => join(data, "feed-default", name));

async function historyOf(data) {
  const entries = [];
  for await (const entry of readHistory(data, "default")) entries.push(entry);
  return entries;
}

test("twenty kills at random points of a burst lose no acknowledged update, and the optimum is right after each", async () => {
  const random = new Random(6);
  const scenario = [...generate("grid", { buses: 12, loads: 3, trips: 0.3, updates: 3000 })];
  const flags = ["--data", file("killed"), "--snapshot-every", 100];
  let acknowledged = -1;
  for (let kills = 0; kills <= 20; kills++) {
    const server = await serveProcess([...flags, "--placement", kills % 4 === 0 ? "pool" : "inline"]);
    const peer = await Peer.open(server.feed());
    const { seq } = peer.hello;
    if (kills > 0) {
      expect(seq).toBeGreaterThanOrEqual(acknowledged);
      expectRight(await peer.resultAt(seq), scenario);
      const { json } = await server.http("/feeds/default/model");
      expect(json).toEqual({ ...modelAfter(scenario.slice(0, seq + 1)), t: scenario[seq].t });
    }
    // The burst overlaps the last one, as a publisher's would that missed its last acknowledgements.
    const from = Math.max(0, acknowledged - 5);
    const send = () => peer.send({ ...scenario[from + peer.sent], id: `m${from + peer.sent}` });
    for (const killAt = (seq ?? 0) + random.integer(1, 50); from + peer.replies.length <= killAt; await peer.more()) {
      while (peer.sent < peer.replies.length + 30) send();
    }
    range(50).forEach(send);
    for (const until = performance.now() + random.between(0, 4); performance.now() < until; );
    await server.stop("SIGKILL");
    await peer.closed;
    const ackOf = (n) => ({ type: "ack", id: `m${n}`, seq: n, ...(n <= (seq ?? -1) && { repeated: true }) });
    expect(peer.replies).toEqual(peer.replies.map((_, k) => ackOf(from + k)));
    acknowledged = peer.replies.at(-1).seq;
  }
}, 240_000);

test("after a kill the solver starts warm, also through a snapshot and from a state that is some updates old", async () => {
  const data = file("warm");
  const scenario = [...generate("grid", { buses: 600, updates: 3 })];
  const server = await serveProcess(["--data", data, "--snapshot-every", 4]);
  const peer = await Peer.open(server.feed());
  const cold = await peer.resultAt((await peer.ask(scenario[0])).seq);
  await eventually(() => expect(readFileSync(filesOf(data)[0], "utf8")).toMatch(/"state".*\n/));
  await peer.ask(...scenario.slice(1));
  await eventually(() => expect(filesOf(data).join()).toMatch(/snapshot(,|$)/));
  await server.stop("SIGKILL");
  const again = await Peer.open((await serve({ data })).feed());
  const warm = await again.resultAt(3);
  expectRight(warm, scenario);
  expect(again.results).toEqual([warm]);
  expect(warm.steps).toBeLessThan(cold.steps / 3);
});

test.skipIf(process.platform === "win32")(
  "a full disk gives errors and no false ack, and the feed goes back",
  async () => {
    const data = file("full");
    const runner = ["sh", "-c", 'ulimit -f 64 && exec "$@"', "sh", process.execPath];
    const server = await serveProcess(["--data", data], { runner });
    const peer = await Peer.open(server.feed());
    await peer.ask(plant, labour(20));
    await peer.ask(`${JSON.stringify(labour(30, { id: "big" }))}${" ".repeat(100_000)}`, labour(40));
    const failed = {
      type: "error",
      code: "storage",
      message: expect.stringContaining("the journal cannot be written"),
    };
    expect(peer.replies.slice(2)).toMatchObject([failed, failed]);
    expect((await server.http("/healthz")).status).toBe(503);
    await eventually(async () =>
      expect((await server.http("/feeds/default")).json).toMatchObject({ seq: 1, objective: 28 }),
    );

    await eventually(async () =>
      expect(await peer.ask(labour(50, { id: "big" }))).toMatchObject({ type: "ack", seq: 2 }),
    );
    await peer.first(({ seq, objective }) => seq === 2 && objective === 58);
    expect((await server.http("/healthz")).status).toBe(200);
    await server.stop("SIGKILL");
    expect((await historyOf(data)).map(({ message }) => message.constraints.labour.max)).toEqual([14, 20, 50]);
  },
);

test("a second server on the same folder is refused, however long the path", async () => {
  const data = file(`${"deep/".repeat(30)}data`);
  const first = await serve({ data });
  const second = await lptrack(["serve", "--port", "0", "--data", data]);
  expect(second).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining("another lptrack server") });
  await expect(serve({ data })).rejects.toMatchObject({ code: "folder-in-use" });
  await first.close();
  expect((await (await serve({ data })).http("/healthz")).status).toBe(200);
});

test("snapshots keep the model and its ids, and retention bounds the disk", async () => {
  const data = file("retained");
  const options = { data, snapshotEvery: 50, retainBytes: 30_000, limits: { recentIds: 200 } };
  const server = await serve(options);
  const peer = await Peer.open(server.feed());
  // While it is infeasible no optimum is noted, so the files are the same on every run.
  await peer.ask({ ...plant, variables: { ...plant.variables, z: { max: -1 } } });
  for (const round of range(8)) {
    await peer.ask(...range(50).map((k) => labour(round * 50 + k + 15, { id: `${round}.${k}` })));
    await eventually(() => expect(filesOf(data).join()).toMatch(new RegExp(`${round + 1}\\.snapshot(,|$)`)));
  }
  await server.close();
  expect(filesOf(data).reduce((sum, path) => sum + statSync(path).size, 0)).toBeLessThan(31_000);
  const history = await historyOf(data);
  expect(history[0]).toMatchObject({
    seq: expect.toSatisfy((seq) => seq > 0 && seq < 400),
    message: { type: "model" },
  });
  expect(modelAfter(history.map(({ message }) => message)).constraints.labour.max).toBe(414);

  const again = await Peer.open((await serve(options)).feed());
  await again.ask({ type: "update", remove: { variables: ["z"] } });
  expect((await again.resultAt(401)).objective).toBeCloseTo(422);
  expect((await again.ask(labour(0, { id: "5.0" }))).seq).toBe(251);
});

test("a deleted feed stays deleted", async () => {
  const data = file("deleted");
  const server = await serve({ data });
  await (await Peer.open(server.feed())).ask(plant);
  await server.http("/feeds/default", { method: "DELETE" });
  await server.close();
  expect(readdirSync(data)).toEqual(["lptrack-journal.json"]);
});

test("a restart with the same model file does not undo acknowledged updates", async () => {
  const flags = [file("plant.json", JSON.stringify(plant)), "--data", file("restarted")];
  const server = await serveProcess(flags);
  await (await Peer.open(server.feed())).ask(labour(20));
  await server.stop("SIGKILL");
  expect((await (await serveProcess(flags)).http("/feeds/default")).json).toMatchObject({ seq: 1, objective: 28 });
});

describe("a folder of version 1", () => {
  let copies = 0;
  /** It has a snapshot at seq 2 and a log up to seq 5, whose labour is 10 times the seq. */
  function copy() {
    const data = file(`copy-${copies++}`);
    cpSync(new URL("fixtures/journal-1", import.meta.url), data, { recursive: true });
    const [log, snapshot] = filesOf(data).slice(-2);
    return { data, log, snapshot };
  }
  const edit = (path, change) => writeFileSync(path, change(readFileSync(path, "utf8")));

  test("opens, with its ids and its history", async () => {
    const { data } = copy();
    expect((await historyOf(data)).map(({ seq }) => seq)).toEqual(range(6));
    const peer = await Peer.open((await serve({ data })).feed());
    expect((await peer.resultAt(5)).objective).toBeCloseTo(58);
    await peer.ask(labour(0, { id: "u1" }), labour(0, { id: "u4" }));
    expect(peer.replies.map(({ seq }) => seq)).toEqual([1, 4]);
  });

  test.each([
    ["is cut short", 4, (log) => edit(log, (text) => text.slice(0, -20))],
    ["lacks its line end", 4, (log) => edit(log, (text) => text.slice(0, -1))],
    ["is zeros", 5, (log) => appendFileSync(log, Buffer.alloc(300))],
  ])("drops, with a warning, a last record that %s", async (_, seq, tear) => {
    const { data, log } = copy();
    tear(log);
    const lines = [];
    const server = await serve({ data, log: pino({ level: "warn" }, { write: (line) => lines.push(line) }) });
    expect(lines).toEqual([expect.stringContaining("torn last record")]);
    expect((await (await Peer.open(server.feed())).ask(labour(77))).seq).toBe(seq + 1);
    expect((await historyOf(data)).at(-1)).toMatchObject({ seq: seq + 1, message: labour(77) });
  });

  test.each([
    [
      "a changed digit",
      /00000001.log: record 2, at byte \d+/,
      ({ log }) => edit(log, (text) => text.replace('"max":40', '"max":41')),
    ],
    ["a lost line", /found seq 4 where 3/, ({ log }) => edit(log, (text) => text.replace(/.*\n/, ""))],
    ["a lost line end", /record 2/, ({ log }) => edit(log, (text) => text.replace(/\n(.*\n)$/, " $1"))],
    ["a cut snapshot", /00000001.snapshot/, ({ snapshot }) => edit(snapshot, (text) => text.slice(0, 50))],
    ["an emptied snapshot", /damaged/, ({ snapshot, log }) => [snapshot, log].map((path) => edit(path, () => ""))],
    [
      "lost files",
      /found seq 3 where 0/,
      ({ data, snapshot }) => [snapshot, filesOf(data)[0]].map((path) => rmSync(path)),
    ],
    [
      "a later version",
      /needs a later lptrack/,
      ({ data }) => edit(join(data, "lptrack-journal.json"), () => '{"version":3}'),
    ],
  ])("is refused, and left as it is, with %s", async (_, cause, damage) => {
    const folder = copy();
    damage(folder);
    const contents = () => filesOf(folder.data).map((path) => readFileSync(path, "utf8"));
    const before = contents();
    await expect(serve({ data: folder.data })).rejects.toThrow(cause);
    expect(contents()).toEqual(before);
  });
});
