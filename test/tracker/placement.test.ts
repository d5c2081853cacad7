import { expect, test } from "vitest";
import { plant, Rig, STEP_MS } from "./rig.js";

const cost = (value) => ({ variables: { x: { cost: value } } });
const AUTO = { placement: "auto", budgetMs: 10 };
const withVariables = (count) => ({
  ...plant,
  variables: { ...plant.variables, ...Object.fromEntries(Array.from({ length: count }, (_, k) => [`v${k}`, {}])) },
});

/** Sends updates, each after the one before has had `gapMs`, until the feed is in `place`. Returns how many it took. */
async function updatesUntil(rig, feed, place, { gapMs = 10, most = 100 } = {}) {
  let count = 0;
  for (; feed.tracked.placement !== place && count < most; count++) {
    feed.update(cost(feed.tracked.seq + 10));
    await rig.run(gapMs);
  }
  return count;
}

test("a light feed is solved on the tracker's own model, later than the call, and a burst is answered once", async () => {
  const rig = new Rig();
  const feed = rig.open(AUTO);
  await rig.run(5);
  for (const value of [4, 5, 6]) feed.update(cost(value));
  expect(feed.story()).toEqual(["0 optimal"]);
  await rig.run(5);
  expect(feed.story()).toEqual(["0 optimal", "3 optimal"]);
  expect(feed.results[1].latencyMs).toBe(STEP_MS);
  expect(rig.solvers.map(({ model }) => model === feed.tracked.model)).toEqual([true]);
  expect(rig.lastId).toBe(0);
});

test("a long update keeps its deadline, goes on from where it stood on the pool, and the feed comes back", async () => {
  const rig = new Rig();
  const script = {};
  const feed = rig.open(AUTO, script);
  rig.open(AUTO);
  await rig.run(5);
  script.steps = 400;
  feed.update(cost(4));
  await rig.run(150);
  expect(feed.results[1]).toMatchObject({ seq: 1, status: "feasible" });
  expect(feed.results[1].latencyMs).toBeLessThanOrEqual(10);
  expect(feed.results.at(-1)).toMatchObject({ seq: 1, status: "optimal" });
  expect(feed.results.slice(1).reduce((sum, { steps }) => sum + steps, 0)).toBe(400);
  expect(rig.solvers).toMatchObject([{ place: "inline", hasEnded: true }, {}, { place: "pool" }]);
  expect(rig.solvers[2].startedFrom.taken).toBeGreaterThanOrEqual(80);
  expect(rig.longestTurnMs).toBeLessThanOrEqual(1);

  script.steps = 1;
  expect(await updatesUntil(rig, feed, "inline")).toBe(8);
  expect(rig.solvers[3]).toMatchObject({ place: "inline", startedFrom: { taken: 1 } });
  expect(feed.story().filter((line) => line === "9 optimal")).toHaveLength(1);
  expect(rig.counters.moves).toBe(2);
});

test.each([
  ["a server's thread, however fast its updates come", false, 100],
  ["a caller's thread until they have been heavy for a while", true, 7],
])("a feed that is alone keeps long solves on %s", async (_, isCallers, updates) => {
  const rig = new Rig();
  rig.inline.isCallers = isCallers;
  const feed = rig.open(AUTO, { steps: 200 });
  await rig.run(60);
  expect(await updatesUntil(rig, feed, "pool", { gapMs: 60, most: 5 })).toBe(5);
  expect(await updatesUntil(rig, feed, "pool", { gapMs: 15, most: 100 })).toBe(updates);
});

test("a solve that keeps a lone feed's updates waiting for very long is finished on the pool", async () => {
  const rig = new Rig();
  const script = {};
  const feed = rig.open(AUTO, script);
  await rig.run(5);
  script.steps = 600 / STEP_MS;
  expect(await updatesUntil(rig, feed, "pool", { gapMs: 70 })).toBe(2);
  await rig.run(1300);
  expect(feed.story().filter((line) => line.endsWith("optimal"))).toEqual(["0 optimal", "1 optimal", "2 optimal"]);
});

test("heavy rounds send a caller's feed to the pool, and each short stay in line doubles its wait there", async () => {
  const rig = new Rig();
  rig.inline.isCallers = true;
  const script = {};
  const feed = rig.open(AUTO, script);
  await rig.run(5);
  const waits = [];
  for (let stay = 0; stay < 3; stay++) {
    script.steps = 48;
    expect(await updatesUntil(rig, feed, "pool", { gapMs: 15 })).toBe(8);
    script.steps = 1;
    waits.push(await updatesUntil(rig, feed, "inline"));
  }
  expect(waits).toEqual([8, 16, 32]);
  const optima = feed.results.filter(({ status }) => status === "optimal");
  expect(optima.map(({ seq }) => seq)).toEqual([...Array(feed.tracked.seq + 1).keys()]);
});

test("a larger model is first solved on the pool, and moves in only while no other feed is active", async () => {
  const rig = new Rig();
  const other = rig.open(AUTO);
  const feed = rig.open({ ...AUTO, model: withVariables(4000) });
  await rig.run(500);
  other.update(cost(4));
  expect(await updatesUntil(rig, feed, "inline", { gapMs: 300 })).toBe(5);
  expect(feed.story()).toEqual(feed.results.map((_, seq) => `${seq} optimal`));
});

