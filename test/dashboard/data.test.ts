import { Subject } from "rxjs";
import { expect, onTestFinished, test, vi } from "vitest";
import { debounceProvisional } from "../../src/dashboard/data/debounce.js";
import { ModelReplica } from "../../src/dashboard/data/model-replica.js";
import { ResultHistory } from "../../src/dashboard/data/result-history.js";
import { Selection } from "../../src/dashboard/data/selection.js";
import { subscriptionFor } from "../../src/dashboard/data/subscription.js";
import { seriesOf, VectorHistory } from "../../src/dashboard/data/vector-history.js";
import { toCsv } from "../../src/dashboard/views/download.js";
import { formatInequality, formatNumber, parseNumber } from "../../src/dashboard/views/format.js";

const record = (history, x, time) =>
  history.record(Object.keys(x ?? {}), x && Float64Array.from(Object.values(x)), time);

test("ten minutes at 1,000 results a second take bounded room, and keep the one slow result", () => {
  const history = new ResultHistory();
  for (let seq = 0; seq <= 600_000; seq++) history.count({ seq, latencyMs: seq === 599_500 ? 80 : 1 }, seq / 1000);
  expect(history.samples.length).toBeLessThan(8000);
  expect(history.samples.filter((bucket) => bucket.latencyMs === 80)).toHaveLength(1);
  expect(history.latency(10)).toEqual({ count: 1000, median: 1, p99: 1, late: 1 });
  expect(history.updatesPerSecond(600) / 1000).toBeCloseTo(1, 1);
  expect(history.updatesPerSecond(610)).toBe(0);
});

test("only the first result of a new seq is held against the budget", () => {
  const history = new ResultHistory();
  history.count({ seq: 4, latencyMs: 900 }, 0);
  history.count({ seq: 5, latencyMs: 9 }, 1);
  history.count({ seq: 5, latencyMs: 70 }, 2);
  expect(history.latency(10)).toMatchObject({ count: 1, late: 0 });
});

test("a variable's past survives changes of order, with gaps where it or the point was missing", () => {
  const points = new VectorHistory();
  [{ a: 1 }, { a: 2, b: 5 }, undefined, { b: 6 }].forEach((x, time) => {
    record(points, x, time);
  });
  expect(seriesOf(points.samples, "b")).toEqual([null, 5, null, 6]);
  expect(seriesOf(points.samples, "constructor")).toEqual([null, null, null, null]);
});

test("the past of a large model is thinned, not cut short", () => {
  const points = new VectorHistory();
  const names = Array.from({ length: 20_000 }, (_, k) => `v${k}`);
  const values = new Float64Array(names.length);
  for (let time = 0; time < 170; time++) points.record(names, values, time);
  expect(points.samples.length).toBeLessThanOrEqual(150);
  expect(points.samples[0].time).toBe(0);
});

test("the variables that move most are plotted, each in a steady colour, until the reader chooses", () => {
  const points = new VectorHistory();
  const selection = new Selection();
  const plottedAfter = (x) => {
    record(points, x, points.samples.length);
    selection.review(points.samples);
    return selection.slots.filter(Boolean).join("");
  };
  const still = { a: 9, b: 8, c: 1, d: 7, e: 6, f: 0, g: 0 };
  expect(plottedAfter(still)).toBe("abcde");
  expect(plottedAfter({ ...still, f: 3 })).toBe("abdef");
  // The newcomer does not take over the colour of the name that it replaces.
  expect(selection.slots.slice(0, 6)).toEqual(["a", "b", undefined, "d", "e", "f"]);
  selection.toggle("a");
  expect(plottedAfter({ ...still, g: 100 })).toBe("bdef");
});

test("a plan's lanes stay put, unless one is all zeros, as in a first late answer", () => {
  const selection = new Selection(2);
  const lanesFor = (peaks) => {
    const names = Object.keys(peaks);
    const periods = [0, 1].map((time) => ({ time, names, values: names.map((name) => time * peaks[name]) }));
    selection.review(periods, "series");
    return selection.slots.filter(Boolean).join("");
  };
  expect(lanesFor({ a: 1, b: 0, c: 0 })).toBe("ab");
  expect(lanesFor({ a: 1, b: 0, c: 5 })).toBe("ac");
  expect(lanesFor({ a: 1, b: 50, c: 5 })).toBe("ac");
});

