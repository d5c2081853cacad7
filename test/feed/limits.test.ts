import { readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { nameOfKey, storageKey } from "../../src/feed/feed-name.js";
import { lptrack, scratch } from "../cli/run.js";
import { client, eventually, labour, Peer, plant, refusalOf, serveProcess } from "./rig.js";

const file = scratch();
const refusal = (code, flag) => ({ type: "error", code, message: expect.stringContaining(flag) });

test("each limit refuses with its flag's name, and leaves the feed as it was", async () => {
  const limits = {
    "message-bytes": 1000,
    nesting: 6,
    variables: 3,
    constraints: 2,
    terms: 4,
    feeds: 2,
    connections: 3,
  };
  const server = await serveProcess(Object.entries(limits).flatMap(([limit, value]) => [`--max-${limit}`, value]));
  const [a, b, c] = await Promise.all(["a", "b", "c"].map((name) => Peer.open(server.feed(name))));
  await a.ask(plant);
  const before = (await server.http("/feeds/a/model")).text;
  const adding = (add) => a.ask({ type: "update", add });

  expect(await adding({ variables: { u: {}, v: {} } })).toMatchObject(refusal("too-large", "--max-variables"));
  expect(await adding({ constraints: { u: {}, v: {} } })).toMatchObject(refusal("too-large", "--max-constraints"));
  const dense = { variables: { z: {} }, constraints: { u: { terms: { x: 1, y: 1, z: 1 } } } };
  expect(await adding(dense)).toMatchObject(refusal("too-large", "--max-terms"));
  expect(await a.ask("[".repeat(7))).toMatchObject(refusal("too-deep", "--max-nesting"));
  expect(await b.ask({ ...plant, name: '\\"[[[[[[[[{{{{{{{{' })).toMatchObject({ seq: 0 });
  expect(await c.ask(plant)).toMatchObject(refusal("too-many-feeds", "--max-feeds"));
  expect(await refusalOf(server.feed())).toMatchObject({
    status: 503,
    json: refusal("too-many-connections", "--max-connections"),
  });
  const long = labour(1, { id: "i".repeat(1000) });
  expect(await a.ask(long)).toMatchObject(refusal("too-large", "--max-message-bytes"));
  expect(await a.closed).toBe(1009);

  const careful = client(server.feed("a"));
  await expect(careful.publish(long)).rejects.toMatchObject({ code: "too-large" });
  expect((await server.http("/feeds/a/model")).text).toBe(before);
  await server.http("/feeds/b", { method: "DELETE" });
  await eventually(async () => expect(await c.ask(plant)).toMatchObject({ seq: 0 }));
});

test("nothing that comes over a socket is unpacked", async () => {
  const peer = await Peer.open((await serveProcess()).feed(), { perMessageDeflate: true });
  expect(peer.ws.extensions).toBe("");
  expect((await peer.ask(gzipSync(JSON.stringify(plant)))).code).toBe("bad-json");
});

test("a file that unpacks beyond the limit is refused", async () => {
  const packed = file("bomb.jsonl.gz", gzipSync(JSON.stringify({ ...plant, name: "n".repeat(5_000_000) })));
  const outcome = await lptrack(["serve", packed, "--port", "0", "--max-unpacked", "100000"]);
  expect(outcome).toMatchObject({ code: 2, stderr: expect.stringMatching(/bomb.jsonl.gz:1: .*100,?000/) });
});

test("no feed's name leaves the data folder or its subject", async () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary", minLength: 1, maxLength: 20 }), (name) => {
      expect(storageKey(name)).toMatch(/^[a-z0-9_-]{1,250}$/);
      expect(nameOfKey(storageKey(name))).toBe(name);
    }),
    { seed: 1 },
  );
  const names = ["../out", "/tmp/x", "a.*.>", "A", "a", "nul", "\0 \n", "__proto__", "é".repeat(40)];
  const server = await serveProcess(["--data", file("nest/data")]);
  for (const name of names) expect((await (await Peer.open(server.feed(name))).ask(plant)).seq).toBe(0);
  expect(readdirSync(file("nest"))).toEqual(["data"]);
  expect(
    readdirSync(file("nest/data"))
      .flatMap((key) => nameOfKey(key) ?? [])
      .sort(),
  ).toEqual(names.sort());
});

/** Each of these is wrong by construction, and most hold a good change that must not be applied either. */
function malformedMessages() {
  const good = JSON.stringify({ ...labour(1), variables: { x: { cost: -9 } }, add: { variables: { z: {} } } });
  const notNumber = fc.jsonValue().filter((value) => typeof value !== "number" && value !== null);
  const notObject = fc.jsonValue().filter((value) => typeof value !== "object" || Array.isArray(value));
  const stranger = fc.oneof(
    fc.constantFrom("__proto__", "constructor", ""),
    fc.string().map((name) => `?${name}`),
  );
  const goodWith = (part) => `${good.slice(0, -1)},${JSON.stringify(part).slice(1)}`;
  return fc.oneof(
    fc.nat(good.length - 1).map((length) => good.slice(0, length)),
    fc.string({ unit: "binary" }).map((text) => `${good}?${text}`),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    notObject.map((value) => JSON.stringify(value)),
    fc.integer({ min: 1, max: 3000 }).map((depth) => `{"type":"update","t":${"[".repeat(depth)}${"]".repeat(depth)}}`),
    fc.constantFrom("1e999", "-1e999", "NaN", "0x1").map((number) => good.replace("-9", number)),
    fc.tuple(stranger, fc.jsonValue()).map(([key, value]) => goodWith({ [key]: value })),
    fc
      .tuple(fc.constantFrom("type", "version", "t", "offset", "sense"), notNumber)
      .map(([key, value]) => goodWith({ [key]: value })),
    fc
      .tuple(fc.constantFrom("add", "remove", "variables", "constraints"), notObject)
      .map(([key, value]) => goodWith({ [key]: value })),
    fc
      .tuple(fc.constantFrom("min", "max", "cost"), notNumber)
      .map(([key, value]) => goodWith({ variables: { y: { [key]: value } } })),
    stranger.map((name) => goodWith({ constraints: { labour: { terms: { x: 5, [name]: 1 } } } })),
    stranger.map((name) => goodWith({ remove: { constraints: ["labour", name] } })),
    notNumber.map((value) => JSON.stringify({ ...plant, constraints: { c: { terms: { x: value } } } })),
  );
}

test("10,000 seeded malformed messages leave the server up and the model unchanged", async () => {
  const server = await serveProcess();
  const peer = await Peer.open(server.feed());
  await peer.ask(plant);
  const before = (await server.http("/feeds/default/model")).text;
  await peer.ask(...fc.sample(malformedMessages(), { seed: 6, numRuns: 10_000 }));
  expect(peer.replies.filter(({ type, code, message }) => type === "error" && code && message)).toHaveLength(10_000);

  const garbled = await Peer.open(server.feed());
  garbled.ws.send(Buffer.from([0x22, 0xff, 0x22]), { binary: false });
  expect(await garbled.closed).toBe(1007);

  expect((await server.http("/feeds/default/model")).text).toBe(before);
  expect((await peer.ask(labour(20))).seq).toBe(1);
  expect((await peer.resultAt(1)).objective).toBeCloseTo(28);
});
