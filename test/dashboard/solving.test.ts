import { expect, test } from "vitest";
import { Effort } from "../../src/dashboard/data/effort.js";
import { ResultHistory } from "../../src/dashboard/data/result-history.js";
import { eventually, PLANT, serve, storePlan, useChromium } from "./rig.js";

const open = useChromium();
const late = (seq, rest) => ({ type: "result", seq, status: "feasible", steps: 10, solveMs: 1, latencyMs: 0, ...rest });

test("the work on a seq is summed over its results, and a repeated final one counts once", () => {
  const effort = new Effort();
  effort.count(late(4), 0);
  expect(effort.solve.isPartial).toBe(true);
  const final = late(5, { status: "optimal", nodes: 4 });
  for (const result of [late(5, { nodes: 3, latencyMs: 2000 }), final, final]) effort.count(result, 10);
  expect(effort.solve).toMatchObject({ steps: 20, nodes: 7, solveMs: 2, arrivedAt: 8, isPartial: false });

  // An optimum that came after the budget had late results before it, with steps of their own.
  effort.interrupt();
  effort.count({ ...final, latencyMs: 11 }, 20, 10);
  expect(effort.solve.isPartial).toBe(true);
});

test("one slow result does not outweigh the others in the stages' shares", () => {
  const effort = new Effort();
  for (const ms of [
    { steps: 3, proof: 1 },
    { steps: 0, proof: 0 },
    { steps: 250, proof: 750 },
  ])
    effort.sample({ ms });
  expect(Object.fromEntries(effort.shares)).toEqual({ steps: 0.5, proof: 0.5 });
});

test("the objective's line keeps the late answers of the seq that is shown, with their bounds", () => {
  const history = new ResultHistory();
  const final = { seq: 1, status: "optimal", objective: 7, bound: 7, nodes: 9 };
  [late(1, { objective: 4, bound: 9 }), late(1, { objective: 6, bound: 8 }), final, late(2)].forEach((result, time) => {
    history.record(result, time);
  });
  expect(history.upTo(final, history.samples).map(({ objective, bound }) => `${objective} ${bound}`)).toEqual([
    "4 9",
    "6 8",
    "7 7",
  ]);
});

test("a long solve shows how far it has come, and then its gap", async () => {
  const { url } = await serve();
  const { page, follows } = await open(url);
  // No model is sure to be slow on every machine, so the late results are injected between the server and the page.
  const routes = [];
  await page.routeWebSocket(/feeds/, (route) => {
    if (!route.url().includes("binary")) routes.push(route);
    route.connectToServer();
  });
  await page.reload();
  await follows("22");
  const says = (pattern) => eventually(() => page.locator(".doing").textContent()).toMatch(pattern);
  const send = (result) => routes.at(-1).send(JSON.stringify(result));
  await says(/^Solved in .* ms: \d+ steps?/);

  send(late(1, { status: "searching", steps: 900, latencyMs: 600_000, progress: { objective: 31.5, violated: 12 } }));
  await says(/^Solving update 1 for 10 min: 900 steps, objective 31.5, 12 bounds still missed$/);
  send(late(1, { steps: 300, nodes: 40, objective: 20, bound: 21 }));
  await says(/: 1,200 steps, 40 nodes, best 20, bound 21, gap 5%$/);
});

test("it tells where the time goes, and the value of each tie-break", async () => {
  const tieBreaks = [{ maximize: { spare: 1 } }, { minimize: { y: 0.5 } }];
  const { url } = await serve({ default: { ...PLANT, variables: { ...PLANT.variables, spare: {} }, tieBreaks } });
  const { page } = await open(url);
  await eventually(() => page.locator(".doing").textContent()).toMatch(/\. Tie-breaks: no best; 2.5$/);
  await page.locator(".stages").waitFor();
  const shares = (await page.locator(".stages .reading").allTextContents()).map((text) => Number.parseInt(text, 10));
  expect(Math.abs(shares.reduce((sum, share) => sum + share) - 100)).toBeLessThanOrEqual(shares.length / 2);
});

test("a badly scaled model gets one line that names its extremes, until it is mended", async () => {
  const constraints = { ...PLANT.constraints, dust: { terms: { x: 1e-9, y: 1e6 }, min: 0 } };
  const { url, feed } = await serve({ default: { ...PLANT, constraints } });
  const { page, shows } = await open(url);
  await eventually(() => page.locator(".caution").textContent()).toMatch(
    /1e-9 \("x" in "dust"\) to 1e6 \("y" in "dust"\)/,
  );
  await page.clock.install();
  await feed.publish({ remove: { constraints: ["dust"] } });
  await shows(".updates .value", "1");
  await page.clock.fastForward(60_000);
  await shows(".caution", "");
});

/** The store, where buying needs a pump that costs 1 an hour to run. */
function pumpPlan() {
  const model = storePlan(0);
  for (let hour = 0; hour < 6; hour++) {
    model.variables[`pump_${hour}`] = { cost: 1, max: 1, integer: true };
    model.constraints[`needs_${hour}`] = { terms: { [`buy_${hour}`]: 1, [`pump_${hour}`]: -10 }, max: 0 };
    for (const series of ["a", "b", "c"]) model.variables[`${series}_${hour}`] = { min: hour / 2.5, max: hour / 2.5 };
  }
  return model;
}

test("on/off series are drawn as such, and the editor knows whole numbers", async () => {
  const { url } = await serve({ default: pumpPlan() });
  const { page, shows, apply } = await open(url);
  await shows(".lane:has-text('pump')", "pump_*on");
  await shows(".scale:has-text('off')", "onoff");
  await shows(".variables tr:has-text('pump_0') .bounds", "0 or 1");
  await eventually(() => page.locator(".doing").textContent()).toMatch(/\d+ nodes?, gap [\d.]+%/);
  await page.locator(".key-bound").waitFor();

  await page.getByRole("button", { name: "pump_0" }).click();
  await page.getByLabel("Slide min").press("ArrowRight");
  await eventually(() => page.getByRole("textbox", { name: "min" }).inputValue()).toBe("1");
  await page.getByRole("button", { name: "Discard" }).click();
  await page.getByLabel("whole number").uncheck();
  await shows(".preview:not(.outdated) .detail", "pump_0 1 → 0.5");
  await apply();
  await shows(".lane:has-text('pump')", "pump_*0.5");
  await page.getByRole("button", { name: "Undo" }).click();
  await shows(".lane:has-text('pump')", "pump_*on");
});
