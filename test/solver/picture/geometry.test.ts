import { describe, expect, it } from "vitest";
import { randomDirection } from "../../../src/learn/polytope.js";
import { dot } from "../../../src/linalg/vectors.js";
import { Random } from "../../../src/scenarios/random.js";
import {
  axesAcross,
  isRecessive,
  objectiveProjection,
  offsetUnder,
  surfaceOffset,
} from "../../../src/solver/picture/geometry.js";

const halfSpace = (x, y, bound) => {
  const length = Math.hypot(x, y);
  return { normal: Float64Array.of(x / length, y / length), bound: bound / length };
};
const up = Float64Array.of(0, 1);
const faces = [halfSpace(1, 2, 2), halfSpace(2, 1, 2), halfSpace(-1, 0, 0), halfSpace(0, -1, 0)];

describe("geometry", () => {
  it("counts as recessive only the half-spaces that stop a point going up", () => {
    expect(faces.map((face) => isRecessive(face, up))).toEqual([true, true, false, false]);
  });

  it("measures offsets along the objective, negative above a roof", () => {
    expect(offsetUnder(faces[0], up, Float64Array.of(1, 0))).toBeCloseTo(0.5, 14);
    expect(surfaceOffset(faces, up, Float64Array.of(1, 0))).toBeCloseTo(0, 14);
    expect(surfaceOffset(faces, up, Float64Array.of(0, 3))).toBeCloseTo(-2, 14);
  });

  it("projects onto the lowest roof, whatever the walls, and nowhere under open sky", () => {
    expect([...objectiveProjection(faces, up, Float64Array.of(-2, 9))]).toEqual([-2, expect.closeTo(2, 14)]);
    expect(objectiveProjection(faces.slice(2), up, Float64Array.of(1, 1))).toBeUndefined();
  });

  it("completes any direction to an orthonormal frame", () => {
    const random = new Random(1);
    const directions = [up, Float64Array.of(0, 0, -1), ...[2, 3, 7].map((n) => randomDirection(n, random))];
    for (const direction of directions) {
      const frame = [direction, ...axesAcross(direction)];
      expect(frame).toHaveLength(direction.length);
      for (const a of frame) for (const b of frame) expect(dot(a, b)).toBeCloseTo(Number(a === b), 14);
    }
  });
});
