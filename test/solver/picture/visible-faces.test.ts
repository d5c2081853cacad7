import { expect, test } from "vitest";
import { Solver } from "../../../src/solver.js";

test("an image names its faces, each at a place where that face is the surface", () => {
  const slopes = { east: { x: 1 }, west: { x: -1 }, north: { y: 1 }, south: { y: -1 } };
  const constraints = Object.fromEntries(
    Object.entries(slopes).map(([name, terms]) => [name, { terms: { ...terms, z: 1 }, max: 10 }]),
  );
  const model = {
    sense: "max",
    variables: { x: { min: null }, y: { min: null }, z: { cost: 1, min: null, max: 9 } },
    constraints: { ...constraints, far: { terms: { z: 1 }, max: 50 }, wall: { terms: { x: 1 }, max: 3 } },
  };
  const { x, image } = new Solver(model, { image: { radius: 4 } }).solve({ fields: ["image"] });
  const listed = image.faces.map(({ kind, name }) => `${kind} ${name}`);
  expect(listed.toSorted()).toEqual([
    ...Object.keys(slopes)
      .sort()
      .map((name) => `constraints ${name}`),
    "variables z",
  ]);
  for (const { name, at } of image.faces) {
    const [east, north] = ["x", "y"].map((axis, k) =>
      at.reduce((sum, along, a) => sum + 4 * along * (image.axes[a][axis] ?? 0), x[k]),
    );
    const heights = { east: 10 - east, west: 10 + east, north: 10 - north, south: 10 + north, z: 9 };
    expect(heights[name]).toBe(Math.min(...Object.values(heights)));
  }
});
