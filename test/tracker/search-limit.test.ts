/** A search for whole numbers need never end. The rig's solver has a point after `blindSteps`, and its optimum after `steps`. */
import { describe, expect, test } from "vitest";
import { plant, Rig, STEP_MS, stream } from "./rig.js";

const model = { ...plant, variables: { ...plant.variables, y: { cost: 2, integer: true } } };
const ENDLESS = 1e9;

/** The longest that the newest result with a point was of a `seq` that a later one had replaced. */
function longestStaleMs({ results }, arrivals) {
  const points = results.filter(({ x }) => x);
  return Math.max(...arrivals.map(({ seq, at }) => (points.find((point) => point.seq >= seq)?.at ?? Infinity) - at));
}

describe.each(["auto", "inline", "pool"])("with the placement %s", (placement) => {
  describe.each([5, undefined])("and a budget of %s", (budgetMs) => {
    test("a search that never ends gives way, and ever sooner", async () => {
      const rig = new Rig();
      const feed = rig.open({ placement, budgetMs, model }, { steps: ENDLESS, blindSteps: 8 });
      const arrivals = await stream(rig, feed, { gapMs: 40, lengthMs: 3000 });
      // Without a budget, a point goes out only when its search gives way.
      const answered = arrivals.slice(0, -15);
      expect(longestStaleMs(feed, answered)).toBeLessThan(budgetMs ? 270 : 520);
      expect(new Set(feed.results.filter(({ x }) => x).map(({ seq }) => seq)).size).toBeGreaterThan(
        arrivals.length / 2,
      );
      const seqs = feed.results.map(({ seq }) => seq);
      expect(seqs).toEqual(seqs.toSorted((a, b) => a - b));
      for (const { seq, objective } of feed.results.filter(({ x }) => x)) expect(objective).toBe((seq || 3) + 2);
    });

    test("a search that ends soon is finished, also after some that did not", async () => {
      const rig = new Rig();
      const script = { steps: ENDLESS };
      const feed = rig.open({ placement, budgetMs, model }, script);
      await stream(rig, feed, { gapMs: 20, lengthMs: 700 });
      script.steps = 80 / STEP_MS;
      await stream(rig, feed, { gapMs: 20, lengthMs: 1000 });
      expect(feed.results.filter(({ status }) => status === "optimal").length).toBeGreaterThanOrEqual(9);
    });
  });

  test("updates that are far apart each have a point within the budget, and the feed is not behind", async () => {
    const rig = new Rig();
    const feed = rig.open({ placement, budgetMs: 5, model }, { steps: ENDLESS, blindSteps: 8 });
    await rig.run(300);
    const arrivals = await stream(rig, feed, { gapMs: 300, lengthMs: 1700 });
    expect(longestStaleMs(feed, arrivals)).toBeLessThanOrEqual(5 + 4 * STEP_MS);
    expect(feed.tracked.behindMs).toBe(0);
    expect(feed.states.length).toBeGreaterThan(1);
  });

  test("a search without a point gets ever longer, until it finds one", async () => {
    const rig = new Rig();
    const feed = rig.open({ placement, budgetMs: 5, model }, { steps: ENDLESS, blindSteps: 1500 / STEP_MS });
    await stream(rig, feed, { gapMs: 100, lengthMs: 3200 });
    const firstPoint = feed.results.find(({ x }) => x);
    expect(firstPoint.seq).toBeGreaterThanOrEqual(9);
    expect(firstPoint.at).toBeLessThan(2800);
  });
});

test("without a budget only final results go out, but the best point is to be had", async () => {
  const rig = new Rig();
  const feed = rig.open({ model }, { steps: 2000 });
  await rig.run(100);
  expect(feed.tracked.bestSoFar(0).solution).toMatchObject({ seq: 0, status: "feasible", objective: 5 });
  await rig.run(500);
  expect(feed.story()).toEqual(["0 optimal"]);
  expect(feed.results[0].steps).toBe(2000);
});

test.each([
  [{ y: { min: 1.5 } }, { status: "feasible", x: { x: 1, y: 2 } }],
  [{ y: { min: 1.2, max: 1.8 } }, { status: "searching" }],
])("a late answer from the last point keeps whole numbers whole when %j", async (variables, expected) => {
  const rig = new Rig();
  const feed = rig.open({ budgetMs: 5, model });
  await rig.run(10);
  rig.stalled = true;
  feed.update({ variables });
  await rig.run(10);
  expect(feed.results.slice(1)).toMatchObject([expected]);
});
