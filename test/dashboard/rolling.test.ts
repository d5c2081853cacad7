import { expect, test } from "vitest";
import { eventually, PLANT, serve, storePlan, useChromium } from "./rig.js";

const open = useChromium();
const costsAt = async (url) => {
  const { variables } = await (await fetch(`${url}feeds/default/model`)).json();
  return Object.fromEntries(Object.entries(variables).map(([name, { cost }]) => [name, cost]));
};

test("a row and the open editor keep their place in a rolling horizon, and undo finds the name that was changed", async () => {
  const { url, feed } = await serve({ default: storePlan(0) });
  const { page, shows, propose, apply } = await open(url, { viewport: { width: 1280, height: 1400 } });
  await page.getByRole("button", { name: "buy_0" }).click();
  await propose("cost", "20");
  await shows(".preview .detail", "buy_0 5 → 2, level_0 3 → 0, buy_1 0 → 2 and 2 more");

  await page.getByRole("button", { name: "buy_0" }).hover();
  await feed.publish(storePlan(1));
  await shows(".editor h2", "buy_1");
  await shows(".editor .kind", "Variable in period 1");
  await shows(".variables tbody tr:hover .name", "buy_1");
  await shows(".variables .gone", []);
  await shows(".preview .effect", "+22, worse");
  await apply();
  await shows(".editor .message", "Applied as update 2.");
  expect(await costsAt(url)).toMatchObject({ buy_1: 20, buy_2: 2 });

  await page.getByRole("button", { name: "buy_3" }).click();
  await propose("cost", "50");
  await apply();
  await shows(".editor .message", "Applied as update 3.");
  const rolled = storePlan(2);
  rolled.variables.buy_3.cost = 50;
  await feed.publish(rolled);
  await shows(".editor h2", "buy_4");
  await page.getByRole("button", { name: "Undo" }).click();
  await eventually(() => costsAt(url)).toMatchObject({ buy_3: 8, buy_4: 3 });
});

/** The store, and series that are 0 but for the given heights in their last period. */
function seriesPlan(heights) {
  const model = storePlan(0);
  for (const [series, height] of Object.entries(heights))
    for (let hour = 0; hour < 6; hour++) {
      const value = hour === 5 ? height : 0;
      model.variables[`${series}_${hour}`] = { min: value, max: value };
    }
  return model;
}

test("lanes keep their series until one leaves, whose successor has another colour; each scale is within its lane", async () => {
  const heights = { a: 100, b: -90, c: 80, d: 0, e: 0.001 };
  const { url, feed } = await serve({ default: seriesPlan(heights) });
  const { page, shows } = await open(url, { viewport: { width: 360, height: 700 } });
  await page.clock.install();
  const lanes = ["a_*", "b_*", "buy_*", "c_*", "level_*", "balance_*"];
  const colours = () =>
    page.locator(".lane .name").evaluateAll((names) => names.map((name) => getComputedStyle(name).color));
  await shows(".lane .name", lanes);
  const before = await colours();

  await shows(".scale .high", ["100", "0", "5", "80", "3", "3.01"]);
  await shows(".scale:nth-child(2) .low", "−90");
  const boxes = (selector) =>
    page.locator(selector).evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
  const [rows, highs, lows] = await Promise.all([".lane", ".scale .high", ".scale .low"].map(boxes));
  rows.forEach(({ top, bottom }, k) => {
    expect([top <= highs[k].top, highs[k].bottom <= lows[k].top, lows[k].bottom <= bottom]).toEqual([true, true, true]);
  });

  await feed.publish(seriesPlan({ ...heights, d: 1e4 }));
  await shows(".updates .value", "1");
  await page.clock.runFor(3000);
  await shows(".lane .name", lanes);

  const { a: _, ...others } = heights;
  await feed.publish(seriesPlan({ ...others, d: 1e4 }));
  await shows(".lane .name", ["b_*", "buy_*", "c_*", "level_*", "d_*", "balance_*"]);
  expect(before).not.toContain((await colours())[4]);
});

test("numbered names count up, and a legend drops a name while it is out of the model", async () => {
  const names = ["x0", "x1", "x10", "x2"];
  const variables = Object.fromEntries(names.map((name) => [name, { cost: 1, max: 1 }]));
  const constraints = Object.fromEntries(names.map((name) => [`c${name}`, { terms: { [name]: 1 }, max: 2 }]));
  const { url, feed } = await serve({ default: { type: "model", sense: "max", variables, constraints } });
  const { page, shows } = await open(url);
  await shows(".variables tbody .name", ["x0", "x1", "x2", "x10"]);
  await shows(".prices tbody .name", ["cx0", "cx1", "cx2", "cx10"]);

  await page.getByLabel("Plot x0").click();
  const legend = ".variable-chart .key:visible .name";
  await shows(legend, ["x1", "x2", "x10"]);
  await feed.publish({ remove: { variables: ["x2"] } });
  await shows(legend, ["x1", "x10"]);
  await feed.publish({ add: { variables: { x2: {} } } });
  await shows(legend, ["x1", "x2", "x10"]);
});

test("each constraint shows its activity against its bounds, the nearest to one first", async () => {
  const constraints = {
    free: { terms: { x: 1 } },
    ...PLANT.constraints,
    band: { terms: { y: 2 }, min: 2, max: 12 },
    floor: { terms: { x: 10 }, min: 10 },
  };
  const { url } = await serve({ default: { ...PLANT, constraints } });
  const { page, shows } = await open(url, { viewport: { width: 360, height: 700 } });
  await shows(".prices tbody .name", ["labour", "band", "steel", "floor", "free"]);
  await shows(".prices td.activity:visible", ["14", "10", "9", "40", "4"]);
  await shows(".constraints .count", "1 of 5 bind");
  const used = (cells) => cells.map((cell) => cell.style.getPropertyValue("--used"));
  expect(await page.locator("td.gauged").evaluateAll(used)).toEqual(["100.0%", "80.0%", "45.0%", "25.0%"]);
  expect(await page.locator(".prices").evaluate((table) => table.scrollWidth - table.clientWidth)).toBe(0);
});

test("the budget's label stands beside the dots", async () => {
  const { url } = await serve();
  const { page, follows } = await open(url);
  await page.addInitScript(() => {
    const { fillText } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
      if (text === "budget" && this.textAlign === "right")
        window.labelEnd = this.getTransform().transformPoint({ x, y }).x;
      fillText.call(this, text, x, y);
    };
  });
  await page.reload();
  await follows("22");
  const plotStart = () => page.locator(".latency-chart .u-over").evaluate((area) => area.offsetLeft);
  await eventually(async () => (await page.evaluate(() => window.labelEnd)) - (await plotStart())).toBeLessThan(0);
});
