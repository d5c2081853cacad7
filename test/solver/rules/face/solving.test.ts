import { describe, expect, it, vi } from "vitest";
import { readModel } from "../../../../src/files/read-model.js";
import { UpdatedQr } from "../../../../src/linalg/updated-qr.js";
import { generate } from "../../../../src/scenarios/index.js";
import { Random } from "../../../../src/scenarios/random.js";
import { FACE_VARIABLE_LIMIT } from "../../../../src/solver/rules/face/limit.js";
import type { Solution } from "../../../../src/solver/solution.js";
import { Solver } from "../../../../src/solver/solver.js";
import { hasCorpus, modelIndex, modelPath } from "../../../support/corpus.js";
import { followBesideEdge } from "./follow.js";

const method = "face";
const mapValues = (record, change) =>
  record && Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));

/** The same scenario with each variable and constraint in a unit of its own, up to `decades` from 1. */
function inOtherUnits(messages, decades) {
  const random = new Random(decades);
  const units = new Map();
  const unitOf = (key) => units.get(key) ?? units.set(key, 10 ** random.between(-decades, decades)).get(key);
  const variable = (spec, name) =>
    mapValues(
      spec,
      (value, key) => value && (key === "cost" ? value / unitOf(`v${name}`) : value * unitOf(`v${name}`)),
    );
  const constraint = (spec, name) =>
    mapValues(spec, (value, key) =>
      key === "terms"
        ? mapValues(value, (term, of) => (term * unitOf(`c${name}`)) / unitOf(`v${of}`))
        : value && value * unitOf(`c${name}`),
    );
  const convert = (part) =>
    part && {
      ...part,
      variables: mapValues(part.variables, variable),
      constraints: mapValues(part.constraints, constraint),
    };
  return [...messages].map((message) => ({ ...convert(message), ...(message.add && { add: convert(message.add) }) }));
}

describe("face, with no help from a recovery", () => {
  it.each([1, 2, 3, 6])("follows every kind of edit, through infeasible and unbounded spells (seed %d)", (seed) => {
    const totals = followBesideEdge(generate("storm", { seed, updates: 600 }), { method });
    expect(totals).toMatchObject({ recoveries: 0, statuses: new Set(["optimal", "infeasible", "unbounded"]) });
  });

  it.each([
    ["grid", { buses: 30 }],
    ["portfolio", { days: 60 }],
    ["control", { horizon: 5 }],
    ["drift", { variables: 120, constraints: 70 }],
    ["polytope", { dimension: 8, faces: 900, turn: 0.2, shift: 20, replace: 2 }],
  ])("follows a %s scenario", (kind, sizes) => {
    expect(followBesideEdge(generate(kind, { ...sizes, updates: 100 }), { method }).recoveries).toBe(0);
  });

  it("crosses ranges from side to side among the faces of a local image", () => {
    const [model, ...updates] = generate("polytope", { dimension: 4, faces: 300, turn: 2.5, updates: 100 });
    const constraints = mapValues(model.constraints, (row) => ({ ...row, min: -row.max }));
    constraints.face1 = { ...constraints.face1, min: -1, max: 1 };
    constraints.face2 = { ...constraints.face2, min: 3, max: 3 };
    expect(followBesideEdge([{ ...model, constraints }, ...updates], { method }).recoveries).toBe(0);
  });

  it("gives nearly every answer when coefficients span twelve decades", () => {
    const scenario = inOtherUnits(generate("storm", { updates: 1000 }), 3);
    expect(followBesideEdge(scenario, { method }).recoveries).toBeLessThan(20);
  });

  const small = Object.keys(modelIndex).filter((name) => modelIndex[name].columns <= 500);
  it.skipIf(!hasCorpus).each(small)("solves %s", async (name) => {
    const { expected } = modelIndex[name];
    const { status, objective, recoveries } = new Solver(await readModel(modelPath(name)), { method }).solve();
    if (typeof expected !== "number") return expect(status).toBe(expected);
    expect([status, recoveries]).toEqual(["optimal", undefined]);
    expect(Math.abs(objective - expected)).toBeLessThan(1e-7 * Math.max(1, Math.abs(expected)));
  });
});

