import { spawn } from "node:child_process";
import { on, once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { FIELDS } from "../../src/model/messages.js";
import { Model } from "../../src/model/model.js";
import { jsonLines, lptrack, main } from "../cli/run.js";
import { root } from "../support/corpus.js";

const ajv = new Ajv();
const folder = join(root, "dist/schemas");
const schemas = Object.fromEntries(
  readdirSync(folder).map((file) => [
    file.replace(".json", ""),
    ajv.compile(JSON.parse(readFileSync(join(folder, file), "utf8"))),
  ]),
);
const faultsOf = (message) => (schemas[message.type](message) ? [] : schemas[message.type].errors);

const MODEL = {
  ...{ type: "model", version: 1, name: "n", id: "i", t: 0, sense: "max", offset: 1 },
  variables: { x: { cost: 1, min: null, max: 2 }, y: { integer: true } },
  constraints: { c: { terms: { x: 1 }, min: 0, max: null }, d: {}, f: { equal: 1 } },
  gap: 0.1,
  tieBreaks: [{ minimize: { x: 1 } }, { near: { x: 1 } }],
};
const UPDATE = {
  ...{ type: "update", version: 1, id: "i", t: 1, sense: "min", offset: 0 },
  remove: { variables: ["y"], constraints: ["d"] },
  add: { variables: { z: { cost: 1, terms: { c: 1 } } }, constraints: { e: { terms: { z: 1 }, max: 1 } } },
  variables: { x: { cost: 2, min: 0 } },
  constraints: { c: { terms: { x: 0 }, max: 3 } },
};

const objectsIn = (value) =>
  typeof value === "object" && value ? [value, ...Object.values(value).flatMap(objectsIn)] : [];

test.each([
  ["model", MODEL, (message) => new Model(message)],
  ["update", UPDATE, (message) => new Model(MODEL).apply(message)],
])("the %s schema takes what the model takes, apart from names that only a model can know", (type, sample, apply) => {
  const verdicts = new Set();
  const values = fc.constantFrom(
    undefined,
    null,
    0,
    1,
    -2.5,
    "",
    "1",
    "min",
    "x",
    true,
    [],
    [1],
    {},
    { max: 1 },
    { x: 1 },
  );
  const keys = fc.oneof(
    fc.nat(),
    fc.constantFrom("", "name", "cost", "terms", "add", "remove", "other", "equal", "integer", "near"),
  );
  const agree = (place, key, value) => {
    const draft = structuredClone(sample);
    const target = objectsIn(draft).at(place % objectsIn(draft).length);
    const own = Object.keys(target);
    target[typeof key === "number" ? own[key % own.length] : key] = value;
    const message = JSON.parse(JSON.stringify(draft));
    let accepted = true;
    try {
      apply(message);
    } catch (error) {
      fc.pre(!error.code.endsWith("-name"));
      accepted = false;
    }
    verdicts.add(accepted);
    expect(schemas[type](message)).toBe(accepted);
  };
  fc.assert(fc.property(fc.nat(), keys, values, agree), { seed: 3, numRuns: 3000 });
  expect(verdicts.size).toBe(2);
});

test("real results of every status, with every field, fit their schema", async () => {
  const { stdout } = await lptrack([
    "replay",
    "scenarios/storm.jsonl",
    "--budget",
    "0",
    "--fields",
    FIELDS.join(),
    "--image-density",
    "3",
  ]);
  const results = jsonLines(stdout);
  expect(results.flatMap(faultsOf)).toEqual([]);
  expect(new Set(results.map((result) => result.status)).size).toBe(5);
  // The schema lets unknown keys pass, so that they are all described takes a check of its own.
  expect(Object.keys(schemas.result.schema.properties)).toEqual(
    expect.arrayContaining([...new Set(results.flatMap(Object.keys))]),
  );
});

test("what a real server says fits the schemas", async () => {
  const server = spawn(process.execPath, [main, "serve", "scenarios/polygon.jsonl", "--loop", "--port", "0"], {
    cwd: root,
  });
  onTestFinished(() => server.kill() && once(server, "close"));
  const address = await new Promise((resolve) => {
    const listen = (text) => /ws:\/\/[\d.]+:\d+/.test(text) && resolve(/ws:\/\/[\d.]+:\d+/.exec(text)[0]);
    for (const stream of [server.stdout, server.stderr]) stream.on("data", listen);
  });
  const socket = new WebSocket(`${address}/feeds/default?delta=1&entries=1`);
  onTestFinished(() => socket.terminate());
  socket.on("open", () => {
    for (const message of [
      { type: "update", id: "a" },
      { type: "update", wrong: 1 },
      { type: "playback", speed: 2 },
    ]) {
      socket.send(JSON.stringify(message));
    }
  });
  const awaited = new Set(["hello", "entry", "result", "delta", "ack", "error", "playback"]);
  for await (const [frame] of on(socket, "message")) {
    const message = JSON.parse(frame);
    expect(faultsOf(message)).toEqual([]);
    awaited.delete(message.delta ? "delta" : message.type);
    if (awaited.size === 0) break;
  }
});
