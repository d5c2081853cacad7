import { describe, expect, test } from "vitest";
import { generate } from "../../src/scenarios/index.js";
import { applyDelta } from "../../src/wire/result-delta.js";
import { eventually, expectRight, labour, modelAfter, Peer, plant, range, refusalOf, serve, wide } from "./rig.js";

describe("over a socket", () => {
  test("a second client hears the right optimum for a published scenario, and a refused update changes nothing", async () => {
    const scenario = [...generate("grid", { buses: 20, updates: 40, trips: 0.2 })];
    const server = await serve({ budgetMs: 10 });
    const subscriber = await Peer.open(server.feed("grid"));
    const publisher = await Peer.open(server.feed("grid"));
    expect(subscriber.hello).toMatchObject({ type: "hello", version: 1, feed: "grid", seq: null, budgetMs: 10 });
    const goodPart = Object.fromEntries(Object.keys(scenario[0].variables).map((name) => [name, { cost: -7 }]));
    for (const [seq, message] of scenario.entries()) {
      expect(await publisher.ask({ ...message, id: `m${seq}` })).toEqual({ type: "ack", id: `m${seq}`, seq });
      expectRight(await subscriber.resultAt(seq), scenario);
      if (seq !== 20) continue;
      const bad = { type: "update", id: "bad", variables: goodPart, constraints: { nowhere: { max: 1 } } };
      expect(await publisher.ask(bad)).toMatchObject({ id: "bad", code: "unknown-name", path: "constraints.nowhere" });
    }
    expect((await server.http("/feeds/grid/model")).json).toEqual({ ...modelAfter(scenario), t: scenario.at(-1).t });
  });

  test("a burst is answered in order, refusals in their places, and ends on its newest seq", async () => {
    const peer = await Peer.open((await serve()).feed());
    await peer.ask(labour(1), plant, ...range(500).flatMap((k) => [labour(20 + k), "{"]));
    const answers = peer.replies.map((reply) => reply.code ?? reply.seq);
    expect(answers).toEqual(["no-model", 0, ...range(500).flatMap((k) => [k + 1, "bad-json"])]);
    expect((await peer.resultAt(500)).objective).toBeCloseTo(527);
  });

  test.each(["inline", "pool"])("without a journal, an ack comes before its own result (%s)", async (placement) => {
    const peer = await Peer.open((await serve({ placement })).feed());
    const refusedModel = { ...plant, sense: "most" };
    const bursts = [[plant], [labour(20)], [plant], [labour(21), labour(22)], [wide(3000)], [refusedModel, plant]];
    for (const burst of bursts) {
      // One write, so that the server reads them together.
      peer.ws._socket.cork();
      for (const message of burst) peer.send(message);
      peer.ws._socket.uncork();
      const seq = (peer.results.at(-1)?.seq ?? -1) + burst.filter((message) => message !== refusedModel).length;
      await peer.resultAt(seq);
      const placeOf = (type) => peer.heard.findIndex((message) => message.type === type && message.seq === seq);
      expect(peer.heard.slice(0, placeOf("result")), `seq ${seq}`).toContainEqual({ type: "ack", seq });
    }
  });

  test.each([
    ["a refused update", labour("many"), "error"],
    ["a repeated id", labour(20, { id: "once" }), "ack"],
  ])("%s in a burst lets no result overtake its ack", async (_, middle, answer) => {
    const peer = await Peer.open((await serve({ placement: "inline" })).feed());
    await peer.ask(plant);
    await peer.resultAt(0);
    // The solver's upkeep ends within a few turns, and only an idle solver answers before the next one.
    for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
    peer.ws._socket.cork();
    for (const message of [labour(20, { id: "once" }), middle, labour(21)]) peer.send(message);
    peer.ws._socket.uncork();
    const result = await peer.resultAt(2);
    const before = peer.heard.slice(0, peer.heard.indexOf(result)).filter(({ type }) => type !== "result");
    expect(before.map(({ type }) => type)).toEqual(["hello", "ack", "ack", answer, "ack"]);
  });

  test("without a journal, an entry comes before its result", async () => {
    const server = await serve({ placement: "inline" });
    const [publisher, mirror] = await Promise.all([
      Peer.open(server.feed()),
      Peer.open(server.feed("default", "entries=1")),
    ]);
    for (const message of [plant, labour(20), plant]) await mirror.resultAt((await publisher.ask(message)).seq);
    const order = mirror.heard.slice(1).map(({ type, seq }) => `${type} ${seq}`);
    expect(order).toEqual(range(3).flatMap((seq) => [`entry ${seq}`, `result ${seq}`]));
  });

  test("a request for the latest result ignores the keys that only a subscription has", async () => {
    const server = await serve();
    await server.post("/feeds/default", plant);
    expect((await server.http("/feeds/default?rate=0&delta=no")).json.objective).toBe(22);
  });

  test("feeds are separate, and a later model replaces a feed's at the next seq", async () => {
    const server = await serve();
    const [a, b] = await Promise.all(["a", "ü/../b"].map((name) => Peer.open(server.feed(name))));
    await a.ask(plant, labour(20), { ...plant, sense: "min" });
    await b.ask(plant);
    expect((await a.resultAt(2)).objective).toBe(0);
    expect((await b.resultAt(0)).objective).toBeCloseTo(22);
    expect((await server.http("/feeds")).json).toMatchObject([
      { name: "a", seq: 2, status: "optimal", variables: 2, constraints: 1, subscribers: 1, playback: null },
      { name: "ü/../b", seq: 0 },
    ]);
  });

  test("a latecomer gets the latest result with its own fields, and the others do not get it twice", async () => {
    const server = await serve();
    const early = await Peer.open(server.feed());
    await early.ask(plant);
    await early.resultAt(0);
    const late = await Peer.open(server.feed("default", "fields=active,duals"));
    expect(late.hello.seq).toBe(0);
    const result = await late.resultAt(0);
    expect(result).toMatchObject({ duals: { labour: 1 }, active: { constraints: ["labour"], variables: ["x"] } });
    expect(result.x).toBeUndefined();
    await early.ask(labour(20));
    await early.resultAt(1);
    expect(early.results.map(({ seq }) => seq)).toEqual([0, 1]);
  });

  test("deltas add up to the full results through every kind of edit", async () => {
    const server = await serve();
    const full = await Peer.open(server.feed("default", "fields=x,duals"));
    const short = await Peer.open(server.feed("default", "fields=duals,x&delta=1"));
    for (const message of generate("storm", { updates: 150 })) await full.resultAt((await full.ask(message)).seq);
    await short.resultAt(150);
    expect(short.results.map(({ delta }) => delta)).toEqual([undefined, ...Array(150).fill(true)]);
    let latest: unknown;
    expect(short.results.map((result) => (latest = applyDelta(latest, result)))).toEqual(full.results);
  });

  test("a rate holds results back and then sends the newest in full", async () => {
    const server = await serve();
    const capped = await Peer.open(server.feed("default", "rate=0.001&delta=1"));
    const brisk = await Peer.open(server.feed("default", "rate=50"));
    const publisher = await Peer.open(server.feed());
    for (const message of [plant, labour(20), labour(30)]) await publisher.resultAt((await publisher.ask(message)).seq);
    await brisk.resultAt(2);
    expect(capped.results).toHaveLength(1);
    await server.close();
    expect(await capped.closed).toBe(1001);
    expect(capped.results[1]).toMatchObject({ seq: 2, x: { x: 4, y: 13 } });
  });

  test("a repeated id, however long, is acknowledged again and applied once", async () => {
    const peer = await Peer.open((await serve({ limits: { recentIds: 3 } })).feed("default", "results=0"));
    const add = { type: "update", id: "é".repeat(5000), add: { variables: { z: {} } } };
    await peer.ask(plant, add, add, ...["a", "b", "a", "c", "d", "a"].map((id) => labour(9, { id })));
    expect(peer.replies.map(({ seq }) => seq)).toEqual([0, 1, 1, 2, 3, 2, 4, 5, 6]);
    expect(peer.results).toEqual([]);
  });

  test("entries give the model as it stands and then every accepted message", async () => {
    const server = await serve();
    const publisher = await Peer.open(server.feed());
    await publisher.ask(plant, labour(20));
    const tap = await Peer.open(server.feed("default", "entries=1&results=0"));
    await publisher.ask(labour("many"), labour(30));
    await tap.first(({ seq }) => seq === 2);
    expect(tap.heard.slice(1)).toMatchObject([
      { type: "entry", seq: 1, message: modelAfter([plant, labour(20)]) },
      { type: "entry", seq: 2, message: labour(30) },
    ]);
  });

  test("a solver that cannot start is reported as a fault, to latecomers too", async () => {
    const server = await serve({ method: "neural", network: "no-such-network.json" });
    const peer = await Peer.open(server.feed());
    await peer.ask(plant);
    const fault = await peer.first(({ type }) => type === "fault");
    expect(fault.seq).toBe(0);
    expect(await (await Peer.open(server.feed())).first(({ type }) => type === "fault")).toEqual(fault);
  });

  test.each([
    ["/feeds/a?fields=dual", 400, /fields: expected some of x, duals/],
    ["/feeds/a?rate=0", 400, /^rate/],
    ["/feeds/a?delta=perhaps", 400, /^delta/],
    ["/feeds/%ff", 400, /percent-encoded/],
    [`/feeds/${"n".repeat(81)}`, 400, /1 to 80 bytes/],
    ["/elsewhere", 404, /\/feeds\/NAME/],
  ])("the address %s is refused with its cause", async (path, status, cause) => {
    const refusal = await refusalOf((await serve()).url + path);
    expect(refusal).toMatchObject({ status, json: { type: "error", message: expect.stringMatching(cause) } });
  });
});

