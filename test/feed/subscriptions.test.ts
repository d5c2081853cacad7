import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { connect as dial } from "node:net";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { filter, firstValueFrom } from "rxjs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { warmUp } from "../../src/feed/warm-up.js";
import { generate } from "../../src/scenarios/index.js";
import { Pool } from "../../src/tracker/pool/pool.js";
import { encodeFrame } from "../../src/wire/binary-frame.js";
import { scratch } from "../cli/run.js";
import { hasNats, startNats } from "./nats.js";
import { client, labour, Peer, plant, range, relay, serve, serveProcess } from "./rig.js";

const file = scratch();
const resultOf = (stream, seq) => firstValueFrom(stream.pipe(filter((result) => result.seq === seq)));
/** The plant, which cannot meet its order with fewer than 10 hours, and pays 1 for each unit of `x` above 3. */
const ordered = {
  ...plant,
  constraints: {
    ...plant.constraints,
    order: { terms: { y: 1 }, min: 5 },
    soft: { terms: { x: 1 }, max: 3, penalty: 1 },
  },
};

/** A binary frame as the protocol page describes it, without padding. */
function frameOf(header, values) {
  const text = Buffer.from(JSON.stringify(header));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(text.length);
  return Buffer.concat([length, text, Buffer.from(Float64Array.from(values).buffer)]);
}

describe("choosing", () => {
  test("keeps the chosen names, later ones too, in results, deltas and over HTTP, and lists unknown keys", async () => {
    const server = await serve();
    const query = "fields=x,duals&variables=y&variables=new\\,*&constraints=&delta=1&varaibles=x";
    const peer = await Peer.open(server.feed("default", query));
    expect(peer.hello.ignored).toEqual(["varaibles"]);
    const first = await peer.resultAt((await peer.ask(plant)).seq);
    expect([first.x, first.duals, first.objective]).toEqual([{ y: 5 }, {}, 22]);
    await peer.ask({
      type: "update",
      remove: { variables: ["x"] },
      add: { variables: { "new,1": { min: 2 }, new2: {} } },
    });
    const { x, delta, removed } = await peer.resultAt(1);
    expect({ x, delta, removed }).toEqual({ x: { y: 7, "new,1": 2 }, delta: true });
    expect((await server.http("/feeds/default?variables=*2")).json.x).toEqual({ new2: 0 });
  });

  test("final leaves out the late results that another subscriber gets", async () => {
    const server = await serve({ budgetMs: 0 });
    const [all, finals] = await Promise.all(["", "final=1"].map((query) => Peer.open(server.feed("default", query))));
    await all.ask(...generate("grid", { buses: 60, updates: 0 }));
    await Promise.all([all.resultAt(0), finals.resultAt(0)]);
    expect(all.results[0].status).toMatch(/searching|feasible/);
    expect(finals.results.map(({ status }) => status)).toEqual(["optimal"]);
  });

  test("only what is asked for is computed, and a latecomer's first result has all of its own", async () => {
    const server = await serve();
    const first = await Peer.open(server.feed("default", "fields=ranges&variables=x&constraints="));
    expect((await first.resultAt((await first.ask(plant)).seq)).ranges).toEqual({
      costs: { x: [1, null] },
      bounds: {},
    });
    const second = await Peer.open(server.feed("default", "fields=ranges,duals&variables=y"));
    const { ranges, duals } = await second.resultAt(0);
    expect([ranges, duals]).toEqual([{ costs: { y: [0, 6] }, bounds: { labour: [4, null] } }, { labour: 1 }]);
    expect(first.results).toHaveLength(1);
  });
});

/** Violations, ranges, a shortfall and a what-if, through a client of `url`. */
async function expectAnalysis(url, options) {
  const feed = client(url, { fields: ["x", "ranges", "shortfall"], variables: ["y"], ...options });
  const optimum = await feed.solve(ordered);
  expect(optimum).toMatchObject({ objective: 21, violations: { soft: 1 }, x: { y: 5 } });
  expect(Object.keys(optimum.ranges.costs)).toEqual(["y"]);
  const answer = await feed.whatIf(labour(8));
  expect(answer).toMatchObject({ seq: 0, status: "infeasible", shortfall: { x: { y: 4 }, violations: { order: -1 } } });
  await feed.publish(labour(8));
  expect((await resultOf(feed.results$.pipe(filter(({ shortfall }) => shortfall)), 1)).shortfall).toEqual(
    answer.shortfall,
  );
  expect((await feed.solve(labour(10))).violations).toEqual({});
}

test.each([
  ["auto", { delta: true }],
  ["pool", { binary: true }],
])("violations, ranges, shortfalls and what-ifs reach a client (%s, %j)", async (placement, options) => {
  await expectAnalysis((await serve({ placement })).feed(), options);
});

