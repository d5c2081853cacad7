import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { describe, expect, it } from "vitest";
import { randomPolytope } from "../../../src/learn/polytope.js";
import { Random } from "../../../src/scenarios/random.js";
import { fieldImage } from "../../../src/solver/picture/field-image.js";
import {
  axesAcross,
  isRecessive,
  objectiveProjection,
  slackOf,
  surfaceOffset,
} from "../../../src/solver/picture/geometry.js";
import { ReceptiveField } from "../../../src/solver/picture/receptive-field.js";
import { alongAxes, sceneOf } from "../../../src/solver/picture/scene.js";

const pointsOf = (field) =>
  Array.from({ length: field.pointCount }, (_, point) =>
    Array.from({ length: field.axisCount }, (_, axis) => field.coordinate(point, axis)),
  );

describe("ReceptiveField", () => {
  it("is every combination as a lattice, and the axes alone as a cross", () => {
    expect(pointsOf(new ReceptiveField("lattice", 2, 2)).join(" ")).toBe("-1,-1 1,-1 -1,1 1,1");
    expect(pointsOf(new ReceptiveField("cross", 2, 3)).join(" ")).toBe("0,0 -1,0 1,0 0,-1 0,1");
    expect(new ReceptiveField("cross", 19, 5).pointCount).toBe(4 * 19 + 1);
  });

  it("refuses a lattice that no memory would hold", () => {
    expect(() => new ReceptiveField("lattice", 19, 5)).toThrow("too many points");
  });
});

describe("fieldImage", () => {
  it.each([
    ["lattice", 2, 7],
    ["lattice", 4, 3],
    ["cross", 9, 4],
  ])("agrees with the geometry on a %s in %d dimensions", (shape, dimension, density) => {
    const { faces, up } = randomPolytope(dimension, 41, new Random(dimension));
    const axes = axesAcross(up);
    const field = new ReceptiveField(shape, dimension - 1, density);
    const { offsets, overshoots } = fieldImage(field, 2, sceneOf(faces, new Float64Array(dimension), up, axes));
    const walls = faces.filter((face) => !isRecessive(face, up));
    for (const [k, coordinates] of pointsOf(field).entries()) {
      const point = alongAxes(axes, coordinates).map((entry) => 2 * entry);
      const lifted = objectiveProjection(faces, up, point);
      expect(offsets[k]).toBeCloseTo(surfaceOffset(faces, up, point), 9);
      expect(overshoots[k]).toBeCloseTo(Math.max(...walls.map((wall) => -slackOf(wall, lifted))), 9);
    }
  });

  describe("of a large field", () => {
    const { faces, up } = randomPolytope(3, 200, new Random(1));
    const scene = sceneOf(faces, new Float64Array(3), up, axesAcross(up));
    const field = new ReceptiveField("lattice", 2, 64);

    it("is the same when another thread does the work", async () => {
      const module = JSON.stringify(new URL("../../../dist/solver/local-image/shared-scan.js", import.meta.url));
      const helper = new Worker(
        `const { parentPort } = require("node:worker_threads");
         import(${module}).then(({ helpWithScan }) => parentPort.on("message", helpWithScan).postMessage("ready"));`,
        { eval: true },
      );
      await once(helper, "message");
      let byHelper = 0;
      const shared = fieldImage(field, 1.5, scene, (job) => {
        helper.postMessage(job);
        const chunks = Math.ceil(job.length / job.chunkLength);
        while (byHelper < chunks && Atomics.wait(job.progress, 1, byHelper, 30_000) !== "timed-out") {
          byHelper = Atomics.load(job.progress, 1);
        }
      });
      await helper.terminate();
      expect(byHelper).toBeGreaterThan(1);
      expect(shared).toEqual(fieldImage(field, 1.5, scene));
    });

    it("is whole even if a helper takes a chunk and dies", () => {
      const abandoned = fieldImage(field, 0.5, scene, (job) => Atomics.add(job.progress, 0, 1));
      expect(abandoned).toEqual(fieldImage(field, 0.5, scene));
    });
  });
});
