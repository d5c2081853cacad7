import { describe, expect, it } from "vitest";
import { makeExamples } from "../../src/learn/examples.js";
import { randomDirection, randomPolytope } from "../../src/learn/polytope.js";
import { apexPath, pseudoProjection, quest } from "../../src/learn/quest-target.js";
import { TEACHERS } from "../../src/learn/teachers.js";
import { dot } from "../../src/linalg/vectors.js";
import { Random } from "../../src/scenarios/random.js";
import { slackOf, surfaceOffset } from "../../src/solver/picture/geometry.js";

const halfSpace = (x, y, bound) => ({ normal: Float64Array.of(x, y), bound });
const source = { dimensions: [2, 6], teacher: "exact", pathShare: 0.5, purpose: "training", seed: 1 };

describe("the apex method", () => {
  it("averages the projections onto the violated half-spaces", () => {
    const point = pseudoProjection(
      [halfSpace(1, 0, 1), halfSpace(0, 1, 1), halfSpace(-1, 0, 0)],
      Float64Array.of(3, 5),
      1e-9,
    );
    expect([...point]).toEqual([expect.closeTo(1, 8), expect.closeTo(1, 8)]);
  });

  it("finds no point in an empty polytope", () => {
    const faces = [halfSpace(1, 0, 0), halfSpace(-1, 0, -1)];
    expect(quest({ faces, up: Float64Array.of(0, 1) }, new Float64Array(2))).toBeUndefined();
  });

  it("comes from far outside to the surface, and rises along it to near the optimum", () => {
    const random = new Random(5);
    for (let trial = 0; trial < 20; trial++) {
      const polytope = randomPolytope(4, 40, random);
      const { faces, up } = polytope;
      const path = apexPath(
        polytope,
        randomDirection(4, random).map((entry) => 30 * entry),
        50,
      );
      const heights = path.map((point) => dot(point, up));
      for (const point of path) {
        expect(Math.min(...faces.map((face) => slackOf(face, point)))).toBeGreaterThan(-1e-8);
        expect(surfaceOffset(faces, up, point)).toBeCloseTo(0, 4);
      }
      expect(heights).toEqual(heights.toSorted((a, b) => a - b));
      const top = dot(TEACHERS.exact.path(polytope, new Float64Array(4)).at(-1), up);
      expect(heights.at(-1) / top).toBeGreaterThan(0.9);
      expect(heights.at(-1) / top).toBeLessThan(1 + 1e-6);
    }
  });
});

describe("examples", () => {
  it("have apex directions that are feasible and rise, never more steeply than the exact ones and at times less", () => {
    const shortfalls = makeExamples({ ...source, teacher: "apex" }, 300).map(({ corner, direction }) => {
      for (const normal of corner.normals) expect(dot(normal, direction)).toBeLessThan(1e-2);
      expect(dot(direction, corner.up)).toBeGreaterThan(0);
      return dot(TEACHERS.exact.direction(corner), corner.up) - dot(direction, corner.up);
    });
    expect(Math.min(...shortfalls)).toBeGreaterThan(-1e-3);
    expect(Math.max(...shortfalls)).toBeGreaterThan(1e-2);
  });

  it("repeat for a seed, and differ between training and evaluation", () => {
    expect(makeExamples(source, 20)).toEqual(makeExamples(source, 20));
    const seen = new Set(makeExamples(source, 200).map(({ corner }) => corner.up[0]));
    for (const seed of [0, 1, 2]) {
      const unseen = makeExamples({ ...source, seed, purpose: "evaluation" }, 200);
      expect(unseen.filter(({ corner }) => seen.has(corner.up[0]))).toEqual([]);
    }
  });
});
