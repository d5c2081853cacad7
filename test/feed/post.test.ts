import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import convertBody from "../../src/feed/transport/convert-body.js";
import { generate } from "../../src/scenarios/index.js";
import { Pool } from "../../src/tracker/pool/pool.js";
import { scratch } from "../cli/run.js";
import { hasNats, startNats } from "./nats.js";
import { eventually, expectRight, labour, Peer, plant, range, relay, serve } from "./rig.js";

const file = scratch();
const FEED = "/feeds/default";
const lp = (hours, more = "") =>
  `Maximize\n obj: 3 x + 2 y\nSubject To\n labour: x + 2 y <= ${hours}\nBounds\n x <= 4\n${more}End\n`;
const MPS = `NAME plant
OBJSENSE
 MAX
ROWS
 N obj
 L labour
COLUMNS
 x obj 3 labour 1
 y obj 2 labour 2
RHS
 rhs labour 30
BOUNDS
 UP b x 4
ENDATA
`;

test("a model in any format, or an update, is answered with its final result", async () => {
  const server = await serve();
  const subscriber = await Peer.open(server.feed());
  const { type: _, ...untyped } = plant;
  const bodies = [
    [lp(20), 28],
    [MPS, 38],
    [untyped, 22],
    [labour(16), 24],
    [{ offset: 1 }, 25],
    [{}, 25],
    [{ sense: "min" }, 1],
    [gzipSync(lp(40)), 48],
    [Buffer.from(`\ufeff${JSON.stringify(labour(50))}`, "utf16le"), 58],
    [lp(60).replaceAll("\n", "\r\n"), 68],
  ];
  for (const [seq, [body, objective]] of bodies.entries()) {
    const { status, headers, json } = await server.post(FEED, body);
    expect([status, headers["lptrack-seq"]]).toEqual([200, String(seq)]);
    expect(json).toMatchObject({ type: "result", seq, status: "optimal", objective });
  }
  expect((await subscriber.resultAt(9)).x).toEqual({ x: 4, y: 28 });
});

test("the reply is final however small the budget, and a model that is sent again takes no steps", async () => {
  const scenario = [...generate("grid", { buses: 300, updates: 0 })];
  const server = await serve({ budgetMs: 0.01 });
  expectRight((await server.post(FEED, scenario[0])).json, scenario);
  expect((await server.post(FEED, scenario[0])).json).toMatchObject({ seq: 1, status: "optimal", steps: 0 });
});

test("the query chooses the parts of the reply, and the reply names what it ignored or assumed", async () => {
  const server = await serve();
  const { json } = await server.post(`${FEED}?fields=x,duals,reducedCosts&variables=y&feilds=x`, plant);
  expect([json.x, json.duals, json.reducedCosts, json.ignored]).toEqual([
    { y: 5 },
    { labour: 1 },
    { y: 0 },
    ["feilds"],
  ]);
  expect((await server.post(`${FEED}?results=0&id=a`, labour(20))).json).toEqual({ type: "ack", id: "a", seq: 1 });
  const latin = Buffer.from(lp(14).replace("labour", "hébergé"), "latin1");
  expect((await server.post(FEED, latin)).json.warnings).toEqual([expect.stringMatching(/^body:4: not UTF-8/)]);
});

test("a file's whole numbers are solved to its gap, and a relaxed answer names what is fractional", async () => {
  const server = await serve();
  const whole = lp(15, "General\n y\n");
  expect((await server.post(`${FEED}?gap=0`, whole)).json).toMatchObject({ objective: 22, x: { y: 5 } });
  const json = {
    type: "model",
    sense: "max",
    variables: { x: { max: 1, integer: true }, y: { cost: 1, max: 5.5, integer: true } },
  };
  for (const body of [whole, json]) {
    const reply = (await server.post(`${FEED}?relax=1&fields=none`, body)).json;
    expect(reply).toMatchObject({ fractional: ["y"], warnings: ['1 relaxed variable is fractional: "y" = 5.5'] });
    expect(reply.x).toBeUndefined();
  }
  const converted = convertBody({ bytes: Buffer.from(whole), options: { gap: 0.25, maxLength: 1000 } });
  expect(JSON.parse(converted.json).gap).toBe(0.25);
});

