import { describe, expect, it } from "vitest";
import { randomPolytope } from "../../../src/learn/polytope.js";
import { modelOf, TEACHERS } from "../../../src/learn/teachers.js";
import { Model } from "../../../src/model/model.js";
import { generate } from "../../../src/scenarios/index.js";
import { Random } from "../../../src/scenarios/random.js";
import { LocalImage } from "../../../src/solver/local-image/local-image.js";
import { isRecessive, objectiveProjection, slackOf, surfaceOffset } from "../../../src/solver/picture/geometry.js";
import { alongAxes } from "../../../src/solver/picture/scene.js";
import { surfaceImage } from "../../../src/solver/picture/surface-image.js";
import { Solver } from "../../../src/solver/solver.js";

const free = { min: null };
const dotByName = (a, b) => Object.keys(a).reduce((sum, name) => sum + a[name] * (b[name] ?? 0), 0);

describe("surfaceImage", () => {
  it("shows the roofs of two variables along one axis, and the points beyond a wall", () => {
    const model = new Model({
      sense: "max",
      variables: { x: {}, y: { cost: 1 } },
      constraints: { a: { terms: { x: 1, y: 2 }, max: 2 }, b: { terms: { x: 2, y: 1 }, max: 2 } },
    });
    const image = surfaceImage(model, Float64Array.of(0, 1), { radius: 2, density: 5 });
    expect(image.axes).toEqual([{ x: 1 }]);
    expect(image.offsets).toEqual([1, 0.5, 0, -1, -3].map((offset) => expect.closeTo(offset, 12)));
    expect(image.beyondWall).toEqual([true, true, false, false, true]);
  });

  it("runs along the first axis within a row, and looks down when minimising", () => {
    const model = new Model({
      sense: "min",
      variables: { x: free, y: free, z: { cost: 3, min: null } },
      constraints: { floor: { terms: { x: 1, y: 10, z: 1 }, min: 0 } },
    });
    const image = surfaceImage(model, new Float64Array(3), { radius: 1, density: 2 });
    expect(image.axes).toEqual([{ x: 1 }, { y: 1 }]);
    expect(image.offsets).toEqual([-11, -9, 9, 11].map((offset) => expect.closeTo(offset, 12)));
  });

  it("has no offset under open sky", () => {
    const model = new Model({ sense: "max", variables: { x: {}, y: { cost: 1 } } });
    const image = surfaceImage(model, new Float64Array(2), { density: 3 });
    expect(image).toMatchObject({ offsets: [null, null, null], beyondWall: [true, false, false] });
  });

  it("keeps its axes within the equalities, across the objective and steady while the model changes", () => {
    const names = ["a", "b", "c", "d", "e", "f"];
    const constraints = {
      sum: { terms: Object.fromEntries(names.map((name) => [name, 1])), min: 6, max: 6 },
      tie: { terms: { a: 1, b: -2, f: 1 }, min: 0, max: 0 },
    };
    const costs = Object.fromEntries(names.map((name, k) => [name, k * k]));
    const variables = Object.fromEntries(names.map((name) => [name, { cost: costs[name], max: 3 }]));
    const model = new Model({ sense: "max", variables, constraints });
    let last = surfaceImage(model, new Float64Array(6).fill(1));
    for (let turn = 1; turn <= 40; turn++) {
      costs.a = turn / 2;
      model.apply({ variables: { a: { cost: costs.a } } });
      const image = surfaceImage(model, new Float64Array(6).fill(1));
      expect(image.axes).toHaveLength(2);
      expect(dotByName(image.axes[0], image.axes[1])).toBeCloseTo(0, 9);
      for (const [k, axis] of image.axes.entries()) {
        for (const row of [costs, constraints.sum.terms, constraints.tie.terms])
          expect(dotByName(axis, row)).toBeCloseTo(0, 5);
        expect(dotByName(axis, last.axes[k])).toBeGreaterThan(0.9);
      }
      last = image;
    }
  });

  it.each([true, false])("shows from the near faces what all faces would show (local image: %s)", (isLocal) => {
    const polytope = randomPolytope(6, 1500, new Random(3));
    const { faces, up } = polytope;
    const walls = faces.filter((face) => !isRecessive(face, up));
    const model = new Model(modelOf(polytope));
    const localImage = isLocal ? new LocalImage(model) : undefined;
    const path = TEACHERS.exact.path(polytope, new Float64Array(6));
    const byTheWall = up.map((entry, k) => walls[0].normal[k] * 0.9 - entry * 0.1);
    for (const [k, point] of [byTheWall, byTheWall, ...path].entries()) {
      const image = surfaceImage(model, point, { density: 3, radius: [0.8, undefined, 0.01][k % 3] }, localImage);
      const axes = image.axes.map((axis) => Float64Array.from(model.variables.names, (name) => axis[name] ?? 0));
      for (const [at, offset] of image.offsets.entries()) {
        const shift = alongAxes(axes, [(at % 3) - 1, Math.floor(at / 3) - 1]);
        const sample = point.map((entry, j) => entry + image.radius * shift[j]);
        const lifted = objectiveProjection(faces, up, sample);
        expect(offset).toBeCloseTo(surfaceOffset(faces, up, sample), 8);
        expect(image.beyondWall[at]).toBe(walls.some((wall) => slackOf(wall, lifted) < 0));
      }
    }
  });

  it.each([
    ["grid", { buses: 40 }],
    ["control", { horizon: 5 }],
    ["portfolio", { days: 50 }],
    ["storm", {}],
  ])(
    "cuts through the polytope of a changing %s model, within its equalities and across its objective",
    (kind, sizes) => {
      const [model, ...updates] = generate(kind, { ...sizes, updates: 60 });
      const solver = new Solver(model);
      const inside = [];
      for (const update of updates) {
        solver.update(update);
        const { status, image } = solver.solve({ fields: ["image"] });
        if (status !== "optimal") continue;
        const { variables, constraints } = solver.toModel();
        const costs = Object.fromEntries(Object.entries(variables).map(([name, { cost = 0 }]) => [name, cost]));
        const equalities = Object.values(constraints).filter(({ min, max }) => min === max && min !== undefined);
        for (const row of [costs, ...equalities.map(({ terms }) => terms)]) {
          const slopes = image.axes.map((axis) => dotByName(row, axis));
          expect(Math.hypot(...slopes)).toBeLessThanOrEqual(1e-7 * Math.sqrt(dotByName(row, row)));
        }
        const offsets = image.offsets.filter((offset, at) => offset !== null && !image.beyondWall[at]);
        expect(Math.max(...offsets), "no point rises above an optimum").toBeLessThan(1e-6 * image.radius);
        inside.push(offsets.length / image.offsets.length);
      }
      expect(inside.reduce((sum, share) => sum + share) / inside.length).toBeGreaterThan(0.1);
    },
  );

  it("chooses a round radius that shows the other faces, whatever the units", () => {
    for (const unit of [1e-3, 1, 1e6]) {
      const variables = { x: { cost: 1, max: 3 * unit }, y: { cost: 1, max: 4 * unit }, z: { max: 1e9 * unit } };
      const { radius } = surfaceImage(new Model({ sense: "max", variables }), Float64Array.of(3 * unit, 4 * unit, 0));
      expect(radius / unit).toBeCloseTo(5);
    }
  });

  it.each([
    ["no variables", {}, 0],
    ["one variable", { x: { cost: 1, max: 1 } }, 0],
    ["a zero objective", { x: {}, y: {}, z: {} }, 2],
  ])("has as many axes as there is room for with %s", (_, variables, axisCount) => {
    const image = surfaceImage(new Model({ sense: "max", variables }), new Float64Array(3), { density: 3 });
    expect(image.axes).toHaveLength(axisCount);
    expect(image.offsets).toHaveLength(3 ** axisCount);
  });

  it("refuses a radius or a density that makes no picture", () => {
    const model = new Model({ sense: "max" });
    expect(() => surfaceImage(model, new Float64Array(0), { radius: 0 })).toThrow("image.radius");
    expect(() => surfaceImage(model, new Float64Array(0), { density: 1e6 })).toThrow("image.density");
  });
});
