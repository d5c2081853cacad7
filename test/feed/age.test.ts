import { expect, test } from "vitest";
import { stallPool } from "../support/stalled-pool.js";
import { eventually, labour, Peer, plant, serve } from "./rig.js";

async function stallingServer(options) {
  const server = await serve({ placement: "pool", ...options });
  return { server, thread: stallPool(server.pool) };
}

test("a result has the time at which its seq arrived, as its entry does", async () => {
  const peer = await Peer.open((await serve()).feed("a", "entries=1"));
  for (const message of [plant, labour(20)]) {
    const before = Date.now();
    const { at, seq, behind } = await peer.resultAt((await peer.ask(message)).seq);
    expect([at >= before, at <= Date.now(), behind]).toEqual([true, true, undefined]);
    expect((await peer.first((heard) => heard.type === "entry" && heard.seq === seq)).at).toBe(at);
  }
});

test("a feed that is behind says so in its results, its listing and the metrics, until it has caught up", async () => {
  const { server, thread } = await stallingServer();
  const { at } = (await server.post("/feeds/a", plant)).json;
  thread.isStalled = true;
  for (const behind of [1, 2]) {
    await server.post("/feeds/a?results=0", labour(20 + behind));
    expect((await server.http("/feeds/a")).json).toMatchObject({ seq: 0, at, behind });
  }
  expect(await (await Peer.open(server.feed("a"))).resultAt(0)).toMatchObject({ at, behind: 2 });
  await eventually(async () => expect((await server.http("/feeds")).json[0].behindMs).toBeGreaterThan(20));
  expect((await server.http("/feeds")).json).toMatchObject([{ seq: 2, status: "optimal", at, behind: 2 }]);
  expect(await server.metric('feed_behind{feed="a"}')).toBe(2);
  expect(await server.metric('feed_behind_seconds{feed="a"}')).toBeGreaterThan(0.02);

  thread.resume();
  await eventually(async () => expect((await server.http("/feeds/a")).json.seq).toBe(2));
  expect(JSON.stringify((await server.http("/feeds")).json)).not.toContain("behind");
  expect(await server.metric('feed_behind_seconds{feed="a"}')).toBe(0);
});

test.each([10, Infinity])(
  "a POST gets the best result so far at its timeout, with a budget of %s",
  async (budgetMs) => {
    const { server, thread } = await stallingServer({ budgetMs });
    expect((await server.post("/feeds/a?timeout=60000", plant)).json.status).toBe("optimal");
    thread.isStalled = true;
    const looser = await server.post("/feeds/a?timeout=30&variables=y", labour(20));
    expect([looser.status, looser.headers["lptrack-seq"]]).toEqual([200, "1"]);
    expect(looser.json).toMatchObject({ seq: 1, status: "feasible", objective: 22, at: expect.any(Number) });
    expect(looser.json.x).toEqual({ y: 5 });
    expect((await server.post("/feeds/a?timeout=0", labour(5))).json).toMatchObject({ seq: 2, status: "searching" });
    expect((await server.post("/feeds/a/what-if?timeout=30", labour(6))).json.status).toBe("searching");
    thread.resume();
    expect((await server.post("/feeds/a", labour(6))).json).toMatchObject({ seq: 3, status: "optimal", objective: 14 });
  },
);
