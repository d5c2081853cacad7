import { cpSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readHistory } from "../../src/feed/journal/data-folder.js";
import { encodeRecord } from "../../src/feed/journal/records.js";
import fold, { restore } from "../../src/feed/journal/restore.js";
import { Model } from "../../src/model/model.js";
import { generate } from "../../src/scenarios/index.js";
import { scratch } from "../cli/run.js";
import { labour, Peer, plant, range, serve } from "./rig.js";

const file = scratch();
const logOf = (data, generation = 0) => join(data, "feed-default", `0000000${generation}.log`);
const modelOf = async (server) => (await server.http("/feeds/default/model")).text;
/** The same text for equal models whose names are in the same order. */
const canonical = (message) => {
  const { constraints, ...rest } = new Model(message).toMessage();
  const rows = Object.entries(constraints).map(([name, row]) => [
    name,
    { ...row, terms: Object.entries(row.terms).sort() },
  ]);
  return JSON.stringify({ ...rest, rows, t: message.t });
};

async function historyOf(data) {
  const messages = [];
  for await (const { message } of readHistory(data, "default")) messages.push(message);
  return messages;
}

function copyOf(fixture, name) {
  cpSync(new URL(`fixtures/${fixture}`, import.meta.url), file(name), { recursive: true });
  return file(name);
}

describe("a later model", () => {
  const rotated = (specs, by) => {
    const entries = Object.entries(specs);
    return Object.fromEntries([...entries.slice(by), ...entries.slice(0, by)]);
  };
  const [first, ...updates] = generate("grid", { buses: 60, loads: 3, trips: 0.3, updates: 12 });
  const model = new Model(first);
  const wholes = updates.map((update, k) => {
    model.apply(update);
    const { variables, constraints, ...rest } = model.toMessage();
    return {
      ...rest,
      name: `tick ${k}`,
      t: k,
      variables: rotated(variables, k),
      constraints: rotated(constraints, 2 * k),
    };
  });

  test("is stored as its difference, and comes back whole and in its own order", async () => {
    const data = file("differences");
    const server = await serve({ data });
    await (await Peer.open(server.feed())).ask(first, ...wholes, plant, { ...plant, offset: 1 }, first, wholes[3]);
    await server.close();
    const lines = readFileSync(logOf(data), "utf8").split("\n");
    const stored = lines.filter((line) => line.includes('"difference":'));
    expect(stored).toHaveLength(wholes.length + 2);
    expect(stored.join().length).toBeLessThan(JSON.stringify(wholes).length / 10);
    const sent = [first, ...wholes, plant, { ...plant, offset: 1 }, first, wholes[3]];
    expect((await historyOf(data)).map(canonical)).toEqual(sent.map(canonical));
    expect(canonical(JSON.parse(await modelOf(await serve({ data }))))).toBe(canonical(wholes[3]));
  });

  test("is stored whole when that is shorter", async () => {
    const data = file("whole");
    await (await Peer.open((await serve({ data })).feed())).ask(
      plant,
      '{"type":"model","sense":"min","variables":{"x":{}}}',
    );
    expect(readFileSync(logOf(data), "utf8")).not.toContain('"difference"');
  });

  test("keeps its order after a snapshot of names that are numbers", () => {
    const adds = [9, 3].map((name) => ({ add: { variables: { [name]: {} } } }));
    const model = new Model(plant);
    for (const update of adds) model.apply(update);
    const lines = [plant, ...adds].map((message, seq) => encodeRecord({ seq, at: 0 }, JSON.stringify(message)));
    const snapshot = { bytes: fold({ parts: [{ bytes: Buffer.concat(lines) }], mostKeys: 0 }) };
    const difference = model.replace({ ...plant, variables: { y: {}, x: {}, 3: {}, 9: {} } }, undefined, true);
    const log = { bytes: encodeRecord({ seq: 3, at: 0 }, JSON.stringify(difference), "difference") };
    expect(restore([snapshot, log], 0).feedState.model.variables.names).toEqual(["3", "9", "y", "x"]);
  });
});

