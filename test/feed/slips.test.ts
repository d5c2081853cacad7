/** What the service says when a caller has likely made a slip, and how it treats callers that come and go. */
import { once } from "node:events";
import { connect as dial } from "node:net";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { digestOf } from "../../src/feed/state/content-digest.js";
import { Solver, track } from "../../src/index.js";
import { toEnd } from "../../src/linalg/slices.js";
import { parseJsonMessage } from "../../src/wire/json/message-parser.js";
import { scratch } from "../cli/run.js";
import { client, eventually, labour, Peer, plant, range, serve } from "./rig.js";

const file = scratch();
const { type: _, ...untyped } = plant;

function processWarnings() {
  const spy = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => String(message));
}

describe("a repeated id", () => {
  test("is acknowledged as such, with a warning if its content differs", async () => {
    const peer = await Peer.open((await serve()).feed());
    await peer.ask(plant, labour(20, { id: "a", t: 1 }));
    const reordered = '{ "id":"a", "t":2, "constraints":{"labour":{"max":2.0e1}}, "type":"update" }';
    await peer.ask(reordered, labour(21, { id: "a" }));
    expect(peer.replies.slice(1)).toEqual([
      { type: "ack", id: "a", seq: 1 },
      { type: "ack", id: "a", seq: 1, repeated: true },
      { type: "ack", id: "a", seq: 1, repeated: true, warnings: [expect.stringContaining("other content")] },
    ]);
  });

  test("with other content is refused by POST, also after a restart from a snapshot", async () => {
    const options = { data: file("ids"), snapshotEvery: 3 };
    const keyed = (key) => ({ headers: { "idempotency-key": key } });
    let server = await serve(options);
    await server.post("/feeds/a", plant, keyed("first"));
    for (const k of range(4)) await server.post("/feeds/a", labour(20 + k), keyed(`u${k}`));
    const { at } = (await server.http("/feeds/a")).json;
    for (const isRestarted of [false, true]) {
      if (isRestarted) server = await server.close().then(() => serve(options));
      for (const [key, other] of Object.entries({ first: { ...plant, sense: "min" }, u3: labour(99) })) {
        const { status, json } = await server.post("/feeds/a", other, keyed(key));
        expect([status, json.type, json.code]).toEqual([422, "error", "reused-id"]);
      }
      const again = await server.post("/feeds/a", untyped, keyed("first"));
      expect(again.headers["lptrack-seq"]).toBe("0");
      expect(again.json).toMatchObject({ seq: 4, objective: 31, repeated: true, at });
    }
  });

  test("that is empty is no id", async () => {
    const server = await serve();
    const peer = await Peer.open(server.feed());
    await peer.ask(plant, labour(20, { id: "" }), labour(21, { id: "" }));
    for (const hours of [22, 23]) await server.post("/feeds/default?id=", labour(hours));
    for (const hours of [24, 25])
      await server.post("/feeds/default", labour(hours), { headers: { "idempotency-key": "" } });
    expect((await server.http("/feeds/default")).json).toMatchObject({ seq: 6, objective: 33 });
  });

  test("is told from other content by every part of a message, however it was parsed", () => {
    const parsed = (message) => toEnd(parseJsonMessage(Buffer.from(JSON.stringify(message))));
    const row = (spec) => ({ ...plant, constraints: { labour: spec } });
    const messages = [
      ...[plant, { ...plant, type: "update" }, { ...plant, offset: 0.5 }],
      { ...plant, variables: { ...plant.variables, t: {} } },
      { ...plant, variables: { x: plant.variables.y, y: plant.variables.x } },
      ...[{ max: 14 }, { min: 14 }, { max: null }, {}, { terms: { x: 2, y: 1 }, max: 14 }].map(row),
      ...[["x"], ["y"], ["x", "y"]].map((variables) => ({ remove: { variables } })),
    ];
    expect(new Set(messages.map(digestOf)).size).toBe(messages.length);
    expect(messages.map(parsed).map(digestOf)).toEqual(messages.map(digestOf));
    // Journals hold these.
    expect(digestOf(plant)).toMatchInlineSnapshot(`3727755235`);
  });
});