test("a bad body is refused with its place, and changes nothing", async () => {
  const server = await serve({ limits: { feeds: 1, variables: 2, messageBytes: 2000 } });
  expect(await server.post(FEED, labour(1))).toMatchObject({ status: 404, json: { code: "no-model" } });
  await server.post(FEED, plant);
  const chunked = { headers: { "transfer-encoding": "chunked" } };
  const refusals = [
    [[FEED, ""], 400, "bad-format", "empty"],
    [[FEED, "{oops"], 400, "bad-json", "not JSON"],
    [[FEED, "[".repeat(40)], 400, "too-deep", "--max-nesting"],
    [[FEED, { type: "playback" }], 400, "bad-value", "type: "],
    [[FEED, { variables: { z: {} } }], 400, "unknown-name", "variables.z"],
    [[FEED, lp("many hours")], 400, expect.any(String), "body:4: "],
    [[FEED, lp(14).replaceAll("\n", "")], 400, expect.any(String), "--data-binary"],
    [[FEED, "Maximize\n obj: x\nSubject To\n c: x <= 1\nSemi\n x\nEnd\n"], 400, "not-linear", "semi-continuous"],
    [[`${FEED}?gap=wide`, labour(1)], 400, "bad-value", "gap"],
    [[`${FEED}?gap=0`, `{"t":${"[".repeat(40)}${"]".repeat(40)}}`], 400, "too-deep", "--max-nesting"],
    [[`${FEED}?fields=y`, labour(1)], 400, "bad-value", "fields"],
    [[FEED, { add: { variables: { z: {} } } }], 413, "too-large", "--max-variables"],
    [[FEED, lp(1).padEnd(500_000)], 413, "too-large", "--max-message-bytes"],
    [[FEED, lp(1).padEnd(500_000), chunked], 413, "too-large", "--max-message-bytes"],
    [[FEED, gzipSync(lp(1).padEnd(500_000))], 413, "too-large", "unpacked"],
    [["/feeds/second", plant], 409, "too-many-feeds", "--max-feeds"],
  ];
  for (const [[path, body, options], status, code, text] of refusals) {
    const headers = { connection: "keep-alive", ...options?.headers };
    const json = { type: "error", code, message: expect.stringContaining(text) };
    expect(await server.post(path, body, { headers })).toMatchObject({ status, json });
  }
  expect((await server.http("/feeds")).json).toMatchObject([{ name: "default", seq: 0, objective: 22 }]);
  expect(await server.metric('messages_refused_total{code="too-large"}'.replace(/[{}]/g, "\\$&"))).toBe(4);
});

test("tokens and Origin hold as on the socket, and a what-if needs only the right to read", async () => {
  const server = await serve({ readToken: "r", publishToken: "p" });
  const as = (token, more) => ({ headers: { authorization: `Bearer ${token}`, ...more } });
  const statusOf = async (...args) => (await server.post(...args)).status;
  expect(await statusOf(FEED, plant)).toBe(401);
  expect(await statusOf(FEED, plant, as("r"))).toBe(403);
  expect(await statusOf(FEED, plant, as("p", { origin: "https://elsewhere.example" }))).toBe(403);
  expect(await statusOf(`${FEED}/what-if`, labour(20), as("r"))).toBe(404);
  expect(await statusOf(FEED, plant, as("p"))).toBe(200);
  expect(await statusOf(`${FEED}/what-if`, labour(20))).toBe(401);
  expect(await statusOf(`${FEED}/what-if`, plant, as("r"))).toBe(400);
  expect(await statusOf(`${FEED}/what-if`, "{}".padEnd(2 ** 20 + 1), as("r", { connection: "keep-alive" }))).toBe(413);
  const { json } = await server.post(`${FEED}/what-if?variables=y`, labour(20), as("r"));
  expect([json.status, json.objective, json.x]).toEqual(["optimal", 28, { y: 8 }]);
  expect((await server.http(FEED, as("r"))).json).toMatchObject({ seq: 0, objective: 22 });
});