describe("a hole that a power cut leaves in the log", () => {
  /** Seq 0 and 1 were synced on their own, and 2 to 21 as one group. Returns where the record of each seq begins. */
  async function written(data) {
    const server = await serve({ data });
    const peer = await Peer.open(server.feed());
    await peer.ask(plant);
    await peer.ask(labour(15));
    peer.ws._socket.cork();
    const answered = peer.ask(...range(20).map((k) => labour(16 + k)));
    peer.ws._socket.uncork();
    await answered;
    await server.close();
    const text = readFileSync(logOf(data), "latin1");
    const startOf = (seq) => text.lastIndexOf("\n", text.indexOf(`"max":${14 + seq}}`)) + 1;
    writeFileSync(logOf(data), text.slice(0, text.indexOf("\n", startOf(21)) + 1), "latin1");
    return startOf;
  }
  const punch = (path, from, to) => writeFileSync(path, readFileSync(path).fill(0, from, to));

  test.each([
    ["from the group's start", 2, 0],
    ["from within a record", 7, 30],
  ])("%s is dropped with the rest of its group", async (_, seq, into) => {
    const data = file(`hole-${seq}`);
    const startOf = await written(data);
    punch(logOf(data), startOf(seq) + into, startOf(seq) + 512);
    const peer = await Peer.open((await serve({ data })).feed());
    expect((await peer.resultAt(seq - 1)).objective).toBe(21 + seq);
    expect((await peer.ask(labour(77))).seq).toBe(seq);
    expect((await historyOf(data)).at(-1)).toEqual(labour(77));
    expect(readFileSync(`${logOf(data)}.dropped`, "utf8")).toContain('"max":35}');
  });

  test("is damage if a later group shows that it was synced", async () => {
    const data = file("hole-synced");
    const startOf = await written(data);
    punch(logOf(data), startOf(1) + 30, startOf(3));
    const before = readFileSync(logOf(data));
    await expect(serve({ data })).rejects.toMatchObject({ code: "damaged-journal" });
    expect(readFileSync(logOf(data))).toEqual(before);
  });

  test("of version 1 is dropped too", async () => {
    const data = copyOf("journal-1", "hole-1");
    const start = readFileSync(logOf(data, 1)).indexOf("\n") + 1;
    punch(logOf(data, 1), start, start + 60);
    expect((await Peer.open((await serve({ data })).feed())).hello.seq).toBe(3);
  });
});

test("a folder of version 1 becomes one of version 2, with its records as they were", async () => {
  const data = copyOf("journal-1", "migrated");
  const [history, { size }] = [await historyOf(data), statSync(logOf(data, 1))];
  const before = readFileSync(logOf(data, 1));
  const server = await serve({ data });
  const later = { ...plant, offset: 100 };
  await (await Peer.open(server.feed())).ask(JSON.stringify(later).padEnd(1000));
  await server.close();
  expect(JSON.parse(readFileSync(join(data, "lptrack-journal.json")))).toEqual({ version: 2 });
  expect(readFileSync(logOf(data, 1)).subarray(0, size)).toEqual(before);
  expect(await historyOf(data)).toMatchObject([...history, later]);
  expect((await (await serve({ data })).http("/feeds/default")).json).toMatchObject({ seq: 6, objective: 122 });
});

test("a folder of version 2 opens, with its ids, its history and its solver's state", async () => {
  const data = copyOf("journal-2", "version-2");
  expect((await historyOf(data)).map(({ constraints }) => constraints.labour.max)).toEqual([14, 10, 20, 30, 40]);
  const peer = await Peer.open((await serve({ data })).feed());
  const result = await peer.resultAt(4);
  expect([result.objective, result.steps, Object.keys(result.x)]).toEqual([48, 0, ["y", "x"]]);
  await peer.ask(labour(0, { id: "u1" }), labour(0, { id: "m3" }));
  expect(peer.replies.map(({ seq }) => seq)).toEqual([1, 3]);
});

test("a journal of version 2 with digests and a state with decisions opens, and still tells ids that are reused", async () => {
  const server = await serve({ data: copyOf("journal-2-digests", "digests") });
  const post = (key, message) => server.post("/feeds/default", message, { headers: { "idempotency-key": key } });
  for (const k of [0, 3]) {
    expect((await post(`u${k}`, labour(99))).json.code).toBe("reused-id");
    expect((await post(`u${k}`, labour(20 + k))).json).toMatchObject({ seq: 4, objective: 30, repeated: true });
  }
});
