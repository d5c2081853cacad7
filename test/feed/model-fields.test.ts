import { firstValueFrom, lastValueFrom } from "rxjs";
import { expect, test } from "vitest";
import { Model } from "../../src/model/model.js";
import { generate } from "../../src/scenarios/index.js";
import { Random } from "../../src/scenarios/random.js";
import { modelFrom, snapshotOf } from "../../src/tracker/model-snapshot.js";
import { applyNumbers, packNumbers } from "../../src/tracker/pool/number-edit.js";
import { track } from "../../src/tracker/track.js";
import { scratch } from "../cli/run.js";
import { client, labour, plant, serve } from "./rig.js";

const file = scratch();
const full = {
  ...plant,
  variables: { ...plant.variables, z: { max: 0, integer: true } },
  gap: 0.01,
  tieBreaks: [{ near: { x: 1 } }],
};

test("another thread's copy has the whole numbers, the gap and the tie-breaks", () => {
  const model = new Model(full);
  const copy = modelFrom(structuredClone(snapshotOf(model)));
  model.apply({ gap: 0.5, variables: { z: { cost: 1 } } });
  applyNumbers(packNumbers(model, model.takeChanges()), copy);
  expect(copy.toMessage()).toEqual(model.toMessage());
  model.apply({ variables: { z: { integer: false } } });
  expect(packNumbers(model, model.takeChanges())).toBeUndefined();
});

test("a journal keeps them, from messages, differences and snapshots", async () => {
  const options = { data: file("journal"), snapshotEvery: 2 };
  const server = await serve(options);
  const feed = client(server.feed());
  const later = { ...full, gap: 0.02, tieBreaks: [{ maximize: { y: 1 } }] };
  const column = { add: { variables: { w: { integer: true, max: 1, terms: new Map([["labour", 2]]) } } } };
  const expected = new Model(later);
  for (const message of [plant, full, later]) await feed.publish(message);
  for (const update of [column, { constraints: { labour: { equal: 10 } } }]) {
    await feed.publish(update);
    expected.apply(update);
  }
  await server.close();
  const { message } = await firstValueFrom(client((await serve(options)).feed(), { entries: true }).entries$);
  expect(message).toEqual(expected.toMessage());
});

test.each([{}, { delta: true }, { binary: true }])("activities reach a client with %j", async (options) => {
  const server = await serve({ placement: "pool" });
  const feed = client(server.feed(), { fields: ["activities"], constraints: "labour,total", ...options });
  const constraints = { ...plant.constraints, other: {}, total: { terms: { x: 1, y: 1 } } };
  expect((await feed.solve({ ...plant, constraints })).activities).toEqual({ labour: 14, total: 9 });
  expect((await feed.solve(labour(6))).activities).toEqual({ labour: 6, total: 5 });
});

test.each(["inline", "pool"])(
  "tie-breaks that leave one point give it on a feed (%s), after a restart and in a replay",
  async (placement) => {
    const [model, ...updates] = generate("battery", { horizon: 8, batteries: 2, updates: 4 });
    const mirror = new Model(model);
    const random = new Random(2);
    const each = (value) => Object.fromEntries(mirror.variables.names.map((name) => [name, value()]));
    const messages = updates.map((update) => {
      mirror.apply(update);
      const tieBreaks = [{ near: each(() => 1) }, { minimize: each(() => random.between(1, 2)) }];
      const variables = each(() => ({ cost: 0 }));
      for (const name in update.variables) variables[name] = { ...update.variables[name], cost: 0 };
      return { ...update, variables, tieBreaks };
    });
    const options = { data: file(placement), placement, budgetMs: 0.05 };
    const server = await serve(options);
    const feed = client(server.feed());
    let live = await feed.solve(model);
    for (const message of messages) live = await feed.solve(message);
    await server.close();
    const restarted = await firstValueFrom(client((await serve(options)).feed(), { final: true }).results$);
    const replayed = await lastValueFrom(track(model, messages, { placement: "inline" }));
    const point = Object.fromEntries(Object.entries(live.x).map(([name, value]) => [name, expect.closeTo(value, 8)]));
    const expected = { seq: 4, x: point, tieBreaks: live.tieBreaks.map((value) => expect.closeTo(value, 8)) };
    expect([restarted, replayed]).toMatchObject([expected, expected]);
  },
);
