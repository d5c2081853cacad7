import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { randomPolytope } from "../../../../src/learn/polytope.js";
import { modelOf } from "../../../../src/learn/teachers.js";
import { dot } from "../../../../src/linalg/vectors.js";
import { Random } from "../../../../src/scenarios/random.js";
import { fieldImage } from "../../../../src/solver/picture/field-image.js";
import { axesAcross } from "../../../../src/solver/picture/geometry.js";
import { ReceptiveField } from "../../../../src/solver/picture/receptive-field.js";
import { sceneOf } from "../../../../src/solver/picture/scene.js";
import { Solver } from "../../../../src/solver/solver.js";

const free = { min: null };
const near = (points) => points.map((point) => point.map((value) => expect.closeTo(value, 12)));

function pathOf(model, start) {
  const solution = new Solver(model, { method: "face", start }).solve({ fields: ["path"] });
  expect(solution).toMatchObject({ status: "optimal", steps: solution.path.length - 1 });
  expect(solution.recoveries).toBeUndefined();
  return solution.path.map((point) => [...point]);
}

const twoRoofs = {
  sense: "max",
  variables: { x: {}, y: { cost: 1 } },
  constraints: { a: { terms: { x: 1, y: 2 }, max: 2 }, b: { terms: { x: 2, y: 1 }, max: 2 } },
};

describe("the path of face", () => {
  it("follows the surface, though the straight way is shorter", () => {
    expect(pathOf(twoRoofs, { x: 1, y: 0 })).toEqual(
      near([
        [1, 0],
        [2 / 3, 2 / 3],
        [0, 1],
      ]),
    );
  });

  it("ends at a wall where the roofs alone would never end it", () => {
    const constraints = { ...twoRoofs.constraints, floor: { terms: { x: 1, y: 1 }, min: 1 } };
    expect(pathOf({ ...twoRoofs, constraints }, { x: 2 / 3, y: 2 / 3 })).toEqual(
      near([
        [2 / 3, 2 / 3],
        [0, 1],
      ]),
    );
    const variables = { ...twoRoofs.variables, x: free };
    expect(pathOf({ ...twoRoofs, variables, constraints }, { x: 2 / 3, y: 2 / 3 })).toEqual(
      near([
        [2 / 3, 2 / 3],
        [0, 1],
      ]),
    );
  });

  it("turns along a wall rather than point through it", () => {
    const model = {
      sense: "max",
      variables: { x: { max: 1 }, y: { max: 2 }, z: { cost: 1, min: null } },
      constraints: { roof: { terms: { z: 1, x: -1, y: -1 }, max: 0 } },
    };
    expect(pathOf(model, { x: 0, y: 0, z: 0 })).toEqual(
      near([
        [0, 0, 0],
        [1, 1, 2],
        [1, 2, 3],
      ]),
    );
  });

  it("is steepest in the user's own coordinates, so other units give another path", () => {
    const box = (unit) => ({ sense: "max", variables: { x: { cost: 1 / unit, max: unit }, y: { cost: 2, max: 1 } } });
    expect(pathOf(box(1), { x: 0, y: 0 })).toEqual(
      near([
        [0, 0],
        [0.5, 1],
        [1, 1],
      ]),
    );
    expect(pathOf(box(0.5), { x: 0, y: 0 })).toEqual(
      near([
        [0, 0],
        [0.5, 0.5],
        [0.5, 1],
      ]),
    );
  });

  it("stays within an equality, however often it is stated", () => {
    const sum = (factor) => ({ terms: { x: factor, y: factor, z: factor }, min: 3 * factor, max: 3 * factor });
    const model = {
      sense: "min",
      variables: { x: { cost: 1 }, y: { cost: 2 }, z: { cost: 3 } },
      constraints: { once: sum(1), again: sum(-7) },
    };
    expect(pathOf(model, { x: 1, y: 1, z: 1 })).toEqual(
      near([
        [1, 1, 1],
        [2, 1, 0],
        [3, 0, 0],
      ]),
    );
  });

  it("leaves the tip of a cone of many faces in one step, along its steepest edge", () => {
    const sides = Array.from({ length: 24 }, (_, k) => {
      const angle = ((2 * k + 1) * Math.PI) / 24;
      return [`side${k}`, { terms: { x: Math.cos(angle), y: Math.sin(angle), z: -Math.cos(Math.PI / 24) }, max: 0 }];
    });
    const variables = { x: { cost: 2, min: null }, y: free, z: { cost: -1, max: 5 } };
    const model = { sense: "max", variables, constraints: Object.fromEntries(sides) };
    expect(pathOf(model, { x: 0, y: 0, z: 0 })).toEqual(
      near([
        [0, 0, 0],
        [5, 0, 5],
      ]),
    );
  });

  it("is at every point at least as steep as the way to any point of a fine receptive field", () => {
    const fields = { 2: 401, 3: 101, 4: 31 };
    for (const n in fields) fields[n] = new ReceptiveField("lattice", n - 1, fields[n]);
    const margins = [];
    const property = fc.property(fc.integer({ min: 2, max: 4 }), fc.nat(), (n, seed) => {
      const random = new Random(seed);
      const polytope = randomPolytope(n, 8 * n, random);
      const { faces, up } = polytope;
      const start = Object.fromEntries(Array.from(up, (_, k) => [`x${k}`, random.between(-0.45, 0.45)]));
      const { path } = new Solver(modelOf(polytope), { method: "face", start }).solve({ fields: ["path"] });
      const [field, radius] = [fields[n], 1e-4];
      // The first step goes straight up, from inside. After the last there is no way up.
      for (let k = 1; k < path.length; k++) {
        const way = path[k + 1]?.map((value, j) => value - path[k][j]);
        const slope = way ? dot(way, up) / Math.sqrt(dot(way, way) - dot(way, up) ** 2) : 0;
        const { offsets, overshoots } = fieldImage(field, radius, sceneOf(faces, path[k], up, axesAcross(up)));
        let steepest = -Infinity;
        for (let point = 0; point < field.pointCount; point++) {
          let squares = 0;
          for (let axis = 0; axis < n - 1; axis++) squares += field.coordinate(point, axis) ** 2;
          if (squares > 0 && overshoots[point] <= 0)
            steepest = Math.max(steepest, offsets[point] / radius / Math.sqrt(squares));
        }
        expect(steepest).toBeLessThanOrEqual(slope + 1e-7 * (1 + slope));
        if (way) margins.push(1 - steepest / slope);
      }
    });
    fc.assert(property, { seed: 4, numRuns: 150 });
    // The field is fine enough to have noticed: its best point is usually within a hundredth of the slope.
    expect(margins.sort((a, b) => a - b)[margins.length >> 1]).toBeLessThan(0.01);
  });
});
