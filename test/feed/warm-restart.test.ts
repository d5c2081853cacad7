import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { restore } from "../../src/feed/journal/restore.js";
import { Model } from "../../src/model/model.js";
import { generate } from "../../src/scenarios/index.js";
import { Solver } from "../../src/solver/solver.js";
import { scratch } from "../cli/run.js";
import { hasNats, sessionOn, startNats } from "./nats.js";
import { client, eventually, expectRight, Peer, relay, serve } from "./rig.js";

const file = scratch();
const EXTRA_STEPS = 5;

function sentWhole([first, ...updates]) {
  const model = new Model(first);
  return [first, ...updates.map((update) => model.apply(update) ?? model.toMessage())];
}

const grid = [...generate("grid", { buses: 600, trips: 0.3, updates: 6 })];
const plan = [...generate("battery", { updates: 6 })];

/** Solves each message in turn once the first state is stored. Returns the steps of each seq. */
async function play(feed, scenario, hasState) {
  const steps = [(await feed.solve(scenario[0])).steps];
  await eventually(async () => expect(await hasState()).toBe(true));
  for (const message of scenario.slice(1)) steps.push((await feed.solve(message)).steps);
  expect(steps[0]).toBeGreaterThan(4 * EXTRA_STEPS);
  return steps;
}

/** A result counts only the steps for its own seq, and would hide a cold start at an earlier one. */
function stepsAtState(log) {
  const { feedState, start } = restore([{ bytes: Buffer.from(log.slice(0, log.lastIndexOf("\n") + 1)) }], 0);
  return new Solver(feedState.toMessage(), { state: start.state }).solve().steps;
}

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

describe.each([
  ["a grid", grid, "pool"],
  ["a rolling plan", plan, "inline"],
  ["a rolling plan that is sent whole", sentWhole(plan), "pool"],
])("the first result for %s", (name, scenario, placement) => {
  test("takes at most 5 steps more than the updates since, after a crash and after a stop", async () => {
    const [data, crashed] = [file(name), file(`${name} crashed`)];
    const log = (folder) => readFileSync(join(folder, "feed-default/00000000.log"), "utf8");
    const server = await serve({ data, placement });
    const steps = await play(client(server.feed()), scenario, () => /"state":.*\n/.test(log(data)));
    cpSync(data, crashed, { recursive: true, filter: (path) => !path.includes("lock-") });
    await server.close();
    const stateSeq = Number([...log(crashed).matchAll(/"seq":(\d+)[^{]*"state":.*\n/g)].at(-1)[1]);

    for (const [folder, since] of [
      [crashed, steps.slice(stateSeq + 1)],
      [data, []],
    ]) {
      expect(stepsAtState(log(folder))).toBeLessThanOrEqual(EXTRA_STEPS);
      const peer = await Peer.open((await serve({ data: folder, placement })).feed());
      const first = await peer.first(({ type }) => type === "result");
      expect(first.seq).toBe(6);
      expectRight(first, scenario === grid ? grid : plan);
      expect(first.steps).toBeLessThanOrEqual(sum(since) + EXTRA_STEPS);
    }
  });
});

test.skipIf(!hasNats)("the first result after a takeover takes at most 5 steps", async () => {
  const nats = await startNats(file("nats"));
  const [link, { manager, stream }] = await Promise.all([relay(nats.port), sessionOn(nats)]);
  const [a, b] = await Promise.all([link.address, nats.url].map((url) => serve({ nats: { url, leaseMs: 1000 } })));
  const hasState = async () => {
    const last = await manager.streams.getMessage(stream, { last_by_subj: "lptrack.journal.feed-default" });
    return /"seq":6,[^{]*"state":/.test(last.string());
  };
  await play(client(a.feed()), grid, () => true);
  await eventually(async () => expect(await hasState()).toBe(true));
  link.port = undefined;
  link.cut();
  const first = await (await Peer.open(b.feed())).resultAt(6);
  expect(first.steps).toBeLessThanOrEqual(EXTRA_STEPS);
  expectRight(first, grid);
});
