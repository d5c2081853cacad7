import { Worker } from "node:worker_threads";
import type { Measurement } from "../../dist/bench/measurement.js";
import { measurePaced } from "../../dist/bench/paced.js";
import type { Scenario } from "../../dist/bench/scenario.js";
import type { RunSettings } from "../../dist/bench/settings.js";

const ECHO = `
  const { parentPort } = require("node:worker_threads");
  parentPort.on("message", (seq) => parentPort.postMessage(seq));`;

/** Times a round trip to a thread that does no work, paced like `track()`: the part of its latency that is the machine's. */
export function measureEcho(count: number, settings: RunSettings): Promise<Measurement> {
  const scenario: Scenario = { name: "echo", model: { sense: "min", variables: {} }, updates: Array(count).fill({}) };
  return measurePaced(scenario, settings, async ({ onResult, onError }) => {
    const thread = new Worker(ECHO, { eval: true }).on("error", onError);
    thread.on("message", (seq) =>
      onResult({ type: "result", seq, status: "optimal", steps: 0, solveMs: 0, latencyMs: 0 }),
    );
    let seq = 0;
    return {
      send: () => thread.postMessage(seq++),
      memoryBytes: async () => undefined,
      close: async () => void (await thread.terminate()),
    };
  });
}
