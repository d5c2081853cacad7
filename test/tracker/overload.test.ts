import { describe, expect, test } from "vitest";
import { plant, Rig, STEP_MS, stream } from "./rig.js";

const cost = (value) => ({ variables: { x: { cost: value } } });
const optimaOf = (feed) => feed.results.filter(({ status }) => status === "optimal");

function expectOrderly({ results, errors }) {
  const seqs = results.map(({ seq }) => seq);
  expect(seqs).toEqual(seqs.toSorted((a, b) => a - b));
  expect(errors).toEqual([]);
  // Each speaks of the model as it stood at its seq, where the cost of x is that seq.
  for (const { seq, objective } of optimaOf({ results })) expect(objective).toBe((seq || 3) + 2);
}

describe.each(["auto", "inline", "pool"])("with the placement %s", (placement) => {
  describe.each([5, undefined])("and a budget of %s", (budgetMs) => {
    test.each([
      [3, 1],
      [12, 8],
      [30, 2],
      [30, 25],
      [150, 100],
    ])("solves of %d ms go on ending while an update comes every %d ms", async (solveMs, gapMs) => {
      const rig = new Rig();
      const feed = rig.open({ placement, budgetMs }, { steps: solveMs / STEP_MS });
      await rig.run(solveMs + 10);
      const lengthMs = Math.max(400, 10 * solveMs);
      await stream(rig, feed, { gapMs, lengthMs });
      expect(optimaOf(feed).length - 1).toBeGreaterThanOrEqual((0.7 * lengthMs) / solveMs);
      await rig.run(2 * solveMs + 10);
      expect(feed.results.at(-1)).toMatchObject({ seq: feed.tracked.seq, status: "optimal" });
      expectOrderly(feed);
      if (placement === "inline") expect([feed.tracked.placement, rig.lastId]).toEqual(["inline", 0]);
    });

    test("a first solve is finished, and says how far behind it is", async () => {
      const rig = new Rig();
      const feed = rig.open({ placement, budgetMs }, { steps: 200 / STEP_MS, blindSteps: 700 });
      await rig.run(70);
      await stream(rig, feed, { gapMs: 20, lengthMs: 125 });
      expect(feed.tracked.behindMs).toBeGreaterThan(180);
      await rig.run(250);
      expect(optimaOf(feed).map(({ seq, behind }) => [seq, behind])).toEqual([
        [0, 7],
        [7, undefined],
      ]);
      expect(feed.tracked.behindMs).toBe(0);
    });

    test.each([20, 2])("so are solves of %d ms of whole models, like the last or not", async (solveMs) => {
      for (const nameAt of [() => "y", (seq) => `y${seq}`]) {
        const rig = new Rig();
        const feed = rig.open({ placement, budgetMs }, { steps: solveMs / STEP_MS });
        const send = (seq) =>
          feed.replace({ sense: "max", variables: { [nameAt(seq)]: { cost: seq }, [`${nameAt(seq)}'`]: { cost: 2 } } });
        await rig.run(30);
        await stream(rig, feed, { gapMs: solveMs / 3, lengthMs: 20 * solveMs, send });
        expect(optimaOf(feed).length).toBeGreaterThan(14);
        expectOrderly(feed);
      }
    });
  });

  test("each short burst is answered within the budget, also after a long overload", async () => {
    const rig = new Rig();
    const feed = rig.open({ placement, budgetMs: 5 }, { steps: 120 });
    await stream(rig, feed, { gapMs: 3, lengthMs: 300 });
    for (let burst = 0; burst < 4; burst++) {
      // Two solves to catch up, and then twice the longest burst in idleness.
      await rig.run(2 * 30 + 2 * 70);
      const arrivals = await stream(rig, feed, { gapMs: 4, lengthMs: 18 });
      await rig.run(6);
      for (const { seq, at: arrival } of arrivals) {
        expect(feed.results.find((result) => result.seq >= seq).at - arrival).toBeLessThanOrEqual(5 + STEP_MS);
      }
    }
    await rig.run(60);
    expect(feed.results.at(-1)).toMatchObject({ seq: feed.tracked.seq, status: "optimal" });
  });

  test("a stream that is only now and then too fast loses few optima to late answers", async () => {
    const optimaWith = async (options) => {
      const rig = new Rig();
      const script = { steps: 4 };
      const feed = rig.open(options, script);
      await rig.run(10);
      const send = (seq) => {
        if (seq % 4 < 2) script.steps = seq % 4 === 0 ? 120 : 100;
        else script.steps = 20;
        feed.update(cost(seq));
      };
      await stream(rig, feed, { gapMs: 16, lengthMs: 1500, send });
      return optimaOf(feed).length;
    };
    expect(await optimaWith({ placement, budgetMs: 5 })).toBeGreaterThan(0.7 * (await optimaWith({})));
  });
});