describe("over HTTP", () => {
  test("a feed gives its latest result, and the metrics count its work", async () => {
    const server = await serve();
    expect((await server.http("/feeds/default")).status).toBe(404);
    const peer = await Peer.open(server.feed());
    await peer.ask(plant, labour(null, { offset: "1" }));
    const { json } = await server.http("/feeds/default?fields=x,reducedCosts");
    expect(json).toMatchObject({ seq: 0, x: { x: 4, y: 5 }, reducedCosts: { x: 2, y: 0 } });
    expect((await server.http("/healthz")).json).toEqual({ status: "ok" });
    const counted = ["result_latency_seconds_count", "messages_accepted_total", "feeds", "connections"];
    for (const name of [...counted, 'messages_refused_total{code="bad-value"}'])
      expect(await server.metric(name)).toBe(1);
    for (const name of ["deadline_misses", "recoveries", "results_skipped"]) {
      expect(await server.metric(`${name}_total`)).toBe(0);
    }
  });

  test("deleting a feed closes its connections, and the name can be used afresh", async () => {
    const server = await serve();
    const peer = await Peer.open(server.feed());
    await peer.ask(plant, labour(20, { id: "once" }));
    expect((await server.http("/feeds/default", { method: "DELETE" })).status).toBe(204);
    expect(await peer.closed).toBe(4410);
    expect((await server.http("/feeds")).json).toEqual([]);
    expect((await (await Peer.open(server.feed())).ask(plant, labour(9), labour(20, { id: "once" }))).seq).toBe(2);
  });

  test("no path leads out of the dashboard's folder", async () => {
    const server = await serve();
    for (const path of ["/../../index.js", "/..%2f..%2findex.js", "/%2e%2e/%2e%2e/index.js", "//index.js"]) {
      expect((await server.http(path)).status).toBe(404);
    }
    expect((await server.http("/feeds/default", { method: "PUT" })).status).toBe(405);
  });
});