test("a what-if without a type may change the sense and a variable together", async () => {
  const server = await serve();
  await server.post(FEED, plant);
  const { json } = await server.post(`${FEED}/what-if`, { sense: "min", variables: { y: { cost: -1 } } });
  expect(json).toMatchObject({ objective: -7, x: { x: 0, y: 7 } });
});

test("a client that expects 100 Continue is refused before its upload, and one that offers HTTP/2 is served", async () => {
  const server = await serve({ publishToken: "p" });
  const upload = async (token) => {
    const headers = { expect: "100-continue", connection: "Upgrade", upgrade: "h2c" };
    const call = request(`${server.url.replace("ws", "http")}${FEED}?token=${token}`, { method: "POST", headers });
    let wasSent = false;
    call.on("continue", () => (wasSent = Boolean(call.end(lp(20)))));
    const [response] = await once(call, "response");
    call.destroy();
    return [response.statusCode, wasSent];
  };
  expect([await upload("wrong"), await upload("p")]).toEqual([
    [401, false],
    [200, true],
  ]);
});

test("what was answered is in the journal, and a repeated id is applied once", async () => {
  const data = file("data");
  const first = await serve({ data });
  const { type: _, ...untyped } = plant;
  await first.post(FEED, `\n ${JSON.stringify(untyped, null, 1)}`);
  await first.post(`${FEED}?id=a`, lp(20));
  await first.post(FEED, { id: "b", offset: 1 });
  await first.post(FEED, {});
  await first.post(`${FEED}/what-if`, labour(77));
  await first.close();
  expect(readFileSync(`${data}/feed-default/00000000.log`, "utf8")).not.toContain('"max":77');
  const server = await serve({ data });
  const again = await server.post(FEED, lp(20), { headers: { "idempotency-key": "a" } });
  expect([again.headers["lptrack-seq"], again.json.seq, again.json.objective]).toEqual(["1", 3, 29]);
  expect((await (await Peer.open(server.feed())).ask(labour(99, { id: "b" }))).seq).toBe(2);
});

test("another feed is answered while a large file is being read", async () => {
  const server = await serve();
  const terms = range(60_000).map((k) => `+ v${k}\n`);
  const large = server.post(
    "/feeds/large?results=0",
    `Minimize\n obj: ${terms.join("")}Subject To\n c: v0 >= oops\nEnd\n`,
  );
  let isReading = true;
  large.then(() => (isReading = false));
  let answered = 0;
  while (isReading) answered += (await server.post(FEED, plant)).json.objective === 22;
  expect((await large).json.message).toMatch(/^body:60003: /);
  expect(answered).toBeGreaterThan(5);
});

test("a call that a stopping server cannot answer is told that its message was applied", async () => {
  const stalled = Object.assign(new Pool(), { load: () => new Promise(() => {}) });
  const server = await serve({ placement: "pool", pool: stalled });
  const call = server.post(FEED, plant);
  await eventually(async () => expect((await server.http("/feeds")).json).toHaveLength(1));
  void server.close();
  expect(await call).toMatchObject({ status: 503, json: { type: "fault", seq: 0, code: "unavailable" } });
});

describe.skipIf(!hasNats)("with NATS", () => {
  test("any node answers, and one that cannot tell the outcome says so", async () => {
    const nats = await startNats(file("nats"));
    const link = await relay(nats.port);
    const [a, b] = await Promise.all([nats.url, link.address].map((url) => serve({ nats: { url, leaseMs: 600 } })));
    expect((await a.post(FEED, lp(20))).json).toMatchObject({ seq: 0, objective: 28 });
    for (const seq of [1, 2, 3]) {
      const { json } = await b.post(`${FEED}?fields=reducedCosts&id=${seq}`, lp(20 + seq));
      expect(json).toMatchObject({ seq, objective: 28 + seq, reducedCosts: { x: 2 } });
    }
    expect((await a.post(`${FEED}?id=2`, lp(22))).json).toMatchObject({ seq: 3, objective: 31 });
    expect((await b.post(`${FEED}/what-if`, labour(40))).json.objective).toBe(48);
    link.port = undefined;
    link.cut();
    expect(await b.post(FEED, labour(50))).toMatchObject({ status: 504, json: { code: "outcome-unknown" } });
  });
});