test.skipIf(!hasNats)("they also reach the client of a node that does not solve the feed", async () => {
  const nats = { url: (await startNats(file("nats"))).url, cluster: "lptrack", replicas: 1, leaseMs: 20_000 };
  const [solving, other] = [await serve({ nats }), await serve({ nats })];
  await client(solving.feed()).solve(plant);
  const feed = client(other.feed(), { fields: ["x", "ranges", "shortfall"], variables: "y", binary: true });
  expect(await feed.solve(ordered)).toMatchObject({
    violations: { soft: 1 },
    ranges: { costs: { y: [expect.anything(), expect.anything()] } },
  });
  expect((await feed.whatIf(labour(8))).shortfall).toEqual({ x: { y: 4 }, violations: { order: -1 } });
  const { seq } = await feed.layout([["constraints", "labour", "max"]])([20]);
  expect((await resultOf(feed.results$, seq)).x).toEqual({ y: 8 });
});

describe("binary frames", () => {
  test("can be read as the protocol page says", async () => {
    const server = await serve();
    await client(server.feed()).solve(plant);
    const socket = new WebSocket(server.feed("default", "binary=1&fields=x,duals"));
    onTestFinished(() => socket.terminate());
    const frame = await new Promise((resolve) => socket.on("message", (data, isBinary) => isBinary && resolve(data)));
    const end = 4 + frame.readUInt32LE(0);
    expect(JSON.parse(frame.subarray(4, end))).toMatchObject({
      ...{ type: "result", seq: 0, objective: 22, vectors: ["x", "duals"] },
      names: { variables: { removed: [], added: ["x", "y"] }, constraints: { removed: [], added: ["labour"] } },
    });
    expect([end % 8, frame.length - end, ...range(3).map((k) => frame.readDoubleLE(end + 8 * k))]).toEqual([
      0, 24, 4, 5, 1,
    ]);
  });

  test("give what JSON gives through every kind of edit, also to a subscriber that skips", async () => {
    const server = await serve();
    const fields = ["x", "duals", "reducedCosts", "active"];
    const [json, binary, skipping] = [{}, { binary: true }, { binary: true, rate: 50 }].map((options) => {
      const feed = client(server.feed(), { fields, ...options });
      const bySeq = new Map();
      feed.results$.subscribe((result) => bySeq.set(result.seq, result));
      return { feed, bySeq };
    });
    for (const message of generate("storm", { updates: 100 }))
      await Promise.all([json.feed.solve(message), resultOf(binary.feed.arrays$, json.bySeq.size)]);
    await resultOf(skipping.feed.results$, 100);
    expect(binary.bySeq.size).toBe(101);
    for (const [seq, result] of [...binary.bySeq, ...skipping.bySeq]) expect(result).toEqual(json.bySeq.get(seq));
    await json.feed.publish(plant);
    for (const { feed } of [json, binary]) {
      const { variableNames, x } = await resultOf(feed.arrays$, 101);
      expect([variableNames, x]).toEqual([["x", "y"], Float64Array.of(4, 5)]);
    }
  });

  test("carry updates of numbers, which are checked, applied once and recorded as JSON", async () => {
    const peer = await Peer.open((await serve()).feed("default", "entries=1"));
    await peer.ask(plant);
    const paths = [
      ["constraints", "labour", "max"],
      ["variables", "x", "max"],
      ["constraints", "labour", "terms", "y"],
    ];
    const update = { type: "update", layout: 3 };
    await peer.ask(
      frameOf({ ...update, paths, id: "a" }, [20, 2, 1]),
      frameOf({ ...update, id: "a" }, [1, 1, 1]),
      frameOf({ ...update, id: "b" }, [Number.NaN, 1, 1]),
      frameOf(update, [1, 1, Infinity]),
      frameOf(update, [1, 1]),
      frameOf({ ...update, layout: 4 }, [1]),
      frameOf({ ...update, layout: 5, paths: [["variables", "z", "cost"]] }, [1]),
      frameOf({ ...update, layout: 5, paths: [["variables", "x", "price"]] }, [1]),
      Buffer.from(JSON.stringify(labour(20))),
      frameOf({ ...update, t: 7 }, [10, Infinity, 1]),
    );
    expect(peer.replies.slice(1)).toMatchObject([
      ...[
        { id: "a", seq: 1 },
        { id: "a", seq: 1 },
        { id: "b", path: "constraints.labour.max" },
      ],
      ...[{ path: "constraints.labour.terms.y" }, { path: "layout" }, { path: "layout" }, { code: "unknown-name" }],
      ...[{ path: "paths.0" }, { code: "bad-json" }, { type: "ack", seq: 2 }],
    ]);
    expect(await peer.resultAt(2)).toMatchObject({ t: 7, objective: 30 });
    expect(peer.heard.filter(({ type }) => type === "entry").map(({ message }) => message.variables.x.max)).toEqual([
      4,
      2,
      null,
    ]);
  });

  test("a client's layouts outlive a restart of the server, and their number is not limited", async () => {
    const data = file("layouts");
    const server = await serve({ data });
    const link = await relay(server.port);
    const feed = client(`ws://${link.address}/feeds/default`, { binary: true });
    await feed.publish(plant);
    const senders = range(70).map(() => feed.layout([["constraints", "labour", "max"], ["offset"]]));
    await Promise.all(senders.map((send, k) => send([20, k])));
    expect((await senders[0](Float64Array.of(20, 100))).seq).toBe(71);
    link.port = undefined;
    await server.close();
    link.port = (await serve({ data })).port;
    expect((await resultOf(feed.results$, (await senders[0]([30, 1])).seq)).objective).toBe(39);
    await expect(senders[0]([Number.NaN, 1])).rejects.toMatchObject({ path: "constraints.labour.max" });
  });
});

