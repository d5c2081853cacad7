import { expect, test } from "vitest";
import { formatNumber } from "../../src/dashboard/views/format.js";
import { connect } from "../../src/feed/client/connect.js";
import { generate } from "../../src/scenarios/index.js";
import { Solver } from "../../src/solver/solver.js";
import { relay } from "../feed/rig.js";
import { eventually, PLANT, serve, useChromium } from "./rig.js";

const open = useChromium();

test("it shows a feed's optimum, prices and latency, and follows an update", async () => {
  const { url, feed } = await serve();
  const { shows, follows, rows, pixels } = await open(url);
  await shows(".status .value", "optimal");
  await follows("22");
  await eventually(() => rows(".variables")).toEqual([
    ["x", "4", "0 … 4", "2", "3", "1 … ∞"],
    ["y", "5", "≥ 0", "0", "2", "0 … 6"],
  ]);
  await eventually(() => rows(".prices")).toEqual([
    ["labour", "14", "≤ 14", "4 … 36", "1"],
    ["steel", "9", "≤ 20", "9 … ∞", "0"],
  ]);

  await feed.publish({ constraints: { steel: { max: 6 } } });
  await shows(".objective .value", "16");
  await eventually(() => rows(".prices")).toEqual([
    ["steel", "6", "≤ 6", "4 … 9", "2"],
    ["labour", "8", "≤ 14", "8 … ∞", "0"],
  ]);
  await shows(".variable-chart .key:visible", ["x4", "y2"]);
  await shows(".price-chart .key:visible", ["labour0", "steel2"]);
  await shows(".latency-chart .note", "1 of 1 within 5 s");
  const drawn = {
    ".objective-chart": "accent",
    ".variable-chart": "series-1",
    ".price-chart": "series-6",
    ".latency-chart": "bad",
  };
  for (const [chart, colour] of Object.entries(drawn)) {
    await eventually(async () => (await pixels(chart, colour)).count).toBeGreaterThan(30);
  }
});

test("it counts the results that miss the budget", async () => {
  const { url, feed } = await serve(undefined, { budgetMs: 0.001 });
  const { shows, follows } = await open(url);
  await follows("22");
  await feed.publish({ offset: 1 });
  await shows(".latency-chart .note", "0 of 1 within 0.001 ms");
});

test("it writes out the conflict of an infeasible model, and the ray of an unbounded one", async () => {
  const { url, feed } = await serve();
  const { page, shows, rows, pixels } = await open(url);
  await feed.publish({ variables: { y: { min: 8 } } });
  await shows(".status .value", "infeasible");
  await shows(".status .note", "short by 2 in all");
  await shows(".variables .value", ["Nearest", "0", "8"]);
  await shows(".constraints h2", "Conflict");
  await eventually(() => rows(".conflict")).toEqual([
    ["labour", "x + 2 y ≤ 14", "2 over"],
    ["x", "0 ≤ x ≤ 4"],
    ["y", "y ≥ 8"],
  ]);
  await eventually(async () => (await pixels(".surface", "bad")).count).toBeGreaterThan(100);

  await feed.publish({ remove: { constraints: ["labour", "steel"] } });
  await shows(".status .value", "unbounded");
  await shows(".variables thead .price", "Ray");
  await shows(".variables tbody .price", ["0", "1"]);
  expect(await page.locator(".conflict").isVisible()).toBe(false);
});

test("it tells of an update that got no answer, until the next one has", async () => {
  const { url, feed } = await serve();
  const { page, shows, follows } = await open(url);
  // No valid model makes the solver give up, so the fault is injected between the server and the page.
  const routes = [];
  await page.routeWebSocket(/feeds/, (route) => routes.push(route) && route.connectToServer());
  await page.reload();
  await follows("22");
  await shows(".status .value", "optimal");
  const fault = { type: "fault", seq: 0, code: "numerical", message: "no answer could be proved" };
  for (const route of routes) route.send(JSON.stringify(fault));
  await shows(".status .value", "no answer");
  await shows(".fault", fault.message);
  await feed.publish({ offset: 1 });
  await shows(".status .value", "optimal");
  await shows(".fault", "");
});

