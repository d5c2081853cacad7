import { expect, test } from "vitest";
import { Model } from "../../../src/model/model.js";
import { generate } from "../../../src/scenarios/index.js";
import { Random } from "../../../src/scenarios/random.js";
import { LocalImage } from "../../../src/solver/local-image/local-image.js";
import { helpWithScan } from "../../../src/solver/local-image/shared-scan.js";

const NONE_HELD = { holds: () => false };
const rowsOf = (model) => [...model.constraints.order.subarray(0, model.constraints.count)];
const sorted = (rows) => [...rows].sort((a, b) => a - b);
const outsideOf = (model, point) =>
  sorted(rowsOf(model).filter((row) => model.matrix.rows.dot(row, point) > model.constraints.max[row]));
const found = (image, point) => ((count) => sorted(image.outside.subarray(0, count)))(image.findOutside(point));

test("along a drifting point and moving faces it finds what a full scan finds, with few scans", () => {
  const [first, ...updates] = generate("polytope", {
    dimension: 5,
    faces: 2000,
    shift: 10,
    replace: 1,
    updates: 300,
  });
  const model = new Model(first);
  const image = new LocalImage(model);
  const radius = Math.min(...Object.values(first.constraints).map(({ max }) => max));
  let outside = 0;
  for (const [k, update] of updates.entries()) {
    model.apply(update);
    image.absorbChanges(model.takeChanges());
    const point = Float64Array.of(Math.cos(k / 200), Math.sin(k / 200), 0, 0, 0).map((value) => 1.2 * radius * value);
    expect(found(image, point)).toEqual(outsideOf(model, point));
    outside += outsideOf(model, point).length;
  }
  expect(outside).toBeGreaterThan(100);
  expect(image.scans).toBeLessThan(30);
  expect(image.nearCount).toBeLessThan(700);
});

test("the first hit of a ray is the nearest face on it, within the ball or far beyond", () => {
  const model = new Model(generate("polytope", { dimension: 6, faces: 500 }).next().value);
  const image = new LocalImage(model);
  const random = new Random(1);
  const draw = () => Float64Array.from({ length: 6 }, () => random.normal());
  for (const limit of [Infinity, 1e-3, 1e6, Infinity, 40, 40]) {
    const [point, direction] = [draw(), draw()];
    const stepTo = (row) =>
      (model.constraints.max[row] - model.matrix.rows.dot(row, point)) / model.matrix.rows.dot(row, direction);
    const [nearest] = rowsOf(model)
      .filter((row) => stepTo(row) > 0 && stepTo(row) < limit)
      .sort((a, b) => stepTo(a) - stepTo(b));
    expect(image.firstHit(point, direction, limit, NONE_HELD)).toBe(nearest ?? -1);
  }
});

const [TALL] = generate("polytope", { dimension: 50, faces: 20_000 });
const tall = new Model(TALL);

test.each([
  ["does all of it", helpWithScan],
  ["never turns up", () => {}],
  ["claims a chunk and dies", (job) => Atomics.add(job.progress, 0, 1)],
])("a large scan is right when the helper %s", (_, helper) => {
  const model = tall;
  let offers = 0;
  const image = new LocalImage(model, (job) => {
    offers++;
    helper(structuredClone(job));
  });
  const point = new Float64Array(50).fill(40);
  expect(outsideOf(model, point).length).toBeGreaterThan(0);
  expect(found(image, point)).toEqual(outsideOf(model, point));
  expect(offers).toBe(1);
});
