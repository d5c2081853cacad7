import { expect, test } from "vitest";
import { readScenario } from "../../src/formats/scenario.js";
import { root } from "../support/corpus.js";
import { eventually, PLANT, serve, useChromium } from "./rig.js";

const open = useChromium();
const modelAt = async (url) => (await fetch(`${url}feeds/default/model`)).json();

async function type(page, field, text) {
  await page.getByRole("textbox", { name: field }).fill(text);
  await page.keyboard.press("Enter");
}

test("a cost or a bound can be changed and undone, and a mistake sends nothing", async () => {
  const { url } = await serve();
  const { page, shows } = await open(url);
  await page.getByRole("button", { name: "x", exact: true }).click();
  await type(page, "cost", "1,5");
  await shows(".editor .message", 'cost: expected a number such as 1500 or -2.5, got "1,5"');
  await type(page, "cost", "5");
  await shows(".editor .message", "Applied as update 1.");
  await shows(".objective .value", "30");
  await type(page, "max", "");
  await shows(".objective .value", "70");
  await page.getByRole("button", { name: "Undo" }).click();
  await shows(".objective .value", "22");
  expect((await modelAt(url)).variables).toEqual(PLANT.variables);
});

test("a search finds a constraint that does not bind, and an equality moves as one", async () => {
  const { url } = await serve();
  const { page, shows } = await open(url);
  await page.getByLabel("Find a constraint").fill("STE");
  await page.getByRole("button", { name: "steel" }).click();
  await shows(".editor .formula", "x + y ≤ 20");
  await type(page, "min", "20");
  await shows(".status .value", "infeasible");
  await shows(".editor .formula", "x + y = 20");
  await page.getByRole("button", { name: "steel" }).click();
  await type(page, "equals", "5");
  await shows(".objective .value", "14");
  expect((await modelAt(url)).constraints.steel).toMatchObject({ min: 5, max: 5 });
});

test("the keyboard alone plots a variable, slides a cost and comes back", async () => {
  const { url } = await serve();
  const { page, shows } = await open(url);
  const focused = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await shows(".variable-chart .key:visible .name", ["x", "y"]);
  for (let tabs = 0; tabs < 12 && (await focused()) !== "Plot x"; tabs++) await press("Tab");
  await press("ArrowDown", "Space");
  await shows(".variable-chart .key:visible .name", ["x"]);

  await press("Tab", "Enter");
  await shows(".editor h2", "y");
  await press("Tab", "ArrowRight", "ArrowRight");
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
  await shows(".updates .note", "240 so far");
  await shows(".playback button:disabled span", "Ended");
});

test("it asks for a token, only reads with the read token, and never puts one in an address", async () => {
  const tokens = { readToken: "token-for-reading-only", publishToken: "token-for-publishing" };
  const { url } = await serve(undefined, tokens);
  const { page, shows, sockets } = await open(url);
  const enter = async (token) => {
    await page.locator("dialog input").fill(token);
    await page.keyboard.press("Enter");
  };
  await enter("a wrong guess");
  await shows("dialog .message", "The server does not know this token.");
  await enter(tokens.readToken);
  await shows("#connection", "Live, read only");
  await page.getByRole("button", { name: "labour" }).click();
  await shows(".editor .message", "Changes need the publish token.");
  expect(await page.getByRole("textbox", { name: "max" }).isEditable()).toBe(false);

  await page.getByRole("button", { name: "Token", exact: true }).click();
  await enter(tokens.publishToken);
  await shows("#connection", "Live");
  await page.reload();
  await page.getByRole("button", { name: "labour" }).click();
  await type(page, "max", "16");
  await shows(".objective .value", "24");
  expect([page, ...sockets].filter((each) => each.url().includes("token"))).toEqual([]);
});
