import { describe, expect, it } from "vitest";
import { loadNetwork } from "../../../../src/learn/load.js";
import { generate } from "../../../../src/scenarios/index.js";
import { Random } from "../../../../src/scenarios/random.js";
import { snap } from "../../../../src/solver/rules/neural/snap.js";
import { Solver } from "../../../../src/solver/solver.js";
import { run } from "../../../cli/run.js";
import { followBesideEdge } from "../face/follow.js";

const method = "neural";
const turning = (dimension) =>
  generate("polytope", { dimension, faces: 40 * dimension, turn: 0.7, shift: 2, updates: 40 });
const pretend = (holdsOf) => ({
  kind: "faces",
  propose: ({ normals }) => ({ holds: normals.map(holdsOf) }),
});

describe("snap", () => {
  const half = Math.SQRT1_2;
  const corner = { up: Float64Array.of(0, 1), normals: [Float64Array.of(half, half), Float64Array.of(1, 0)] };

  it("gives the steepest direction along the faces that are held", () => {
    expect([...snap(corner, [true, false])]).toEqual([expect.closeTo(-half, 14), expect.closeTo(half, 14)]);
  });

  it("gives nothing if that crosses a face or does not rise", () => {
    expect([snap(corner, [false, true]), snap(corner, [true, true])]).toEqual([undefined, undefined]);
  });
});

describe("neural", () => {
  it.each([
    ["faces", 4],
    ["faces", 30],
    ["lattice-3", 3],
    ["lattice-5", 5],
  ])("finds every optimum with the %s network in %d variables, much of the way by the network", async (name, n) => {
    const { steps, networkSteps, recoveries } = followBesideEdge(turning(n), {
      method,
      network: await loadNetwork(name),
    });
    expect(recoveries).toBe(0);
    expect(networkSteps / steps).toBeGreaterThan(0.25);
    expect(networkSteps).toBeLessThanOrEqual(steps);
  });

  it("follows every kind of edit, with bounds, ranges and equalities, at once and in slices", async () => {
    for (const solveOptions of [{}, { budgetMs: 0 }]) {
      const totals = followBesideEdge(
        generate("storm", { updates: 400 }),
        { method, network: await loadNetwork() },
        solveOptions,
      );
      expect(totals.recoveries).toBe(0);
      expect(totals.networkSteps).toBeGreaterThan(50);
    }
  });

  const random = new Random(2);
  it.each([
    ["holds every face", () => true],
    ["holds none", () => false],
    ["guesses", () => random.chance(0.7)],
  ])("is still right with a network that %s, on a path that is feasible and rises", (_, holdsOf) => {
    const network = pretend(holdsOf);
    expect(followBesideEdge(generate("storm", { updates: 300 }), { method, network }).recoveries).toBe(0);
    const [model] = turning(6);
    const { path, status } = new Solver(model, { method, network, start: {} }).solve({ fields: ["path"] });
    const valueAt = (factors, point) => factors.reduce((sum, factor, k) => sum + factor * point[k], 0);
    const heights = path.map((point) =>
      valueAt(
        Object.values(model.variables).map(({ cost }) => cost),
        point,
      ),
    );
    expect([status, heights]).toEqual(["optimal", heights.toSorted((a, b) => a - b)]);
    for (const { terms, max } of Object.values(model.constraints)) {
      for (const point of path) expect(valueAt(Object.values(terms), point)).toBeLessThan(max + 1e-9);
    }
  });

  it("counts no step for a network whose proposals are all turned down", () => {
    const { steps, networkSteps } = followBesideEdge(turning(5), { method, network: pretend(() => false) });
    expect([steps > 0, networkSteps]).toEqual([true, 0]);
  });

  it("refuses an image network that is for another number of variables", async () => {
    const [[model], network] = [turning(4), await loadNetwork("lattice-3")];
    expect(() => new Solver(model, { method, network })).toThrow("is for 3 variables and the model has 4");
  });

  it("leaves the steps to face while an image network's dimension is not the model's", async () => {
    const [model, turn] = turning(3);
    const solver = new Solver(model, { method, network: await loadNetwork("lattice-3") });
    solver.solve();
    solver.update({ ...turn, add: { variables: { w: { cost: 1, max: 1 } } } });
    expect(solver.solve()).toMatchObject({ status: "optimal", networkSteps: 0 });
  });

  it("loads no TensorFlow.js on a CPU, and nor does any other method", async () => {
    const script = `
      import { createRequire } from "node:module";
      import { loadNetwork, Solver } from "lptrack";
      const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes("tensorflow"));
      const model = { sense: "max", variables: { x: { cost: 1, max: 1 }, y: {} } };
      for (const method of ["auto", "edge", "face", "apex"]) new Solver(model, { method }).solve({ fields: ["image"] });
      new Solver(model, { method: "neural", network: await loadNetwork() }).solve();
      const before = isLoaded();
      await (await import("./dist/learn/backend.js")).loadBackend();
      console.log(before, isLoaded());`;
    expect((await run(process.execPath, ["--input-type=module", "-e", script])).stdout).toBe("false true\n");
  });
});