describe("a what-if", () => {
  test("sees the messages before it and none after, needs no right to publish, and leaves no trace", async () => {
    const data = file("what-if");
    const server = await serve({ data, publishToken: "secret", publicRead: true });
    const [publisher, reader] = await Promise.all(
      ["token=secret", ""].map((query) => Peer.open(server.feed("default", query))),
    );
    const question = { type: "what-if", id: "q", update: { add: { variables: { imagined: { cost: 1, max: 100 } } } } };
    expect(await reader.ask(question)).toMatchObject({ id: "q", code: "no-model" });
    for (const message of [plant, labour(20), question, labour(30)]) publisher.send(message);
    await publisher.resultAt(2);
    const isAnswer = ({ type }) => type === "answer";
    expect(await publisher.first(isAnswer)).toMatchObject({
      id: "q",
      result: { seq: 1, objective: 128, x: { imagined: 100 } },
    });
    expect(await reader.ask({ ...question, update: 5 })).toMatchObject({ code: "bad-value", path: "update" });
    expect(await reader.ask({ ...question, update: labour("x") })).toMatchObject({ path: "constraints.labour.max" });
    reader.send(question);
    expect((await reader.first(isAnswer)).result.objective).toBe(138);
    expect(await client(server.feed()).whatIf(labour(4))).toMatchObject({ seq: 2, objective: 12 });
    await server.close();
    expect(reader.results.at(-1)).toMatchObject({ seq: 2, objective: 38 });
    const folder = join(data, "feed-default");
    expect(
      readdirSync(folder)
        .map((name) => readFileSync(join(folder, name), "utf8"))
        .join(),
    ).not.toContain("imagined");
  });
});

test("the warm-up leaves no feed and no count behind", async () => {
  const server = await serveProcess([], { warmUp: true });
  expect((await server.http("/feeds")).json).toEqual([]);
  for (const name of ["messages_accepted_total", "deadline_misses_total"]) expect(await server.metric(name)).toBe(0);
  const peer = await Peer.open(server.feed());
  expect((await peer.resultAt((await peer.ask(plant)).seq)).objective).toBe(22);
  expect(await server.stop("SIGTERM")).toBe(0);
});

test("a client that comes during the warm-up waits, and is then served", async () => {
  const { port, close } = await serve();
  await close();
  let early = null;
  const warmUp = async () => {
    const socket = dial(port, "127.0.0.1");
    await once(socket, "connect");
    early = Peer.open(`ws://127.0.0.1:${port}/feeds/a`, { createConnection: () => socket });
    // Two turns of the event loop accept a connection that the system has made.
    for (const _ of range(2)) await nextTurn();
  };
  await serve({ port, warmUp });
  const peer = await early;
  expect((await peer.resultAt((await peer.ask(plant)).seq)).objective).toBe(22);
});

test("a server that is told to stop does not finish its warm-up", async () => {
  const pool = new Pool({ threads: 1 });
  onTestFinished(() => pool.close());
  const messages = vi.spyOn(pool.inline, "noteMessage");
  await warmUp(pool, { placement: "inline" }, Promise.resolve());
  expect(messages.mock.calls.length).toBe(0);
});

test("a what-if and a binary update take the version and the id that any message takes", async () => {
  const peer = await Peer.open((await serve()).feed());
  await peer.ask(plant);
  const frame = (version) =>
    Buffer.from(
      encodeFrame(JSON.stringify({ type: "update", version, layout: 0, paths: [["offset"]] }), [Float64Array.of(1)]),
    );
  const question = { type: "what-if", update: labour(20) };
  expect(await peer.ask(frame(1))).toEqual({ type: "ack", seq: 1 });
  expect(await peer.ask(frame(2))).toMatchObject({ code: "bad-version" });
  expect(await peer.ask({ ...question, version: 2 })).toMatchObject({ code: "bad-version" });
  expect(await peer.ask({ ...question, id: 7 })).toMatchObject({ code: "bad-value", path: "id" });
  peer.send({ ...question, version: 1, id: "q" });
  expect(await peer.first(({ id }) => id === "q")).toMatchObject({ type: "answer", result: { objective: 29 } });
});
