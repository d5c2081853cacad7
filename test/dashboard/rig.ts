import type { Browser } from "playwright-core";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from "vitest";
import { connect } from "../../src/feed/client/connect.js";
import { startServer } from "../../src/feed/server.js";
import { chromiumPath, launchChromium, NO_CHROMIUM } from "../support/chromium.js";

/** The optimum is 22 at (4, 5). Labour is worth 1 a unit, and steel does not bind. */
export const PLANT = {
  type: "model",
  name: "plant",
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2 } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 }, steel: { terms: { x: 1, y: 1 }, max: 20 } },
};

/** Two units are needed each hour, and a store of 3 carries them over from the cheap hours. */
const PRICES = [1, 9, 2, 8, 3, 7, 4];
export function storePlan(first) {
  const model = { type: "model", sense: "min", variables: {}, constraints: {} };
  for (let hour = first; hour < first + 6; hour++) {
    model.variables[`buy_${hour}`] = { cost: PRICES[hour % PRICES.length] };
    model.variables[`level_${hour}`] = { max: 3, cost: 0.01 };
    const terms = { [`buy_${hour}`]: 1, [`level_${hour}`]: -1, ...(hour > first && { [`level_${hour - 1}`]: 1 }) };
    model.constraints[`balance_${hour}`] = { terms, min: 2, max: 2 };
  }
  return model;
}

export const eventually = (read) => expect.poll(read, { timeout: 30_000 });

/** A real server that lasts for one test, with the given feeds and a publisher for each. */
export async function serve(models = { default: PLANT }, options = {}) {
  const server = await startServer({ budgetMs: 5000, threads: 1, ...options });
  onTestFinished(() => server.close());
  const feeds = {};
  for (const [name, model] of Object.entries(models)) {
    const feed = connect(`${server.url}/feeds/${encodeURIComponent(name)}`, { token: options.publishToken });
    onTestFinished(() => feed.close());
    await feed.publish(model);
    feeds[name] = feed;
  }
  return { server, feeds, feed: feeds.default, url: `http://127.0.0.1:${server.port}/` };
}

/**
 * One Chromium for a test file, whose tests skip without it. Whatever else a test checks, it fails if its page throws,
 * breaks the content security policy, or asks any other server for anything.
 */
export function useChromium() {
  let browser: Browser;
  beforeAll(async () => {
    if (chromiumPath) browser = await launchChromium();
    else console.warn(`The dashboard's tests are skipped: ${NO_CHROMIUM}.`);
  });
  afterAll(() => browser?.close());
  beforeEach(({ skip }) => skip(!chromiumPath, NO_CHROMIUM));

  return async function open(url, options = {}) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
    const faults = [];
    const sockets = [];
    const checkAddress = (address) => new URL(address).host === new URL(url).host || faults.push(address);
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("console", (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) => checkAddress(request.url()));
    page.on("websocket", (socket) => sockets.push(socket) && checkAddress(socket.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return { page, sockets, ...readersOf(page) };
  };
}

function readersOf(page) {
  const shows = (selector, text) => eventually(() => page.locator(selector).allTextContents()).toEqual([text].flat());
  return {
    /** Types a number into a field of the editor, which shows what it would do. */
    async propose(field, text) {
      await page.getByRole("textbox", { name: field }).fill(text);
      await page.keyboard.press("Enter");
    },
    apply: () => page.getByRole("button", { name: "Apply" }).click(),

    shows,

    /** The page's two connections open in any order. This waits until each has brought a result with this objective. */
    async follows(objective) {
      await shows(".objective .value", objective);
      await shows(".objective-chart .reading", objective);
    },

    /** The text of a table's body, without its empty and hidden cells. */
    rows: (selector) =>
      page.locator(`${selector} tbody tr`).evaluateAll((rows) =>
        rows.map((row) =>
          [...row.cells]
            .filter((cell) => cell.checkVisibility())
            .map((cell) => cell.textContent)
            .filter(Boolean),
        ),
      ),

    /** How many of a canvas's pixels have one of the theme's colours, and their middle as shares of its sides. */
    pixels: (selector, colour) =>
      page.locator(`${selector} canvas`).evaluate((canvas, name) => {
        canvas.style.color = `var(--${name})`;
        const wanted = getComputedStyle(canvas).color.match(/\d+/g).map(Number);
        const { width, height } = canvas;
        const { data } = canvas.getContext("2d").getImageData(0, 0, width || 1, height || 1);
        const found = { count: 0, x: 0, y: 0 };
        for (let pixel = 0; pixel < width * height; pixel++) {
          if (data[4 * pixel + 3] < 20 || wanted.some((part, k) => Math.abs(data[4 * pixel + k] - part) > 8)) continue;
          found.count++;
          found.x += (pixel % width) / width;
          found.y += pixel / width / height;
        }
        return { count: found.count, x: found.x / found.count, y: found.y / found.count };
      }, colour),
  };
}
