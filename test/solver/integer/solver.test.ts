import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readModel } from "../../../src/files/read-model.js";
import { generate } from "../../../src/scenarios/index.js";
import { Solver } from "../../../src/solver/solver.js";
import { corpus, hasCorpus } from "../../support/corpus.js";
import { highsWhole, WholeModel } from "./random-models.js";

const binary = (cost) => ({ cost, max: 1, integer: true });
/** Without the last digits. */
const tidy = (value) => JSON.parse(JSON.stringify(value, (_, v) => (typeof v === "number" ? +v.toFixed(9) : v)));
const byName = (solver, x) => Object.fromEntries(solver.variableNames.map((name, k) => [name, x[k]]));

/** The relaxation runs the large generator at 0.7, for 28. The small one and some bought power cost 33. */
const plant = () => ({
  sense: "min",
  variables: { large: binary(30), small: binary(10), a: { cost: 1 }, b: { cost: 2 }, bought: { cost: 5 } },
  constraints: {
    demand: { terms: { a: 1, b: 1, bought: 1 }, min: 7 },
    a: { terms: { a: 1, large: -10 }, max: 0 },
    b: { terms: { b: 1, small: -4 }, max: 0 },
  },
});

/** Cornuéjols and Dawande's market split, which no search ends soon. */
function marketSplit(rows) {
  const names = Array.from({ length: 10 * rows }, (_, j) => `x${j}`);
  const constraints = Array.from({ length: rows }, (_, i) => {
    const weights = names.map((name, j) => [name, (((i + 3) * (j + 7)) ** 3 % 97) + 1]);
    const half = Math.floor(weights.reduce((sum, [, weight]) => sum + weight, 0) / 2);
    return [`r${i}`, { terms: Object.fromEntries(weights), min: half, max: half, penalty: 1 }];
  });
  const variables = Object.fromEntries(names.map((name) => [name, binary(0)]));
  return { sense: "min", variables, constraints: Object.fromEntries(constraints) };
}

describe("a model with whole numbers", () => {
  it("has the duals, reduced costs and ranges of the linear program with those fixed", () => {
    const solver = new Solver(plant(), { fields: ["reducedCosts", "ranges", "active", "activities"] });
    const result = solver.solve();
    expect(result).toMatchObject({ status: "optimal", objective: 33, bound: 33 });
    expect(tidy(byName(solver, result.x))).toEqual({ large: 0, small: 1, a: 0, b: 4, bought: 3 });
    expect([result.dual("demand"), result.dual("b"), result.reducedCost("small")]).toEqual([5, -3, -2]);
    expect(tidy(result.ranges.bounds.demand)).toEqual([4, null]);
    expect(tidy([...result.activities])).toEqual([7, 0, 0]);
    expect(result.active.constraints).toEqual(["demand", "a", "b"]);
    expect(solver.toModel().variables.large).toEqual(binary(30));
  });

  it("answers again without a node, and with other fields", () => {
    const solver = new Solver(plant());
    expect(solver.solve().nodes).toBeGreaterThan(0);
    const again = solver.solve({ fields: ["reducedCosts", "path"] });
    expect([again.status, again.nodes, again.steps, again.reducedCost("small")]).toEqual(["optimal", 0, 0, -2]);
    expect(again.path.at(-1)).toEqual(again.x);
  });

  it("follows an update that makes a variable whole or continuous", () => {
    const solver = new Solver(plant());
    solver.solve();
    solver.update({ variables: { large: { integer: false }, small: { integer: false } } });
    expect(solver.solve()).toSatisfy(({ objective, nodes }) => objective === 28 && nodes === undefined);
    solver.update({ variables: { large: { integer: true } } });
    expect(solver.solve().objective).toBe(33);
  });

  it("answers a what-if and stays as it was", () => {
    const solver = new Solver(plant());
    solver.solve();
    expect(solver.whatIf({ constraints: { demand: { min: 9 } } })).toMatchObject({ status: "optimal", objective: 39 });
    expect(solver.whatIf({ remove: { variables: ["bought"] } })).toMatchObject({ status: "optimal", objective: 37 });
    expect(solver.solve()).toMatchObject({ seq: 0, objective: 33 });
    solver.update({ constraints: { demand: { min: 2 } } });
    solver.prepare();
    expect(solver.solve().objective).toBeCloseTo(10, 9);
  });

  it.each([1e4, 1e7, 1e10])("lets nothing through a big M of %d", (big) => {
    const result = new Solver({
      sense: "min",
      variables: { open: binary(100), flow: {}, spill: {}, bought: { cost: 1e6 } },
      constraints: {
        demand: { terms: { flow: 1, spill: -1, bought: 1 }, min: 1e-3, max: 1e-3 },
        gate: { terms: { flow: 1, open: -big }, max: 0 },
      },
    }).solve();
    expect([result.status, result.objective, result.value("open")]).toEqual(["optimal", 100, 1]);
  });

  it("stops within the gap that it is given", () => {
    const [message] = generate("household", { heaters: 1, horizon: 16 });
    const [loose, exact] = [0.2, 0].map((gap) => new Solver({ ...message, offset: 3, gap }).solve({ maxSteps: 1e5 }));
    expect([loose.status, exact.status]).toEqual(["optimal", "optimal"]);
    expect(exact.objective - exact.bound).toBeLessThanOrEqual(1e-6);
    expect(loose.objective - loose.bound).toBeLessThanOrEqual(0.2 * loose.objective);
    expect(loose.bound).toBeLessThan(exact.objective - 1e-3);
    expect(loose.steps).toBeLessThan(exact.steps);
  });
});

