import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Model } from "../../src/model/model.js";
import { generate, KINDS } from "../../src/scenarios/index.js";
import { lptrack } from "../cli/run.js";
import { highsAnswer, withHighs } from "../files/highs.js";
import { root } from "../support/corpus.js";

/** The model as it stands at every `every`th seq. */
function snapshots(kind, options, every) {
  const [first, ...updates] = generate(kind, options);
  const model = new Model(first);
  return updates.flatMap((update, k) => {
    model.apply(update);
    return k % every === 0 ? [model.toMessage()] : [];
  });
}

describe.each(Object.keys(KINDS))("%s", (kind) => {
  const tenth = ([name, size]) => [name, size.default > 25 ? Math.ceil(size.default / 10) : size.default];
  const small = { ...Object.fromEntries(Object.entries(KINDS[kind].sizes).map(tenth)), updates: 5 };

  test("a seed decides the scenario", () => {
    const [first, again, other] = [4, 4, 5].map((seed) => JSON.stringify([...generate(kind, { ...small, seed })]));
    expect(again).toBe(first);
    expect(other).not.toBe(first);
  });

  test("updates are made only when asked for", () => {
    const messages = generate(kind, { ...small, updates: Infinity });
    expect([messages.next().value.type, messages.next().value]).toMatchObject(["model", { type: "update", t: 10 }]);
  });

  test("every update applies at the smallest sizes", () => {
    const smallest = Object.fromEntries(Object.entries(KINDS[kind].sizes).map(([name, size]) => [name, size.min]));
    expect(snapshots(kind, { ...smallest, updates: 500 }, 100)).toHaveLength(5);
  });
});

test.each([
  ["grid", { buses: 50, trips: 0.5 }],
  ["portfolio", { assets: 5, days: 30 }],
  ["control", { masses: 3 }],
  ["polytope", { dimension: 6, faces: 9, turn: 0.5, shift: 3, replace: 2 }],
  ["battery", { batteries: 2, horizon: 6 }],
  ["lookahead", { buses: 6, horizon: 3 }],
  ["vehicle", { horizon: 8 }],
  ["allocation", {}],
  ["matching", { cars: 25 }],
  ["traffic", { nodes: 7, failures: 0.2 }],
  ["metabolism", { metabolites: 80 }],
  ["drift", { variables: 90, constraints: 60 }],
])("%s always has an optimum, and it moves", (kind, sizes) => {
  const answers = [1, 2].flatMap((seed) => snapshots(kind, { ...sizes, seed, updates: 150 }, 15).map(highsAnswer));
  expect(answers.filter((answer) => typeof answer !== "number")).toEqual([]);
  expect(new Set(answers).size).toBeGreaterThan(15);
});

test("a storm is often optimal, often infeasible and often unbounded", () => {
  const answers = snapshots("storm", { updates: 3000 }, 10).map(highsAnswer);
  const statuses = answers.map((answer) => (typeof answer === "number" ? "optimal" : answer));
  for (const status of ["optimal", "infeasible", "unbounded"]) {
    expect(statuses.filter((other) => other === status).length, status).toBeGreaterThan(25);
  }
});

test("a grid has about one and a half lines a bus, and a few of them are congested", () => {
  const [model] = generate("grid", { buses: 600 });
  const duals = withHighs(model, (highs) => highs.run() && highs.getSolution().rowDual);
  const prices = Object.keys(model.constraints).flatMap((name, k) => (name.startsWith("line") ? [duals[k]] : []));
  expect(prices.length / 600).toBeCloseTo(1.5, 1);
  expect(prices.filter((price) => price !== 0).length).toBeGreaterThan(2);
  expect(prices.filter((price) => price !== 0).length).toBeLessThan(60);
});

test("power is conserved while lines trip and return", () => {
  for (const { constraints } of snapshots("grid", { buses: 30, trips: 0.5, updates: 100 }, 9)) {
    const names = Object.keys(constraints);
    const buses = names.filter((name) => name.startsWith("bus")).map((name) => constraints[name].terms);
    const couplings = buses.flatMap((terms) => Object.entries(terms).filter(([name]) => name.startsWith("angle")));
    expect(couplings.length).toBe(30 + 2 * (names.length - 30));
    expect(couplings.reduce((sum, [, value]) => sum + value, 0)).toBeCloseTo(0, 8);
  }
});

test("sizes that make no sense are refused by name", async () => {
  expect(() => [...generate("grid", { busses: 3 })]).toThrow('did you mean "buses"');
  expect(() => [...generate("polytope", { dimension: 5, faces: 5 })]).toThrow("needs 6 or more");
  const { code, stderr } = await lptrack(["generate", "control", "--horizon", "2.5"]);
  expect([code, stderr]).toEqual([2, "lptrack: horizon: expected a whole number from 1 to 1000, got 2.5\n"]);
});

test("each bundled scenario is what the command beside it in the README writes", async () => {
  const read = (file) => readFileSync(join(root, "scenarios", file), "utf8");
  const rows = [...read("README.md").matchAll(/^\| `(.+?)` \|.*`lptrack (.+)` \|$/gm)];
  const files = readdirSync(join(root, "scenarios")).filter((file) => file.endsWith(".jsonl"));
  expect(rows.map((row) => row[1]).sort()).toEqual(files);
  for (const [, file, command] of rows)
    expect((await lptrack(command.split(" "))).stdout === read(file), file).toBe(true);
});
