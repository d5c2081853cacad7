import { spawnSync } from "node:child_process";
import { expect } from "vitest";
import { eventually, launch } from "./rig.js";

const program = ["nats-server", "/usr/sbin/nats-server"].find((path) => !spawnSync(path, ["-v"]).error);
export const hasNats = program !== undefined;
if (!hasNats) console.warn("No nats-server: the tests of the cluster are skipped.");

/** A NATS server with JetStream on loopback, for the length of the test. */
export async function startNats(folder, { port = -1, flags = [] } = {}) {
  const job = launch(program, ["-js", "-a", "127.0.0.1", "-p", String(port), "-sd", folder, ...flags]);
  await eventually(() => expect(job.stderr).toContain("Server is ready"));
  const [, address, chosen] = /client connections on (127\.0\.0\.1:(\d+))/.exec(job.stderr);
  return Object.assign(job, { address, url: `nats://${address}`, port: Number(chosen) });
}
