import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { scratch } from "../cli/run.js";
import { eventually, Peer, range, serve } from "./rig.js";

const file = scratch();

/** A market split: any whole point is feasible, the relaxation's bound is 0, and no search closes that gap in a lifetime. */
function marketSplit() {
  let seed = 1;
  const random = () => {
    seed = (seed * 16807) % 2147483647;
    return seed % 100;
  };
  const variables = Object.fromEntries(range(70).map((k) => [`x${k}`, { max: 1, integer: true }]));
  const rows = range(8).map((row) => {
    const terms = Object.fromEntries(Object.keys(variables).map((name) => [name, random()]));
    const half = Math.floor(Object.values(terms).reduce((sum, term) => sum + term) / 2);
    return [`share${row}`, { terms, min: half, max: half, penalty: 1 }];
  });
  return { type: "model", sense: "min", variables, constraints: Object.fromEntries(rows) };
}

function expectWholePoint({ status, x, objective, bound = -Infinity }) {
  expect(status).toBe("feasible");
  expect(Object.values(x).every((value) => value === 0 || value === 1)).toBe(true);
  expect(bound).toBeLessThanOrEqual(objective);
}

test.each([
  ["auto", 10],
  ["inline", Infinity],
  ["pool", 10],
])(
  "a feed whose search never ends keeps up, with points, placed %s with a budget of %s",
  async (placement, budgetMs) => {
    const server = await serve({ placement, budgetMs });
    const peer = await Peer.open(server.feed());
    await peer.ask(marketSplit());
    const publisher = setInterval(() => peer.send({ type: "update", offset: peer.sent }), 20);
    const fromSolver = () => peer.results.filter(({ bound, x }) => x && bound !== undefined);
    await eventually(() => expect(new Set(fromSolver().map(({ seq }) => seq)).size).toBeGreaterThan(2)).finally(() =>
      clearInterval(publisher),
    );
    for (const result of fromSolver()) {
      expectWholePoint(result);
      expect(result.bound).toBeCloseTo(result.seq, 3);
    }
    await server.http("/feeds/default", { method: "DELETE" });
  },
);

test("a POST and a what-if get its best point at their time limit, and a restart goes on from its state", async () => {
  const data = file("data");
  let server = await serve({ data, placement: "inline" });
  await server.post("/feeds/a?results=0", marketSplit());
  await eventually(() => expect(readFileSync(`${data}/feed-a/00000000.log`, "utf8")).toContain('"state":'));
  expectWholePoint((await server.post("/feeds/a?timeout=50", { offset: 1 })).json);
  await eventually(async () =>
    expectWholePoint((await server.post("/feeds/a/what-if?timeout=400", { offset: 2 })).json),
  );
  await server.close();
  server = await serve({ data, placement: "inline", budgetMs: 10 });
  await eventually(async () => expectWholePoint((await server.http("/feeds/a")).json));
  await server.http("/feeds/a", { method: "DELETE" });
});
