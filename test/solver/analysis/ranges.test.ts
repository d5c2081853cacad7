import "../../support/checked-kernels.js";
import { describe, expect, test, vi } from "vitest";
import { loadNetwork } from "../../../src/learn/load.js";
import { Random } from "../../../src/scenarios/random.js";
import { Basis } from "../../../src/solver/simplex/basis.js";
import { Solver } from "../../../src/solver.js";
import { EditRun } from "../../support/edit-run.js";
import { SHAPES } from "../../support/random-edits.js";

const fields = ["ranges"];
const network = await loadNetwork();
const close = (a, b) => Math.abs(a - b) <= 1e-7 * Math.max(1, Math.abs(a));

/** A model with no ties, so that its optimum has one basis. */
function genericModel(seed, { variables: width, constraints: height, terms, soft }) {
  const random = new Random(seed);
  const names = Array.from({ length: width }, (_, k) => `v${k}`);
  const range = (size) => ({ min: -random.between(size, 2 * size), max: random.between(size, 2 * size) });
  const constraint = (k) => {
    const { min, max } = range(1);
    const sides = k === 0 ? { min: min / 9, max: min / 9 } : random.pick([{ min }, { max }, { min, max }]);
    const entries = random.sample(names, terms).map((name) => [name, random.normal()]);
    return {
      terms: Object.fromEntries(entries),
      ...sides,
      penalty: random.chance(soft) ? random.between(0.05, 1) : null,
    };
  };
  return {
    sense: random.pick(["min", "max"]),
    variables: Object.fromEntries(names.map((name) => [name, { cost: random.normal(), ...range(2) }])),
    constraints: Object.fromEntries(Array.from({ length: height }, (_, k) => [`c${k}`, constraint(k)])),
  };
}

/** Values just inside each end, and just outside those that exist, each with whether it is inside. */
function probes([low, high], value) {
  const [from, to] = [low ?? value - 1e3, high ?? value + 1e3];
  const inset = Math.min(1e-4, (to - from) / 4);
  const inside = [from + inset, to - inset].map((probe) => [probe, true]);
  return [...inside, ...(low === null ? [] : [[low - 1e-4, false]]), ...(high === null ? [] : [[high + 1e-4, false]])];
}

/** Solves again at each probe of each range. Without `ends`, only those inside are tried. */
function checkRanges(model, { x, duals, objective, ranges }, ends) {
  const other = new Solver(model, { method: "edge" });
  other.solve();
  other.variableNames.forEach((name, k) => {
    const { cost = 0 } = model.variables[name];
    for (const [probe, inside] of probes(ranges.costs[name], cost)) {
      if (!inside && !ends) continue;
      const again = other.whatIf({ variables: { [name]: { cost: probe } } });
      const stays = ends
        ? x.every((value, j) => close(value, again.x[j]))
        : close(objective + (probe - cost) * x[k], again.objective);
      expect(stays, `cost of ${name} at ${probe}`).toBe(inside);
    }
  });
  other.constraintNames.forEach((name, k) => {
    const { terms, min = -Infinity, max = Infinity } = model.constraints[name];
    const activity = other.variableNames.reduce((sum, variable, j) => sum + (terms[variable] ?? 0) * x[j], 0);
    const keys = min === max ? ["min", "max"] : max - activity <= activity - min ? ["max"] : ["min"];
    const bound = keys[0] === "max" ? max : min;
    if (!Number.isFinite(bound)) return;
    if (!ends && close(max - activity, activity - min) && min < max) return;
    for (const [probe, inside] of probes(ranges.bounds[name], bound)) {
      if (!inside && !ends) continue;
      const again = other.whatIf({ constraints: { [name]: Object.fromEntries(keys.map((key) => [key, probe])) } });
      const stays = ends
        ? again.duals?.every((dual, i) => close(dual, duals[i]))
        : close(objective + (probe - bound) * duals[k], again.objective);
      expect(stays ?? false, `bound of ${name} at ${probe}`).toBe(inside);
    }
  });
}

const plant = {
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2 }, fixed: { min: 1, max: 1 } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 }, room: { terms: { x: 1, y: 1 }, max: 100 }, free: {} },
};

test("ranges say how far each cost and each bound may move", () => {
  expect(new Solver(plant).solve({ fields }).ranges).toEqual({
    costs: { x: [1, null], y: [0, 6], fixed: [null, null] },
    bounds: { labour: [4, 196], room: [9, null], free: [null, null] },
  });
});

test("ranges come only when asked for, and only with an optimum", () => {
  const solver = new Solver(plant);
  expect(solver.solve().ranges).toBeUndefined();
  solver.update({ constraints: { labour: { max: -1 } } });
  expect(solver.solve({ fields }).ranges).toBeUndefined();
});

test("chosen names cost one solve each at most", () => {
  const solver = new Solver(genericModel(1, { variables: 30, constraints: 30, terms: 5, soft: 0 }));
  const all = solver.solve({ fields }).ranges;
  const spies = [vi.spyOn(Basis.prototype, "solveRow"), vi.spyOn(Basis.prototype, "solveColumn")];
  const { ranges } = solver.solve({ fields, rangesOf: { variables: [7, 2], constraints: [0] } });
  const solves = spies[0].mock.calls.length + spies[1].mock.calls.length;
  vi.restoreAllMocks();
  const near = (range) => range.map((end) => end && expect.closeTo(end, 9));
  expect(ranges).toEqual({
    costs: { v7: near(all.costs.v7), v2: near(all.costs.v2) },
    bounds: { c0: near(all.bounds.c0) },
  });
  expect(solves).toBeLessThanOrEqual(3);
});

describe.each([
  ["a small model", { variables: 7, constraints: 8, terms: 4, soft: 0 }],
  ["soft constraints", { variables: 7, constraints: 8, terms: 4, soft: 0.5 }],
  ["a local image", { variables: 4, constraints: 90, terms: 4, soft: 0.02 }],
])("with %s", (_, shape) => {
  test.each(["edge", "face", "neural", "apex"])(
    "the answer of %s holds just inside each end, and not outside",
    (method) => {
      const seeds = shape.constraints > 50 ? [0] : [0, 1, 2];
      for (const seed of seeds) {
        const model = genericModel(10 * seed + method.length + method.charCodeAt(0), shape);
        const solver = new Solver(model, { method, network: method === "neural" ? network : undefined });
        checkRanges(model, solver.solve({ fields }), true);
      }
    },
  );
});

test.each(["tiny", "degenerate"])("under random edits of a %s model, all of a range is true", (name) => {
  let optima = 0;
  const run = new EditRun({ ...SHAPES[name], soft: 0.2, boxed: 0.8 }, 5);
  for (let k = 0; k < 60; k++) {
    const solution = run.solver.solve({ fields });
    run.checkProof(solution);
    if (solution.ranges && optima++ % 3 === 0) checkRanges(run.solver.toModel(), solution, false);
    run.edit();
  }
  expect(optima).toBeGreaterThan(10);
});
