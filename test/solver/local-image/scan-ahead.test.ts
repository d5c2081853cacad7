import { describe, expect, it } from "vitest";
import { Model } from "../../../src/model/model.js";
import { generate } from "../../../src/scenarios/index.js";
import { LocalImage } from "../../../src/solver/local-image/local-image.js";
import { helpWithScan, ScanSplitter } from "../../../src/solver/local-image/shared-scan.js";

const [FIRST, ...UPDATES] = generate("polytope", { dimension: 5, faces: 32_000, shift: 200, replace: 2, updates: 60 });

/** Moves a point around the polytope while its faces change. `help` gets the jobs offered so far, before each update. */
function drift(help, { idle }) {
  const model = new Model(FIRST);
  const jobs = [];
  const image = new LocalImage(model, (job) => jobs.push(job));
  for (const [k, update] of UPDATES.entries()) {
    help(jobs);
    model.apply(update);
    image.absorbChanges(model.takeChanges());
    const point = Float64Array.of(115 * Math.cos(k / 60), 115 * Math.sin(k / 60), 0, 0, 0);
    const count = image.findOutside(point);
    const expected = model.constraints.order
      .subarray(0, model.constraints.count)
      .filter((row) => model.matrix.rows.dot(row, point) > model.constraints.max[row]);
    expect(expected.length).toBeGreaterThan(0);
    expect(image.outside.slice(0, count).sort()).toEqual(expected.sort());
    if (idle) image.anticipate(point);
  }
  return { ...image.near, offers: jobs.length };
}

describe("the next image", () => {
  it.each([true, false])(
    "is made by the helper alone, and is right though faces change meanwhile (idle: %s)",
    (idle) => {
      const { scans, scansAhead } = drift((jobs) => jobs.forEach(helpWithScan), { idle });
      expect(scansAhead).toBeGreaterThan(2);
      expect(scans - scansAhead).toBe(1);
    },
  );

  it("is made by the solver when no helper comes, and then offered less often", () => {
    const { scans, offers } = drift(() => {}, { idle: true });
    expect(offers).toBeGreaterThan(0);
    expect(offers).toBeLessThan(scans - 2);
  });

  it("is right when a helper claims a chunk and dies", () => {
    const { scans } = drift((jobs) => jobs[0] && Atomics.compareExchange(jobs[0].progress, 0, 0, 1), { idle: true });
    expect(scans).toBeGreaterThan(3);
  });
});

describe("a large scan", () => {
  it.each([
    ["is split where that is faster", 0.6, 0.95, 1],
    ["is not where it is slower", 1.3, 0, 0.05],
  ])("%s", (_, splitMs, least, most) => {
    let [now, splits] = [0, 0];
    const splitter = new ScanSplitter(
      () => {
        splits++;
        now += splitMs - 1;
      },
      () => now,
    );
    const length = 50_000;
    for (let scan = 0; scan < 400; scan++) {
      splitter.run({ length }, 40, (_record, first, end) => (now += (end - first) / length));
    }
    expect(splits / 400).toBeGreaterThan(least);
    expect(splits / 400).toBeLessThan(most);
  });
});
