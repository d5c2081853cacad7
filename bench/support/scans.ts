import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Scenario } from "../../dist/bench/scenario.js";
import { Model } from "../../dist/model/model.js";
import { LocalImage } from "../../dist/solver/local-image/local-image.js";

const SCANS = 201;
const HELPER = `
  const { parentPort, workerData } = require("node:worker_threads");
  import(workerData).then(({ helpWithScan }) => parentPort.on("message", helpWithScan).postMessage("ready"));`;

/** The median time of a scan of all faces, alone and with a second thread. */
export async function measureScans({ model: message }: Scenario): Promise<number[]> {
  const model = new Model(message);
  const point = new Float64Array(model.variables.slotCount).fill(1);
  const workerData = new URL("../../dist/solver/local-image/shared-scan.js", import.meta.url).href;
  const helper = new Worker(HELPER, { eval: true, workerData });
  await once(helper, "message");
  const medians = [new LocalImage(model), new LocalImage(model, (job) => helper.postMessage(job))].map((image) => {
    const times = Float64Array.from({ length: SCANS }, () => {
      const began = performance.now();
      image.products(point);
      return performance.now() - began;
    });
    return times.sort()[SCANS >> 1];
  });
  await helper.terminate();
  return medians;
}