describe("no whole point", () => {
  const odd = {
    sense: "min",
    variables: { x: { integer: true, min: null }, y: { integer: true, min: null }, z: { cost: 1, max: 5 } },
    constraints: { odd: { terms: { x: 2, y: -4 }, min: 0.5, max: 1.25 }, other: { terms: { z: 1 }, min: 1 } },
  };

  it("is a conflict, even where no variable has bounds", () => {
    expect(new Solver(odd).solve().conflict).toEqual({ constraints: ["odd"], variables: [] });
  });

  it("names a variable that has no whole value between its bounds", () => {
    const solver = new Solver(plant());
    solver.update({ variables: { small: { min: 0.2, max: 0.8 } } });
    expect(solver.solve().conflict).toEqual({ constraints: [], variables: ["small"] });
  });

  it("has a shortfall in whole numbers", () => {
    const solver = new Solver(odd);
    solver.update({ variables: { x: { min: 0, max: 9 }, y: { min: 0, max: 9 } } });
    const { status, shortfall } = solver.solve({ fields: ["shortfall"] });
    expect([status, shortfall.violations]).toEqual(["infeasible", { odd: -0.5 }]);
    expect(shortfall.x[0]).toBe(2 * shortfall.x[1]);
  });

  it("is infeasible though the relaxation is unbounded, and unbounded once there is a point", () => {
    const solver = new Solver(odd);
    solver.update({ variables: { z: { cost: -1, max: null } } });
    expect(solver.solve().status).toBe("infeasible");
    solver.update({ constraints: { odd: { max: 3 } } });
    const result = solver.solve();
    expect([result.status, 2 * result.value("x") - 4 * result.value("y")]).toEqual(["unbounded", 2]);
    expect(result.ray[2]).toBeGreaterThan(0);
  });
});

