// Makes the pictures of the dashboard in docs/: on a real server, at a set moment of a bundled scenario.
import { fileURLToPath } from "node:url";
import type { Page } from "playwright-core";
import { launchChromium } from "../test/support/chromium.js";
import { spawnServer } from "../test/support/serve.js";

/** Pauses, and asks what a higher price in the first period would do. */
async function previewChange(page: Page): Promise<void> {
  await page.getByRole("button", { name: "Pause" }).click();
  await page.getByRole("button", { name: "Play" }).waitFor();
  await page.getByRole("button", { name: /^buy_/ }).first().click();
  await page.locator(".editor input:focus").waitFor();
  await page.keyboard.type("0.5\n");
  await page.locator(".preview:not(.outdated)").waitFor();
}

const PICTURES = [
  { path: "docs/dashboard.png", scenario: "scenarios/battery.jsonl", seq: 80, height: 900, act: previewChange },
  { path: "docs/surface.png", scenario: "scenarios/polytope.jsonl", seq: 170, height: 800 },
];

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const browser = await launchChromium();
try {
  for (const { path, scenario, seq, height, act } of PICTURES) {
    const page = await browser.newPage({ viewport: { width: 1280, height }, colorScheme: "light" });
    const server = await spawnServer("dist/cli/main.js", [scenario]);
    try {
      await page.goto(server.dashboard);
      await page.waitForFunction(
        (wanted) => Number.parseInt(document.querySelector(".updates .value")?.textContent ?? "", 10) >= wanted,
        seq,
        { timeout: 120_000, polling: 100 },
      );
      await act?.(page);
      await page.screenshot({ path });
    } finally {
      await page.close();
      await server.stop();
    }
  }
} finally {
  await browser.close();
}