describe("a scenario that is played", () => {
  const reading = (messages) =>
    async function* () {
      for (const [k, message] of messages.entries()) yield { message, file: "plant.jsonl", line: k + 1 };
    };

  test("waits for its recorded times, and can be paused and hurried", async () => {
    const server = await serve();
    await server.play({ read: reading([{ ...plant, t: 0 }, labour(20, { t: 1e9 }), labour(30, { t: 2e9 })]) });
    const peer = await Peer.open(server.feed());
    expect(peer.hello).toMatchObject({ seq: 0, playback: { paused: false, speed: 1, loop: false, ended: false } });
    expect(await peer.ask({ type: "playback", speed: -1 })).toMatchObject({ code: "bad-value", path: "speed" });
    await peer.ask({ type: "playback", paused: true, speed: 1e12 });
    await peer.resultAt(0);
    expect((await server.http("/feeds")).json).toMatchObject([{ seq: 0, playback: { paused: true, speed: 1e12 } }]);
    await peer.ask({ type: "playback", paused: false });
    expect((await peer.resultAt(2)).objective).toBeCloseTo(38);
    await peer.first(({ type, ended }) => type === "playback" && ended);
  });

  test("loops although it has ids, and passes over a bad update", async () => {
    const server = await serve();
    await server.play({ read: reading([plant, labour("x"), labour(20, { id: "same" })]), loop: true, speed: 100 });
    const tap = await Peer.open(server.feed("default", "entries=1&results=0"));
    await eventually(() => expect(tap.heard.length).toBeGreaterThan(6));
    for (const { seq, message } of tap.heard.slice(2)) expect(message.type).toBe(seq % 2 ? "update" : "model");
  });

  test("is refused with its file and line if the model is bad", async () => {
    const played = (await serve()).play({ read: reading([{ ...plant, sense: "up" }]) });
    await expect(played).rejects.toThrow(/^plant.jsonl:1: sense/);
  });
});
