/**
 * How long a feed stands still when the node that solves it is killed: `npx tsx bench/takeover.ts [ROUNDS] [BUSES]`.
 *
 * Two `lptrack serve --nats` processes with default settings share a grid that is updated 100 times a second. The time
 * runs from SIGKILL until a subscriber on the other node has the optimum for an update that was published after it.
 */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { filter, firstValueFrom, timeout } from "rxjs";
import { type ServerProcess, startServer } from "../dist/bench/server-process.js";
import { connect, Solver } from "../dist/index.js";
import { generate } from "../dist/scenarios/index.js";
import { Sheet } from "./support/sheet.js";

const TARGET_MS = 5000;
const UPDATE_EVERY_MS = 10;
const [rounds = 5, buses = 1354] = process.argv.slice(2).map(Number);
const main = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const nodes: ServerProcess[] = [];

async function measure(nats: string, round: number) {
  const args = [main, "serve", "--port", "0", "--nats", nats, "--cluster", `round${round}`, "--log-level", "silent"];
  const [doomed, survivor] = await Promise.all([startServer(args), startServer(args)]);
  nodes.push(doomed, survivor);
  const [model, ...updates] = generate("grid", { buses, seed: round, updates: 3000 });
  const [founder, feed] = [connect(doomed.url), connect(survivor.url, { delta: true })];
  const optimumFrom = (seq: number) =>
    firstValueFrom(
      feed.results$.pipe(
        filter((result) => result.seq >= seq && result.status === "optimal"),
        timeout(60_000),
      ),
    );
  await founder.publish(model);
  founder.close();
  await optimumFrom(0);

  const acks: Promise<{ seq: number }>[] = [];
  const publishing = setInterval(() => {
    if (acks.length < updates.length) acks.push(feed.publish(updates[acks.length]));
  }, UPDATE_EVERY_MS);
  // The rounds strike at different moments between two renewals of the lease.
  await sleep(2000 + (500 * round) / rounds);
  const killedAt = performance.now();
  const awaited = optimumFrom(acks.length + 1);
  await doomed.stop();
  await awaited;
  const takeoverMs = performance.now() - killedAt;
  clearInterval(publishing);

  const misplaced = (await Promise.all(acks)).filter(({ seq }, k) => seq !== k + 1).length;
  const { objective = Number.NaN } = await optimumFrom(acks.length);
  const check = new Solver(model);
  for (const update of updates.slice(0, acks.length)) check.update(update);
  const right = Math.abs(objective / (check.solve().objective ?? Number.NaN) - 1) < 1e-6;
  feed.close();
  await survivor.stop();
  return { takeoverMs: Math.round(takeoverMs), updates: acks.length, misplaced, right };
}

const program = ["nats-server", "/usr/sbin/nats-server"].find((path) => !spawnSync(path, ["-v"]).error);
if (!program) throw new Error("this benchmark needs nats-server");
const folder = mkdtempSync(join(tmpdir(), "lptrack-takeover-"));
const nats = spawn(program, ["-js", "-a", "127.0.0.1", "-p", "-1", "-sd", folder]);
try {
  let output = "";
  nats.stderr.on("data", (text) => (output += text));
  while (!output.includes("Server is ready")) await once(nats.stderr, "data");
  const address = /127\.0\.0\.1:\d+/.exec(output)?.[0] as string;

  const sheet = new Sheet("takeover");
  const results = [];
  for (let round = 1; round <= rounds; round++) results.push(await measure(address, round));
  sheet.table(
    ["round", "takeover ms", "updates", "lost or misplaced", "last optimum"],
    results.map((r, k) => [k + 1, r.takeoverMs, r.updates, r.misplaced, r.right ? "right" : "WRONG"].map(String)),
  );
  const worst = Math.max(...results.map((result) => result.takeoverMs));
  sheet.target(`a takeover of ${buses} buses under ${TARGET_MS} ms`, `${worst} ms at worst`, worst < TARGET_MS);
  if (results.some((result) => result.misplaced > 0 || !result.right)) process.exitCode = 1;
} finally {
  await Promise.all(nodes.map((node) => node.stop()));
  if (nats.kill("SIGKILL")) await once(nats, "exit");
  rmSync(folder, { recursive: true });
}