test("the copy of the model keeps step with the results, not ahead of them", () => {
  const replica = new ModelReplica();
  const cost = () => replica.numbersOf("variables", "x").cost;
  replica.receive({ seq: 7, message: { type: "model", sense: "min", variables: { x: { cost: 7 } } } });
  for (const seq of [8, 9]) replica.receive({ seq, message: { type: "update", variables: { x: { cost: seq } } } });
  expect(cost()).toBe(7);
  replica.advanceTo(8);
  expect(cost()).toBe(8);
  replica.restart();
  replica.receive({ seq: 0, message: { type: "model", sense: "min", variables: { x: {} } } });
  replica.advanceTo(9);
  expect(cost()).toBe(0);
});

test("a provisional result is shown only once such results have lasted", () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const results$ = new Subject();
  const shown = [];
  debounceProvisional(results$).subscribe(({ seq }) => shown.push(seq));
  ["searching", "optimal", "feasible", "feasible", "feasible"].forEach((status, seq) => {
    results$.next({ seq, status });
    vi.advanceTimersByTime(200);
  });
  expect(shown).toEqual([1, 3, 4]);
});

test("a large model or a hidden page asks the solver for nothing extra", () => {
  const [small, large] = [30, 20_000].map((count) => ({ variables: count, constraints: count }));
  expect(subscriptionFor(small, {})).toMatchObject({
    fields: expect.arrayContaining(["image"]),
    rate: 20,
    entries: true,
  });
  expect(subscriptionFor(small, { hidden: true }).fields).toEqual(["x", "duals"]);
  expect(subscriptionFor(large, {})).toEqual({ fields: ["x", "duals", "shortfall", "stats"], rate: 1, entries: false });
  expect(subscriptionFor(large, { model: true }).entries).toBe(true);
});

test("numbers read well at any size, and only plain ones are taken in", () => {
  const values = [1234567.89, -0.000123456, 2.5e-7, 1e12, -3e-15, -Infinity, undefined];
  const texts = ["1,234,568", "−0.00012346", "2.5e-7", "1e12", "0", "−∞", "–"];
  expect(values.map((value) => formatNumber(value))).toEqual(texts);
  expect([" -2.5e3 ", "−.5"].map(parseNumber)).toEqual([-2500, -0.5]);
  for (const text of ["", "1,5", "0x10", "1e999", "NaN"]) expect(parseNumber(text)).toBeUndefined();
  expect(formatInequality(Object.entries({ x: -1, y: -3 }), { min: 2, max: 14 })).toBe("2 ≤ −x − 3 y ≤ 14");
});

test("the objective's line ends at the result that is shown, though newer ones have come", () => {
  const history = new ResultHistory();
  for (const seq of [1, 2, 4, 5]) history.record({ seq, status: "optimal", objective: 10 * seq }, seq);
  const lineTo = (seq) =>
    history.upTo({ seq, status: "optimal", objective: 10 * seq }, history.samples).map(({ objective }) => objective);
  expect([3, 5].map(lineTo)).toEqual([
    [10, 20, 30],
    [10, 20, 40, 50],
  ]);
  history.interrupt(6);
  expect(lineTo(5)).toEqual([10, 20, 40, 50, null]);
  // A restarted server counts from 0 again.
  history.record({ seq: 0, status: "optimal", objective: 0 }, 7);
  expect(lineTo(0)).toEqual([10, 20, 40, 50, null, 0]);
});

test("a download keeps names as text and numbers whole", () => {
  const table = [
    ["=cmd()", 'a,"b"', "plain"],
    [-0.1234567890123, null, undefined],
  ];
  expect(toCsv(table)).toBe(`'=cmd(),"a,""b""",plain\r\n-0.1234567890123,,\r\n`);
  expect(toCsv([[" =a", "a;=b", "a\n@b", "\ta"]])).toBe(`' =a,"a;'=b","a\n'@b","'\ta"\r\n`);
});
