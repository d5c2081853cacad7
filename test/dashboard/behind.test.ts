import { test } from "vitest";
import { stallPool } from "../support/stalled-pool.js";
import { eventually, PLANT, serve, useChromium } from "./rig.js";

const open = useChromium();

test("a feed that stays behind is no longer green, until it has caught up", async () => {
  const { server, url } = await serve({}, { placement: "pool", budgetMs: Infinity });
  const thread = stallPool(server.pool);
  const post = (message, query = "") =>
    fetch(`${url}feeds/default${query}`, { method: "POST", body: JSON.stringify(message) });
  await post(PLANT);
  const { page, shows } = await open(url);
  const colours = () =>
    page.locator(".headline .status, nav a").evaluateAll((all) => all.map(({ dataset }) => dataset.status));
  await shows(".status .value", "optimal");
  thread.isStalled = true;
  for (const max of [15, 16]) await post({ constraints: { labour: { max } } }, "?results=0");
  await shows(".status .value", "behind");
  await shows("nav a", "default behind");
  await eventually(() => page.locator(".status .note").textContent()).toMatch(/^2 updates, for \d+ s$/);
  await eventually(colours).toEqual(["behind", "behind"]);
  thread.resume();
  await shows(".objective .value", "24");
  await eventually(colours).toEqual(["optimal", "optimal"]);
});
