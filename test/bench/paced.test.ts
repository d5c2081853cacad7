import { expect, test } from "vitest";
import { Recorder } from "../../src/bench/measurement.js";
import { measurePaced } from "../../src/bench/paced.js";
import { linePlot } from "../../src/bench/plot.js";
import { figure } from "../../src/bench/report.js";

const scenario = { name: "s", model: {}, updates: Array(20).fill({}) };
const settings = { rate: 1000, warmupMs: 0, budgetMs: 10 };

/** A link that hands each message, with its seq, to `respond`. */
const linkThat = (respond) => async (events) => {
  let seq = 0;
  return { send: () => respond(seq++, events), memoryBytes: async () => 1, close: async () => {} };
};

test("a stall of the sender counts against every update that it held up", async () => {
  const { latencyMs, deadlineMisses, updates } = await measurePaced(
    scenario,
    settings,
    linkThat((seq, { onResult }) => {
      if (seq === 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);
      onResult({ seq, status: "optimal", steps: 0 });
    }),
  );
  expect({ updates, deadlineMisses }).toEqual({ updates: 20, deadlineMisses: 20 });
  expect(latencyMs.p50).toBeGreaterThan(45);
});

test("one result answers all the updates before it, and only the first result of each is counted", async () => {
  const { statuses, steps } = await measurePaced(
    scenario,
    settings,
    linkThat((seq, { onResult }) => {
      if (seq === 5) onResult({ seq, status: "feasible", steps: 30 });
      if (seq % 5 === 0) onResult({ seq, status: "optimal", steps: 5 });
    }),
  );
  expect(statuses).toMatchObject({ feasible: 5, optimal: 15 });
  expect(steps).toBe(2.5);
});

test("a link's failure ends the run", async () => {
  const link = linkThat((_, { onError }) => onError(new Error("gone")));
  await expect(measurePaced(scenario, settings, link)).rejects.toThrow("gone");
});

test("percentiles are right to three digits", () => {
  const recorder = new Recorder(9.9);
  for (let k = 1; k <= 1000; k++) recorder.record(k / 100, "optimal");
  const { latencyMs, deadlineMisses } = recorder.summary();
  const right = { mean: 5.005, p50: 5, p99: 9.9, p999: 9.99, max: 10 };
  for (const key in right) expect(Math.abs(latencyMs[key] / right[key] - 1)).toBeLessThan(0.002);
  expect(deadlineMisses).toBe(10);
});

test("figures have three digits and no exponent", () => {
  expect([0.0012345, 1.5, 12345.6, 0, Number.NaN].map(figure)).toEqual(["0.00123", "1.50", "12,346", "0", "–"]);
});

test("a plot keeps names as text, and leaves out what a logarithmic axis cannot show", () => {
  const points = [0, 1, 100, Number.NaN].map((y, x) => [x, y]);
  const svg = linePlot("a & b", { label: "x" }, { label: "y", log: true }, [{ name: "<script>", points }]);
  expect(svg).toContain("&#60;script&#62;");
  expect(svg).not.toMatch(/<script|NaN|Infinity/);
  expect(svg.match(/<circle/g)).toHaveLength(2);
});