describe("a search that is paused", () => {
  it("returns at each deadline, with a point that never gets worse and a bound that never falls", () => {
    let now = 0;
    const solver = new Solver(marketSplit(5), { clock: () => now++ });
    const results = Array.from({ length: 30 }, () => solver.solve({ budgetMs: 300 }));
    expect(Math.max(...results.map(({ solveMs }) => solveMs))).toBeLessThan(310);
    expect(new Set(results.slice(1).map(({ status }) => status))).toEqual(new Set(["feasible"]));
    const objectives = results.slice(1).map(({ objective }) => objective);
    expect(objectives).toEqual(objectives.toSorted((a, b) => b - a));
    expect(objectives.at(-1)).toBeLessThan(objectives[0]);
    const bounds = results.slice(1).map(({ bound }) => bound);
    expect(bounds).toEqual(bounds.toSorted((a, b) => a - b));
  });

  it("soon has a point for a long plan, whose relaxation is fractional nearly everywhere", () => {
    const [message] = generate("household", { heaters: 4, horizon: 240 });
    const result = new Solver(message).solve({ maxSteps: 5000 });
    expect(result.status).toBe("feasible");
    new WholeModel(message).check(result);
  });

  it("gives up, and says why, where it could branch for ever", () => {
    const variables = { x: { integer: true, cost: 1 }, y: { integer: true }, rest: { min: 0.25, max: 0.75 } };
    const constraints = { gap: { terms: { x: 1, y: -1, rest: 1 }, min: 0, max: 0 } };
    const solver = new Solver({ sense: "min", variables, constraints });
    expect(() => solver.solve()).toThrow("narrower bounds");
    solver.update({ variables: { x: { max: 50 } } });
    expect(solver.solve().status).toBe("infeasible");
  });

  it("hands its point on through an update, and through a state", () => {
    const solver = new Solver(marketSplit(5));
    const { objective } = solver.solve({ maxSteps: 5000 });
    const state = JSON.parse(JSON.stringify(solver.getState()));
    solver.update({ offset: 100 });
    expect(solver.solve({ maxSteps: 60 }).objective).toBeLessThanOrEqual(100 + objective);
    expect(new Solver(marketSplit(5), { state }).solve({ maxSteps: 60 }).objective).toBeLessThanOrEqual(objective);
    expect(new Solver(marketSplit(5)).solve({ maxSteps: 60 }).objective ?? Infinity).toBeGreaterThan(objective);
    expect(() => solver.setState({ ...state, decisions: { x0: "on" } })).toThrow("state.decisions");
  });
});

describe.each(["rolling", "shifting"])("a %s plan", (plan) => {
  const [message, ...updates] = generate("household", { plan, heaters: 1, horizon: 12, updates: 24 });

  it("has HiGHS's optimum at each step", () => {
    const model = new WholeModel(message);
    const solver = new Solver(message);
    for (const update of updates.slice(0, 3)) {
      model.edit(update);
      solver.update(update);
      const result = solver.solve();
      model.check({ ...result, status: "feasible" });
      expect(Math.abs(result.objective - highsWhole(model))).toBeLessThan(1e-6 + 1e-4 * Math.abs(result.objective));
    }
  });

  it("keeps each period's decisions in its first point", () => {
    const solver = new Solver(message);
    let last = solver.solve();
    let [kept, switchedOn] = [0, 0];
    updates.forEach((update, k) => {
      const name = (period, now) => `on_1_${plan === "rolling" ? period : period - now}`;
      const on = Array.from({ length: 10 }, (_, ahead) => k + 1 + ahead).filter((t) => last.value(name(t, k)) === 1);
      solver.update(update);
      let first = solver.solve({ maxSteps: 1 });
      while (!first.x) first = solver.solve({ maxSteps: 1 });
      switchedOn += on.length;
      kept += on.filter((t) => first.value(name(t, k + 1)) === 1).length;
      last = solver.solve();
    });
    expect(switchedOn).toBeGreaterThan(20);
    expect(kept / switchedOn).toBeGreaterThan(0.85);
  });
});

describe.skipIf(!hasCorpus)("MIPLIB", () => {
  it.each(["egout", "flugpl", "lseu", "p0548", "dcmulti", "bell5"])("%s is solved", async (name) => {
    const folder = join(corpus, "integers", "models");
    const { expected } = JSON.parse(readFileSync(join(folder, "index.json"), "utf8"))[name];
    const result = new Solver(await readModel(join(folder, `${name}.mps.gz`))).solve({ maxSteps: 300_000 });
    expect(result.status).toBe("optimal");
    expect(Math.abs(result.objective / expected - 1)).toBeLessThan(1e-4);
    expect(result.bound).toBeLessThan(expected * (1 + 1e-9));
  });
});