test.each([79, 0])(
  "a feed that is behind sends nothing between its optima, and counts each miss",
  async (blindSteps) => {
    const rig = new Rig();
    const feed = rig.open({ budgetMs: 5 }, { steps: 80, blindSteps });
    await stream(rig, feed, { gapMs: 1, lengthMs: 500 });
    expect(new Set(feed.results.filter(({ at }) => at > 100).map(({ status }) => status))).toEqual(
      new Set(["optimal"]),
    );
    await rig.run(100);
    expect(rig.counters.deadlineMisses).toBe(feed.tracked.seq + 1);
  },
);

test("the best result so far is to be had without overtaking the optimum", async () => {
  const rig = new Rig();
  const script = {};
  const feed = rig.open({}, script);
  await rig.run(5);
  script.steps = 400;
  await stream(rig, feed, { gapMs: 10, lengthMs: 25 });
  expect(feed.tracked.bestSoFar(2).solution).toMatchObject({ seq: 3, status: "feasible", objective: 5 });
  await rig.run(200);
  expect(feed.story()).toEqual(["0 optimal", "1 optimal", "3 optimal"]);
});

test("edits that pile up behind a long solve give way to a copy of the model, and publishers need not pause", async () => {
  const rig = new Rig();
  const script = { steps: 1e9 };
  const feed = rig.open({ model: plant }, script);
  await rig.run(5);
  const [task] = rig.host.tasks.values();
  let mostWaiting = 0;
  for (let k = 1; k <= 200; k++) {
    feed.update({ id: "x".repeat(100_000), add: { variables: { [k]: { cost: 1 } } } });
    await rig.run(1);
    expect(feed.tracked.congestion).toBeUndefined();
    mostWaiting = Math.max(mostWaiting, task.inbox.count);
  }
  expect(mostWaiting).toBeLessThan(15);
  feed.update(cost(7));
  script.steps = 1;
  await rig.run(10);
  expect(feed.story()).toEqual(["0 optimal", "201 optimal"]);
  expect(rig.solvers).toHaveLength(1);
  expect(rig.solvers[0].model.toMessage()).toEqual(feed.tracked.model.toMessage());
  expect(rig.solvers[0].model.variables.names).toEqual(feed.tracked.model.variables.names);
});

describe("what-ifs", () => {
  test("wait for a copy of the model that is on its way, and keep no thread busy meanwhile", async () => {
    const rig = new Rig();
    const feed = rig.open();
    await rig.run(5);
    feed.update({ id: "x".repeat(100_000), add: { variables: { z: { cost: 1 } } } });
    const answer = feed.tracked.whatIf(JSON.stringify(cost(9)), { fields: ["x"] });
    const [task] = rig.host.tasks.values();
    for (const order of rig.orders.splice(0)) rig.host.receive(order);
    task.work(1);
    expect([rig.reports.at(-1).kind, task.hasWork]).toEqual(["overrun", false]);
    await rig.run(5);
    expect((await answer).solution).toMatchObject({ seq: 1, objective: 12 });
  });

  async function slowFeed() {
    const rig = new Rig();
    const script = {};
    const feed = rig.open({ placement: "inline" }, script);
    await rig.run(5);
    script.steps = 200;
    const answered = [];
    const ask = (asker) =>
      feed.tracked.whatIf(JSON.stringify(cost(9)), { fields: ["x"] }, asker).then(
        ({ solution }) => answered.push(`${asker.name} ${solution.status}`),
        (error) => answered.push(`${asker.name} ${error.code}`),
      );
    return { rig, ask, answered };
  }

  test("of a caller who has gone are dropped, the one under way too", async () => {
    const { rig, ask, answered } = await slowFeed();
    const callers = Array.from({ length: 32 }, () => new AbortController());
    for (const { signal } of callers) ask({ name: "reader", signal });
    await rig.run(20);
    expect(rig.clients.size).toBe(1);
    for (const caller of callers) caller.abort(Object.assign(new Error(), { code: "gone" }));
    ask({ name: "reader" });
    await rig.run(70);
    expect(answered).toEqual([...Array(32).fill("reader gone"), "reader optimal"]);
    expect(rig.clients.size).toBe(0);
  });

  test("of several callers take turns, and one caller cannot take all the places", async () => {
    const { rig, ask, answered } = await slowFeed();
    for (let k = 0; k < 33; k++) ask({ name: "reader" });
    for (let k = 0; k < 2; k++) ask({ name: "publisher" });
    await rig.run(260);
    const turn = ["reader optimal", "publisher optimal"];
    expect(answered.slice(0, 5)).toEqual(["reader too-many-what-ifs", ...turn, ...turn]);
  });

  test("with a time limit get the best that there is by then, also while they wait", async () => {
    const { rig, ask, answered } = await slowFeed();
    ask({ name: "first", timeoutMs: 30 });
    ask({ name: "second", timeoutMs: 10 });
    await rig.run(32);
    expect(answered).toEqual(["second searching", "first feasible"]);
  });
});