describe("face", () => {
  const CHANGES = ["appendColumn", "removeColumn", "appendRow", "removeRow"];

  /** How many changes of the factorization some work makes. */
  function countChanges(work) {
    const spies = CHANGES.map((name) => vi.spyOn(UpdatedQr.prototype, name));
    work();
    const count = spies.reduce((sum, spy) => sum + spy.mock.calls.length, 0);
    vi.restoreAllMocks();
    return count;
  }

  it("keeps its factorization across updates", () => {
    const [model, ...updates] = generate("polytope", { dimension: 30, faces: 150, shift: 3, updates: 50 });
    const solver = new Solver(model, { method });
    const atFirst = countChanges(() => solver.solve());
    const later = countChanges(() => {
      for (const update of updates) {
        solver.update(update);
        solver.solve();
      }
    });
    expect(atFirst).toBeGreaterThan(60);
    expect(later / updates.length).toBeLessThan(5);
  });

  it("renews its factorization now and then in a long run, and goes on as before", () => {
    const clear = vi.spyOn(UpdatedQr.prototype, "clear");
    const totals = followBesideEdge(generate("polytope", { dimension: 6, faces: 40, turn: 2, updates: 1200 }), {
      method,
    });
    expect([totals.recoveries, clear.mock.calls.length]).toEqual([0, 1]);
    clear.mockRestore();
  });

  it("stops after each change of the factorization once its time is up, and resumes to the same optimum", () => {
    const [model] = generate("drift", { variables: 60, constraints: 40 });
    const solver = new Solver(model, { method });
    let solution: Solution;
    do expect(countChanges(() => (solution = solver.solve({ budgetMs: 0 })))).toBeLessThanOrEqual(2);
    while (solution.status !== "optimal");
    expect(solution.objective).toBeCloseTo(new Solver(model, { method: "edge" }).solve().objective, 7);
  });

  it("reaches the same optima in slices of one step", () => {
    const totals = followBesideEdge(generate("storm", { seed: 9, updates: 200 }), { method }, { maxSteps: 1 });
    expect(totals.recoveries).toBe(0);
    expect(totals.calls).toBeGreaterThanOrEqual(totals.steps);
  });

  it("takes an update in the middle of its work, wherever that is", () => {
    const [model, ...updates] = generate("storm", { seed: 11, updates: 1500 });
    const random = new Random(1);
    const [solver, reference] = [new Solver(model, { method }), new Solver(model, { method: "edge" })];
    for (const [k, update] of updates.entries()) {
      for (const each of [solver, reference]) each.update(update);
      for (let calls = random.integer(0, 5); calls > 0; calls--) solver.solve({ budgetMs: 0 });
      if (k % 10 > 0) continue;
      const [solution, { status, objective }] = [solver.solve(), reference.solve()];
      expect([solution.status, solution.recoveries]).toEqual([status, undefined]);
      if (status === "optimal") expect(solution.objective).toBeCloseTo(objective, 6);
    }
  });

  it("refuses a model beyond its limit, and an update that would pass it", () => {
    const variables = (count) => Object.fromEntries(Array.from({ length: count }, (_, k) => [`x${k}`, { cost: 1 }]));
    expect(() => new Solver({ sense: "min", variables: variables(2001) }, { method })).toThrow(
      "at most 2000 variables, not 2001",
    );
    const solver = new Solver({ sense: "min", variables: variables(FACE_VARIABLE_LIMIT) }, { method });
    expect(() => solver.update({ add: { variables: { more: {} } } })).toThrow("use the edge or auto method");
    solver.update({ remove: { variables: ["x0"] }, add: { variables: { other: { cost: -1, max: 4 } } } });
    expect(solver.solve()).toMatchObject({ seq: 1, status: "optimal", objective: -4 });
  });
});
