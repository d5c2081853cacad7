/** The entry of a pool thread. */
import { once } from "node:events";
import { BroadcastChannel, type MessagePort } from "node:worker_threads";
import { helpWithScan, type ShareScan } from "../../solver/local-image/shared-scan.js";
import { solverFactory } from "../solver-factory.js";
import { systemTimer } from "../timer.js";
import { WANTS_HELP, type WorkerTask, Working } from "./messages.js";
import { TaskHost } from "./task-host.js";

export default async function hostSolvers(task: WorkerTask | undefined): Promise<void> {
  if (!task) return;
  const { port, working, scanChannel } = task;
  const clockOffset = performance.timeOrigin - task.timeOrigin;
  const scans = scanChannel === undefined ? undefined : joinScans(scanChannel, port);
  const host = new TaskHost({
    timer: { ...systemTimer, now: () => systemTimer.now() + clockOffset },
    post: (report) => port.postMessage(report),
    factory: (settings) => solverFactory(settings, scans?.share),
    working,
  });
  working[0] = Working.idle;
  port.on("message", (order) => host.receive(order));
  await once(port, "close");
  host.close();
  scans?.close();
}

/** Scans go straight from thread to thread. The first one also has the pool start its other threads. */
function joinScans(name: string, port: MessagePort): { share: ShareScan; close(): void } {
  const channel = new BroadcastChannel(name);
  channel.onmessage = (event) => helpWithScan(event.data);
  let asked = false;
  return {
    share(job) {
      channel.postMessage(job);
      if (!asked) port.postMessage(WANTS_HELP);
      asked = true;
    },
    close: () => channel.close(),
  };
}
