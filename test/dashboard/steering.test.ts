import { expect, test } from "vitest";
import { readScenario } from "../../src/files/scenario.js";
import { root } from "../support/corpus.js";
import { eventually, PLANT, serve, useChromium } from "./rig.js";

const open = useChromium();
const modelAt = async (url) => (await fetch(`${url}feeds/default/model`)).json();

test("a change is shown as a what-if, then applied or discarded, and undone; a mistake sends nothing", async () => {
  const { url } = await serve();
  const { page, shows, propose, apply } = await open(url);
  await page.getByRole("button", { name: "x", exact: true }).click();
  await shows(".editor .range", "The optimum stays for a cost of 1 … ∞");
  await propose("cost", "1,5");
  await shows(".editor .message", 'cost: expected a number such as 1500 or -2.5, got "1,5"');
  await propose("cost", "0.5");
  await shows(".preview span", ["What if", "optimal", "objective 14", "−8, worse", "x 4 → 0, y 5 → 7"]);
  await propose("min", "15");
  await shows(".preview .indicator", "infeasible");
  // What is typed over a preview cannot be applied unseen, and Enter takes it from every field.
  await page.getByRole("textbox", { name: "min" }).fill("1");
  await shows(".editor .message", "Press Enter to see what it would do.");
  expect(await page.getByRole("button", { name: "Apply" }).isEnabled()).toBe(false);
  await propose("max", "3");
  await shows(".preview .detail", "x 4 → 1, y 5 → 6.5");
  await page.getByRole("button", { name: "Discard" }).click();
  await propose("cost", "5");
  await shows(".preview span", ["What if", "optimal", "objective 30", "+8, better", ""]);
  expect((await modelAt(url)).variables).toEqual(PLANT.variables);

  await page.keyboard.press("Enter");
  await shows(".editor .message", "Applied as update 1.");
  await shows(".objective .value", "30");
  await propose("max", "");
  await apply();
  await shows(".objective .value", "70");
  await page.getByRole("button", { name: "Undo" }).click();
  await shows(".objective .value", "22");
  expect((await modelAt(url)).variables).toEqual(PLANT.variables);
});

test("typing after a click on a constraint changes the bound that it has, or that binds", async () => {
  const constraints = {
    labour: PLANT.constraints.labour,
    floor: { terms: { z: 1 }, min: 2 },
    low: { terms: { u: 1 }, min: 1, max: 99 },
    high: { terms: { v: 1 }, min: 1, max: 99 },
  };
  const variables = { ...PLANT.variables, z: { cost: -1 }, u: { cost: -1 }, v: { cost: 1 } };
  const { url } = await serve({ default: { ...PLANT, variables, constraints } });
  const { page, shows, apply } = await open(url);
  for (const [k, name] of Object.keys(constraints).entries()) {
    await page.getByRole("button", { name, exact: true }).click();
    await page.locator(".editor input:focus").waitFor();
    await page.keyboard.type("50\n");
    await apply();
    await shows(".updates .value", `${k + 1}`);
  }
  const bounds = Object.values((await modelAt(url)).constraints).map(({ min, max }) => [min, max]);
  expect(bounds).toEqual([
    [undefined, 50],
    [50, undefined],
    [50, 99],
    [1, 50],
  ]);
});

test("a search finds a constraint that does not bind, and an equality moves as one and can be made soft", async () => {
  const { url } = await serve();
  const { page, shows, rows, propose, apply } = await open(url);
  await page.getByLabel("Find a constraint").fill("STE");
  await page.getByRole("button", { name: "steel" }).click();
  await shows(".editor .formula", "x + y ≤ 20");
  await propose("min", "20");
  await eventually(() => page.locator(".preview .detail").textContent()).toMatch(
    /^Conflict: .*Missed: steel 11 under$/,
  );
  await apply();
  await shows(".status .value", "infeasible");
  await shows(".editor .formula", "x + y = 20");
  await page.getByRole("button", { name: "steel" }).click();
  await propose("equals", "5");
  await apply();
  await shows(".objective .value", "14");
  expect((await modelAt(url)).constraints.steel).toMatchObject({ min: 5, max: 5 });

  await propose("penalty", "0.5");
  await shows(".preview .detail", "y 1 → 5. Missed: steel 4 over");
  await apply();
  await shows(".status .note", "proved; 1 constraint missed");
  await eventually(async () => (await rows(".prices"))[0].slice(0, 4)).toEqual(["steel", "4 over", "9", "= 5"]);
});

test("the keyboard alone plots a variable, slides a cost and comes back", async () => {
  const { url } = await serve();
  const { page, shows } = await open(url);
  const focused = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await shows(".variable-chart .key:visible .name", ["x", "y"]);
  for (let tabs = 0; tabs < 20 && (await focused()) !== "Plot x"; tabs++) await press("Tab");
  await press("ArrowDown", "Space");
  await shows(".variable-chart .key:visible .name", ["x"]);

  await press("Tab", "Enter");
  await shows(".editor h2", "y");
  await press("Tab", "ArrowRight", "ArrowRight");
  await shows(".preview:not(.outdated) .outcome", "objective 22.2");
  await press("Enter");
  await shows(".objective .value", "22.2");
  await press("Escape");
  expect(await focused()).toBe("y");
  await press("Tab");
  expect(await focused()).toBe("Find a constraint");
});

test("a scenario can be paused, sped up and played to its end", async () => {
  const { url, server } = await serve({});
  const { page, shows } = await open(url);
  await shows("#welcome:visible h1", "No feeds yet");
  await server.play({ read: () => readScenario(`${root}/scenarios/polygon.jsonl`), speed: 0.03 });
  const playback = async () => (await (await fetch(`${url}feeds`)).json())[0].playback;
  await shows(".playback option:checked", "0.03×");
  await page.getByRole("button", { name: "Pause" }).click();
  await page.getByLabel("Speed").selectOption("100");
  await eventually(playback).toMatchObject({ paused: true, speed: 100 });
  await page.getByRole("button", { name: "Play" }).click();
  await shows(".updates .value", "240");
  await shows(".playback button:disabled span", "Ended");
});

test("it asks for a token, only reads and asks what if with the read token, and never puts one in an address", async () => {
  const tokens = { readToken: "token-for-reading-only", publishToken: "token-for-publishing" };
  const { url } = await serve(undefined, tokens);
  const { page, shows, sockets, propose, apply } = await open(url);
  const enter = async (token) => {
    await page.locator("dialog input").fill(token);
    await page.keyboard.press("Enter");
  };
  await enter("a wrong guess");
  await shows("dialog .message", "The server does not know this token.");
  await enter(tokens.readToken);
  await shows("#connection", "Live, read only");
  await page.getByRole("button", { name: "labour" }).click();
  await propose("max", "16");
  await shows(".preview .outcome", "objective 24");
  await shows(".editor .message", "Applying it needs the publish token.");
  expect(await page.getByRole("button", { name: "Apply" }).isEnabled()).toBe(false);

  await page.getByRole("button", { name: "Token", exact: true }).click();
  await enter(tokens.publishToken);
  await shows("#connection", "Live");
  await page.reload();
  await page.getByRole("button", { name: "labour" }).click();
  await propose("max", "16");
  await apply();
  await shows(".objective .value", "24");
  expect([page, ...sockets].filter((each) => each.url().includes("token"))).toEqual([]);
});