test.each([
  ["searching", 1e9],
  ["feasible", 0],
])("a long solve that stays %s is heard from every second, with its effort and lag", async (status, blindSteps) => {
  const rig = new Rig();
  const feed = rig.open({ budgetMs: 5 }, { steps: 1e9, blindSteps });
  await rig.run(100);
  await stream(rig, feed, { gapMs: 400, lengthMs: 2200 });
  expect(feed.results).toMatchObject([{ status }, { seq: 0, status, behind: 3 }, { seq: 0, status, behind: 5 }]);
  for (const { steps } of feed.results.slice(1)) expect(steps * STEP_MS).toBeGreaterThanOrEqual(1000);
});

describe("a lone feed that is behind", () => {
  const AUTO = { placement: "auto", budgetMs: 10 };
  const sendQueued = (feed) => feed.tracked.update(cost(feed.tracked.seq + 1), { isQueued: true });

  test.each([
    { thread: "a server's", isCallers: false, solveMs: 16, lengthMs: 800, leastOptima: 40 },
    { thread: "a caller's", isCallers: true, solveMs: 14, lengthMs: 600, leastOptima: 30 },
  ])("finishes short solves on $thread thread", async ({ isCallers, solveMs, lengthMs, leastOptima }) => {
    const rig = new Rig();
    rig.inline.isCallers = isCallers;
    const feed = rig.open(AUTO, { steps: solveMs / STEP_MS });
    await rig.run(30);
    await stream(rig, feed, { gapMs: 2, lengthMs });
    expect(optimaOf(feed).length).toBeGreaterThan(leastOptima);
    expect(rig.counters.moves).toBe(0);
    expectOrderly(feed);
  });

  test("reads the updates that wait in its socket before it solves again", async () => {
    const rig = new Rig();
    const feed = rig.open(AUTO, { steps: 3 });
    await rig.run(5);
    const sendEachTurn = (left) => {
      sendQueued(feed);
      if (left > 1) rig.inline.timer.nextTurn(() => sendEachTurn(left - 1));
    };
    sendEachTurn(6);
    await rig.run(5);
    expect(feed.story()).toEqual(["0 optimal", "6 optimal"]);
  });

  test("is answered in the middle of a read that never ends, and then leaves the thread to the reading", async () => {
    const rig = new Rig();
    const feed = rig.open(AUTO, { steps: 2 });
    await rig.run(5);
    while (feed.tracked.placement === "inline" && rig.now < 1200) {
      rig.now += 0.2;
      sendQueued(feed);
      rig.inline.scheduler.runOverdue();
    }
    expect(feed.tracked.placement).toBe("pool");
    expect(rig.now).toBeGreaterThan(1000);
    expect(optimaOf(feed).length).toBeGreaterThan(100);
    expectOrderly(feed);
  });
});

test("beside another, a feed whose updates wait to be read leaves the thread, and is behind though each is answered", async () => {
  const rig = new Rig();
  rig.open({ placement: "auto" });
  const feed = rig.open({ placement: "auto", budgetMs: 10 }, { steps: 2 });
  const play = async (count, isQueued) => {
    for (let k = 0; k < count; k++) {
      feed.tracked.update(cost(feed.tracked.seq + 1), { isQueued });
      await rig.run(2);
    }
    return [feed.tracked.placement, feed.tracked.behindMs >= 60];
  };
  await rig.run(5);
  expect(await play(30, false)).toEqual(["inline", false]);
  expect(await play(30, true)).toEqual(["pool", true]);
  // The solver is idle between these, but they are no burst.
  rig.stalled = true;
  await play(10, true);
  rig.stalled = false;
  expect(optimaOf(feed)).toEqual(feed.results);
  await rig.run(100);
  expect(feed.tracked.behindMs).toBe(0);
  expect(await play(30, false)).toEqual(["inline", false]);
});
