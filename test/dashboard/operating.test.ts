import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { formatNumber } from "../../src/dashboard/views/format.js";
import { eventually, PLANT, serve, storePlan, useChromium } from "./rig.js";

const open = useChromium();

async function download(page, what) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByLabel(`Download the ${what}`).click()]);
  return readFileSync(await file.path(), "utf8")
    .trim()
    .split("\r\n")
    .map((line) => line.split(","));
}

test("a plan is drawn series by series, follows its horizon, shows a what-if, and can be downloaded", async () => {
  const { url, feed } = await serve({ default: storePlan(0) });
  const { page, shows, pixels, propose } = await open(url);
  await shows(".lane", ["buy_*5", "level_*3", "balance_*price 1"]);
  await shows(".plan header .note", "6 periods, 2 series; first values");
  expect((await pixels(".plan", "series-1")).count).toBeGreaterThan(100);
  const plan = await download(page, "plan");
  expect(plan[0]).toEqual(["period", "buy_*", "level_*", "balance_*.dual"]);
  expect(plan.slice(1).map((row) => row.slice(0, 3).map(Number).join())).toEqual([
    "0,5,3",
    "1,0,1",
    "2,4,3",
    "3,0,1",
    "4,3,2",
    "5,0,0",
  ]);

  await feed.publish(storePlan(1));
  await shows(".lane", ["buy_*2", "level_*0", "balance_*price 9"]);
  const values = await download(page, "values");
  expect([values[0], values[1].slice(1), values.at(-1).slice(1)]).toEqual([
    ["time", "buy_*", "level_*"],
    ["5", "3"],
    ["2", "0"],
  ]);
  await page.locator(".plan canvas").hover({ position: { x: 70, y: 40 } });
  await shows(".plan header .note", "6 periods, 2 series; values at 2");

  await page.getByRole("button", { name: "buy_1" }).click();
  await propose("cost", "0");
  await shows(".lane", ["buy_*2 → 5", "level_*0 → 3", "balance_*price 9"]);
  await page.keyboard.press("Escape");
  await page.getByLabel("Plot level_*").first().click();
  await shows(".lane .name", ["buy_*", "balance_*"]);
  await page.getByLabel("Show the plan").click();
  await page.locator(".plan").waitFor({ state: "hidden" });
});

test("in every frame all parts show one seq, and an answer that the feed has left behind shows its age", async () => {
  // The objective, the value, the bound and the seq are all the same number.
  const model = {
    type: "model",
    sense: "max",
    variables: { x: { cost: 1 } },
    constraints: { cap: { terms: { x: 1 }, max: 0 } },
  };
  const { url, feed } = await serve({ default: model });
  const { page, shows, follows } = await open(url);
  const routes = [];
  await page.routeWebSocket(/feeds/, (route) => routes.push(route) && route.connectToServer());
  await page.clock.install();
  await page.reload();
  await follows("0");
  await shows(".prices td.bounds", "≤ 0");
  await page.evaluate(() => {
    const parts =
      "nav .note, .objective .value, .updates .value, .objective-chart .reading, .variable-chart .key:not([hidden]) .reading, .variables td.value, .prices td.bounds";
    const read = () =>
      Array.from(document.querySelectorAll(parts), (part) => part.textContent.replace("≤ ", "")).join("|");
    window.moments = new Set();
    new MutationObserver(() => window.moments.add(read())).observe(document.body, { subtree: true, childList: true });
  });
  let seq = 0;
  while ((await page.evaluate(() => window.moments.size)) < 6) {
    for (let burst = 0; burst < 3; burst++) await feed.publish({ constraints: { cap: { max: ++seq } } });
  }
  await shows(".updates .value", formatNumber(seq));
  const moments = (await page.evaluate(() => [...window.moments])).map((moment) => moment.split("|"));
  expect(moments).toEqual(moments.map(([first]) => Array(7).fill(first)));

  const searching = { type: "result", seq: seq + 2, status: "searching", steps: 1, solveMs: 1, latencyMs: 1 };
  // A real result may still be on its way on one of the connections, and would supersede this one.
  await eventually(() => {
    for (const route of routes) route.send(JSON.stringify(searching));
    return page.locator(".objective-chart .key", { hasText: "searching" }).isVisible();
  }).toBe(true);
  await page.clock.fastForward(180_000);
  await shows(".behind .note", `3 min old; the feed is at ${seq + 2}`);
  await shows(".variables td.value", formatNumber(seq));
});

test("a feed that cannot go on shows why", async () => {
  const { url, server } = await serve({});
  const { page, shows } = await open(url);
  async function* read() {
    for (const message of [PLANT, { type: "update", t: 0 }]) yield { message, file: "prices.csv", line: 1 };
    throw new Error("prices.csv:7: #N/A is <b>no</b> number");
  }
  await server.play({ read });
  await eventually(() => page.locator(".fault").textContent()).toMatch(
    /^This feed cannot go on: .*prices.csv:7: #N\/A is <b>no<\/b> number/,
  );
  await shows("nav a", "default stuck");
  await shows(".objective .value", "22");
});
