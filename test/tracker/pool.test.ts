import { expect, onTestFinished, test, vi } from "vitest";
import { Model } from "../../src/model/model.js";
import { generate } from "../../src/scenarios/index.js";
import { Solver } from "../../src/solver/solver.js";
import { Pool } from "../../src/tracker/pool/pool.js";
import { TrackedModel } from "../../src/tracker/tracked-model.js";
import { plant } from "./rig.js";

function poolOf(threads) {
  const pool = new Pool({ threads });
  onTestFinished(() => pool.close());
  return pool;
}

function open(pool, message, { seq = 0, ...options } = {}) {
  const results = [];
  const errors = [];
  const listener = { onResult: (result) => results.push(result), onError: (error) => errors.push(error) };
  const tracked = new TrackedModel(pool, { placement: "pool", ...options, ...listener });
  onTestFinished(() => tracked.close());
  tracked.resume(new Model(message), { seq, presentSeq: seq });
  return {
    update: (update) => tracked.update(update),
    async answer() {
      await vi.waitUntil(() => tracked.settled, { timeout: 50_000, interval: 1 });
      expect(errors).toEqual([]);
      return results.at(-1);
    },
  };
}

test("a killed thread is replaced, and all of its feeds go on", async () => {
  const pool = poolOf(1);
  const feeds = [open(pool, plant), open(pool, plant, { seq: 7, budgetMs: 5 })];
  for (let round = 1; round <= 4; round++) {
    for (const feed of feeds) await feed.answer();
    for (const feed of feeds) feed.update({ add: { variables: { [`z${round}`]: { cost: 1, max: 1 } } } });
    await pool.threads[0].terminate();
    for (const feed of feeds) feed.update({ offset: 100 * round });
  }
  expect((await feeds[0].answer()).solution).toMatchObject({ seq: 8, objective: 426 });
  expect((await feeds[1].answer()).solution).toMatchObject({ seq: 15, objective: 426 });
  expect((await feeds[1].answer()).variableNames).toEqual(["x", "y", "z1", "z2", "z3", "z4"]);
  expect(pool.counters.threadDeaths).toBe(4);
});

test("a thread that is killed while it starts is replaced", async () => {
  const pool = poolOf(1);
  const feed = open(pool, plant);
  await vi.waitUntil(() => pool.threads[0], { timeout: 50_000, interval: 1 });
  await pool.threads[0].terminate();
  expect((await feed.answer()).solution.objective).toBe(22);
});

test("names follow the solver's through every kind of edit, and are the same list until they change", async () => {
  const [model, ...updates] = generate("storm", { updates: 200 });
  const feed = open(poolOf(1), model);
  const solver = new Solver(model);
  let before = { theirs: (await feed.answer()).variableNames, ours: solver.variableNames };
  for (const update of updates) {
    feed.update(update);
    solver.update(update);
    const { solution, variableNames, constraintNames } = await feed.answer();
    expect([variableNames, constraintNames]).toEqual([solver.variableNames, solver.constraintNames]);
    expect(solution.status).toBe(solver.solve().status);
    if (solver.variableNames === before.ours) expect(variableNames).toBe(before.theirs);
    before = { theirs: variableNames, ours: solver.variableNames };
  }
});

test("a small model takes one thread, and large scans call up another and stay right", async () => {
  const pool = poolOf(2);
  const [model, ...updates] = generate("polytope", { faces: 52_000, dimension: 20, turn: 0.5, updates: 20 });
  const small = poolOf(2);
  await open(small, ...generate("polytope", { faces: 500, dimension: 5, updates: 0 })).answer();
  expect(small.threads).toHaveLength(1);
  const feed = open(pool, model);
  await feed.answer();
  const solver = new Solver(model);
  for (const update of updates) {
    feed.update(update);
    solver.update(update);
    expect(solver.solve().objective).toBeCloseTo((await feed.answer()).solution.objective, 6);
  }
  expect(pool.threads).toHaveLength(2);
});
