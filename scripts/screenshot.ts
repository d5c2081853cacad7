// Makes docs/dashboard.png: the dashboard on a real server, at a set moment of a bundled scenario.
import { fileURLToPath } from "node:url";
import { launchChromium } from "../test/support/chromium.js";
import { spawnServer } from "../test/support/serve.js";

const SCENARIO = "scenarios/grid.jsonl";
const SHOWN_SEQ = 154;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, colorScheme: "light" });
  const server = await spawnServer("dist/cli/main.js", [SCENARIO]);
  try {
    await page.goto(server.dashboard);
    await page.waitForFunction(
      (seq) => Number.parseInt(document.querySelector(".updates .note")?.textContent ?? "", 10) >= seq,
      SHOWN_SEQ,
      { timeout: 120_000, polling: 100 },
    );
    await page.screenshot({ path: "docs/dashboard.png" });
  } finally {
    await server.stop();
  }
} finally {
  await browser.close();
}