test("it lists the feeds, keeps the choice in its address, and sees them come and go", async () => {
  const other = { ...PLANT, name: "other", variables: { x: { min: 15 }, y: {} } };
  const { url, server } = await serve({ default: PLANT, "a&b #1": other });
  const { page, shows } = await open(url);
  await shows("nav a", ["a&b #1 infeasible", "default 22"]);
  await page.getByRole("link", { name: "a&b #1" }).click();
  await page.reload();
  await shows(".model .value", "other");

  await fetch(`${url}feeds/${encodeURIComponent("a&b #1")}`, { method: "DELETE" });
  await shows("#welcome:visible h1", "No feed is called “a&b #1”");
  const again = connect(`${server.url}/feeds/${encodeURIComponent("a&b #1")}`);
  await again.publish({ ...PLANT, offset: 100 }).finally(() => again.close());
  await shows(".objective .value", "122");
});

test("names are text, whatever they look like", async () => {
  const markup = "<img src=x><b>bold</b>";
  const model = {
    type: "model",
    name: markup,
    sense: "max",
    variables: { [markup]: { cost: 1 }, ["__proto__"]: { cost: 2, max: 3 } },
    constraints: { constructor: { terms: { [markup]: 1, ["__proto__"]: 1 }, max: 5 } },
  };
  const { url } = await serve({ "<i>feed": model });
  const { page, shows, rows, propose, apply } = await open(url);
  await shows("nav .name", "<i>feed");
  await shows(".model .value", markup);
  await shows(".variable-chart .key:visible .name", [markup, "__proto__"]);
  await eventually(() => rows(".prices")).toEqual([["constructor", "5", "≤ 5", "3 … ∞", "1"]]);
  await page.getByRole("button", { name: "__proto__" }).click();
  await propose("max", "4");
  await shows(".preview .detail", `${markup} 2 → 1, __proto__ 3 → 4`);
  await apply();
  await shows(".variables tbody .value", ["1", "4"]);
  expect(await page.locator("main img, b, i").count()).toBe(0);
});

test("it says that the server has gone, and carries on with the next one", async () => {
  const first = await serve();
  await first.feed.publish({ offset: 1 });
  // The relay keeps the address, which a port that is given up might not, and hides the next server until it has its model.
  const link = await relay(first.server.port);
  const { page, shows, follows, rows } = await open(`http://${link.address}/`);
  await follows("23");
  link.port = undefined;
  first.feed.close();
  await first.server.close();
  await shows("#connection", "Reconnecting");
  await page.locator(".page.stale").waitFor();

  const next = await serve({ default: { sense: "min", type: "model", variables: { z: { cost: 7, min: 1 } } } });
  link.port = next.server.port;
  await shows("#connection", "Live");
  await shows(".objective .value", "7");
  await eventually(() => rows(".variables")).toEqual([["z", "1", "≥ 1", "7", "7", "0 … ∞"]]);
  await page.locator(".objective-chart .key", { hasText: "offline" }).waitFor();
});

test("a burst into thousands of variables costs the page a few whole results and rows, and the solver no image", async () => {
  const [model, ...updates] = generate("drift", { variables: 3000, constraints: 300, updates: 2000 });
  const { url, feed } = await serve({ default: model });
  const { page, shows, sockets } = await open(url);
  await shows(".variables .more", "and 2,950 more");
  const whole = sockets.find((socket) => socket.url().includes("duals"));
  expect(new URL(whole.url()).searchParams.get("fields")).toBe("x,duals,shortfall,stats");
  let results = 0;
  whole.on("framereceived", ({ payload }) => typeof payload !== "string" && results++);

  const started = performance.now();
  await Promise.all(updates.map((update) => feed.publish(update)));
  const solver = new Solver(model);
  for (const update of updates) solver.update(update);
  await shows(".objective .value", formatNumber(solver.solve().objective, 6));
  await shows(".updates .value", "2,000");
  expect(results).toBeGreaterThan(0);
  expect(results).toBeLessThanOrEqual(2 + (15 * (performance.now() - started)) / 1000);
  expect(await page.locator("tbody tr").count()).toBeLessThanOrEqual(100);

  const last = solver.variableNames.at(-1);
  await page.getByLabel("Find a variable").fill(last);
  await shows(".variables tbody .cost", formatNumber(solver.toModel().variables[last].cost ?? 0, 4));
  const widthOf = async (selector) => (await page.locator(selector).boundingBox()).width;
  expect(await widthOf(".variable-chart")).toBeCloseTo(await widthOf(".variables"), -1.5);
  await page.getByLabel("Show the surface").check();
  await page.locator("[data-picture=relief]").waitFor();
});