describe("a message without a type", () => {
  test("that POST reads as a model gets a warning if it looks like an update", async () => {
    const server = await serve();
    expect((await server.post("/feeds/a", untyped)).json.warnings).toBeUndefined();
    expect((await server.post("/feeds/a", untyped)).json.warnings).toBeUndefined();
    const { json } = await server.post("/feeds/a", { sense: "min", variables: { x: { cost: 1 } } });
    expect(json).toMatchObject({ status: "optimal", warnings: [expect.stringContaining('add "type":"update"')] });
  });

  test("that is applied as an update gets one if it looks like a model", async () => {
    const warnings = processWarnings();
    const dropsY = {
      sense: "max",
      variables: { x: { cost: 3 } },
      constraints: { labour: { terms: { x: 1 }, max: 9 } },
    };
    const solver = new Solver(plant);
    for (const meant of [untyped, { ...dropsY, type: "update" }, { sense: "max", variables: { x: { cost: 1 } } }]) {
      solver.update(meant);
    }
    expect(warnings()).toEqual([]);
    for (const _ of range(2)) solver.update(dropsY);
    await track(plant, [dropsY, dropsY]).forEach(() => {});
    const feed = client((await serve()).feed());
    for (const message of [plant, dropsY, dropsY]) await feed.publish(message);
    expect(warnings()).toEqual(range(3).map(() => expect.stringContaining('add "type":"model"')));
    expect(solver.variableNames).toEqual(["x", "y"]);
  });
});

test("a chosen name that matches nothing is pointed out on every route", async () => {
  const server = await serve();
  const query = "fields=x,duals&variables=x,z*&constraints=labor";
  const warnings = ['variables: no name matches "z*"', expect.stringMatching(/"labor".*"labour"/)];
  warnings[0] = expect.stringContaining(warnings[0]);
  const peer = await Peer.open(server.feed("a", query));
  expect((await server.post(`/feeds/a?${query}`, plant)).json).toMatchObject({ x: { x: 4 }, warnings });
  expect((await server.post(`/feeds/a/what-if?${query}`, labour(20))).json.warnings).toEqual(warnings);
  expect((await server.http(`/feeds/a?${query}`)).json.warnings).toEqual(warnings);
  expect((await server.http("/feeds/a?variables=x,y*")).json.warnings).toBeUndefined();
  await peer.resultAt((await peer.ask(labour(20))).seq);
  expect(peer.heard.filter(({ type }) => type === "warning").map(({ message }) => message)).toEqual(warnings);
  const fromTrack = processWarnings();
  await track(plant, [labour(20)], { variables: ["x", "z*"], constraints: ["labor"] }).forEach(() => {});
  expect(fromTrack()).toEqual(warnings);
});

test("a key of the query that a route does not use is listed as ignored", async () => {
  const server = await serve();
  expect((await server.post("/feeds/a?delta=1&timeout=50000", plant)).json.ignored).toEqual(["delta"]);
  expect((await server.http("/feeds/a?seq=0&rate=5&fields=x")).json.ignored).toEqual(["seq", "rate"]);
  expect((await server.post("/feeds/a?timeout=soon", labour(5))).json).toMatchObject({
    type: "error",
    path: "timeout",
  });
});

describe("a connection", () => {
  function post(server, path, message) {
    const body = JSON.stringify(message);
    const socket = dial({ port: server.port, host: "127.0.0.1", allowHalfOpen: true });
    socket.write(`POST ${path} HTTP/1.1\r\nhost: localhost\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
    return socket;
  }

  test("is kept alive for longer than load balancers do", async () => {
    const { headers } = await (await serve()).http("/healthz", { headers: { connection: "keep-alive" } });
    expect(Number(/timeout=(\d+)/.exec(headers["keep-alive"])[1])).toBeGreaterThan(600);
  });

  test("that is half closed gets its reply", async () => {
    const server = await serve({ placement: "pool" });
    for (const [path, message] of Object.entries({ "/feeds/a": plant, "/feeds/a/what-if": labour(14) })) {
      const reply = Buffer.concat(await post(server, path, message).end().toArray()).toString();
      expect(reply).toMatch(/HTTP\/1.1 200 OK.*"objective":22/s);
    }
  });

  test("that is closed takes its what-if with it", async () => {
    const server = await serve({ placement: "inline" });
    await server.post("/feeds/a", plant);
    // A what-if this long is solved on the pool, and this pool never answers.
    let copies = 0;
    server.pool.connect = () => ({ send() {}, poll() {}, close: () => copies--, opened: copies++ });
    const long = labour(20, { id: "x".repeat(40_000) });
    const socket = post(server, "/feeds/a/what-if", long);
    await eventually(() => expect(copies).toBe(1));
    socket.destroy();
    await once(socket, "close");
    await eventually(() => expect(copies).toBe(0));

    const peer = await Peer.open(server.feed("a", "fields=ranges"));
    // So is one for the ranges of new names. The second has to wait, and the socket must still be read.
    for (const _ of range(2)) peer.send({ type: "what-if", update: { add: { variables: { z: {} } } } });
    await eventually(() => expect(copies).toBe(1));
    peer.ws.close();
    await eventually(() => expect(copies).toBe(0));
  });
});