test.each([
  ["stays in line", 400, "inline", false],
  ["goes to the pool if it is very long, and comes straight back", 8000, "pool", false],
  ["goes to the pool once another feed needs the thread", 400, "pool", true],
])("the first solve of a lone feed %s", async (_, steps, place, hasNeighbour) => {
  const rig = new Rig();
  const feed = rig.open({ ...AUTO, model: withVariables(4000) }, { steps });
  await rig.run(30);
  if (hasNeighbour) rig.open(AUTO);
  await rig.run(steps * STEP_MS * 0.6);
  expect(feed.tracked.placement).toBe(place);
  await rig.run(steps * STEP_MS);
  expect(feed.tracked.placement).toBe(hasNeighbour ? "pool" : "inline");
  expect(feed.story().filter((line) => line === "0 optimal")).toHaveLength(1);
});

test("feeds that are light each but crowd the thread together are moved until there is room", async () => {
  const rig = new Rig();
  const feeds = Array.from({ length: 8 }, () => rig.open(AUTO, { steps: 4 }));
  for (let round = 0; round < 80; round++) {
    for (const feed of feeds) feed.update(cost(10 + round));
    await rig.run(10);
  }
  const inline = feeds.filter(({ tracked }) => tracked.placement === "inline").length;
  expect(inline).toBeGreaterThan(0);
  expect(inline).toBeLessThanOrEqual(5);
  for (const feed of feeds) expect(feed.results.at(-1)).toMatchObject({ seq: 80, status: "optimal" });
});

test.each([
  ["many ranges are asked for", ({ tracked }) => tracked.setOutputs({ fields: ["ranges"] }), "pool"],
  ["a few are", ({ tracked }) => tracked.setOutputs({ fields: ["ranges"], ranged: { variables: "v1*" } }), "inline"],
])("when %s, a feed in line is then %#", async (_, change, place) => {
  const rig = new Rig();
  const feed = rig.open({ ...AUTO, model: withVariables(105) });
  await rig.run(5);
  change(feed);
  await rig.run(5);
  expect([feed.tracked.placement, feed.results.length]).toEqual([place, 2]);
});

test("a large model is in line while its feed is alone, and does not come back once it has left", async () => {
  const rig = new Rig();
  const feed = rig.open({ ...AUTO, model: withVariables(31_000) });
  await rig.run(5);
  feed.update(cost(4));
  expect(feed.tracked.placement).toBe("inline");
  rig.open(AUTO);
  feed.update(cost(5));
  expect(feed.tracked.placement).toBe("pool");
  for (let k = 0; k < 12; k++) {
    await rig.run(500);
    feed.update(cost(6 + k));
  }
  await rig.run(50);
  expect([feed.tracked.placement, feed.story().at(-1)]).toEqual(["pool", "14 optimal"]);
});

test("a solver that crashes in line is replaced on the pool, from its saved state, and nothing is lost", async () => {
  const rig = new Rig();
  const script = { faultsOn: "inline" };
  const feed = rig.open(AUTO, script);
  await rig.run(5);
  script.fault = new WebAssembly.RuntimeError("memory access out of bounds");
  feed.update(cost(4));
  await rig.run(5);
  expect([feed.story(), feed.errors]).toEqual([["0 optimal", "1 optimal"], []]);
  expect(rig.solvers[1]).toMatchObject({ place: "pool", startedFrom: { objective: 5 } });
  expect(await updatesUntil(rig, feed, "inline", { most: 30 })).toBe(30);
});

test("a replaced thread starts from the newest saved state, and does not answer a settled seq again", async () => {
  const rig = new Rig();
  const feed = rig.open();
  await rig.run(5);
  feed.update(cost(10));
  await rig.run(1100);
  rig.killThread();
  await rig.run(5);
  expect([feed.states, feed.story()]).toEqual([
    [0, 1],
    ["0 optimal", "1 optimal"],
  ]);
  expect(rig.solvers[1].startedFrom).toMatchObject({ objective: 12 });
});

test("light feeds that are due together are answered in the order of their updates, whatever they have cost before", async () => {
  const rig = new Rig();
  const scripts = [{ steps: 40 }, { steps: 20 }, {}, {}];
  const feeds = scripts.map((script) => rig.open({ placement: "inline" }, script));
  await rig.run(30);
  for (const script of scripts) script.steps = 1;
  for (const feed of feeds) feed.update(cost(4));
  await rig.run(5);
  expect(feeds.map(({ results }) => results[1].latencyMs / STEP_MS)).toEqual([1, 2, 3, 4]);
});

test("a light feed whose deadline comes before its turn is solved then, and gets no late result", async () => {
  const rig = new Rig();
  const feeds = Array.from({ length: 20 }, () => rig.open({ placement: "inline", budgetMs: 2 }));
  await rig.run(30);
  for (const feed of feeds) feed.update(cost(4));
  await rig.run(10);
  for (const feed of feeds) expect(feed.story().filter((line) => line[0] === "1")).toEqual(["1 optimal"]);
});

test("a solver whose turn comes after its deadline still gets a whole slice", async () => {
  const rig = new Rig();
  const feed = rig.open({ placement: "inline", budgetMs: 5 }, { steps: 3 });
  await rig.run(5);
  feed.update(cost(4));
  rig.now += 20;
  await rig.run(STEP_MS);
  expect(feed.story()).toEqual(["0 optimal", "1 optimal"]);
});

test("forced in line, heavy feeds take turns with a light one, and all keep their deadlines", async () => {
  const rig = new Rig();
  const heavy = Array.from({ length: 20 }, () => rig.open({ placement: "inline", budgetMs: 5 }, { steps: 1e9 }));
  const light = rig.open({ placement: "inline" });
  await rig.run(100);
  light.update(cost(4));
  await rig.run(5);
  expect(light.results[1].latencyMs).toBeLessThanOrEqual(1.25);
  for (const { results } of heavy) expect(results[0].latencyMs).toBeLessThanOrEqual(6);
  expect([rig.lastId, rig.longestTurnMs]).toEqual([0, 1]);
});
