import { describe, expect, it } from "vitest";
import { denseModel, variedPolytope } from "../../../../src/learn/dense-models.js";
import { loadNetwork } from "../../../../src/learn/load.js";
import { generate } from "../../../../src/scenarios/index.js";
import { times } from "../../../../src/scenarios/kind.js";
import { Random } from "../../../../src/scenarios/random.js";
import { Solver } from "../../../../src/solver/solver.js";
import { SHIPPED_SCHEDULE, SHIPPED_WEIGHTS } from "../../../../src/solver/start/apex/shipped.js";
import { PlainModel } from "../../../support/plain-model.js";
import { followBesideEdge } from "../../rules/face/follow.js";

const method = "apex";
const [polytope] = generate("polytope", { dimension: 24, faces: 240 });
const withRows = (change) => ({
  ...polytope,
  constraints: Object.fromEntries(Object.entries(polytope.constraints).map(([name, row], k) => [name, change(row, k)])),
});
const mapTerms = (terms, change) =>
  Object.fromEntries(Object.entries(terms).map(([name, value], k) => [name, change(value, k)]));

/** Solves by apex, checks the proof and the agreement with edge, and returns the solution. */
function solved(model, options = {}) {
  const solution = new Solver(model, { method, ...options }).solve();
  const reference = new Solver(model, { method: "edge" }).solve();
  new PlainModel(model).check(solution);
  expect(solution.status).toBe(reference.status);
  if (solution.status === "optimal") expect(solution.objective / reference.objective).toBeCloseTo(1, 7);
  return solution;
}

describe("apex", () => {
  it("leaves few steps on polytopes with ranges, equalities and bounds", () => {
    const random = new Random(7);
    const solutions = times(20, () => solved(variedPolytope(20, 160, random)));
    const optima = solutions.filter(({ status }) => status === "optimal");
    expect(optima.length).toBeGreaterThan(10);
    expect(optima.reduce((sum, { steps }) => sum + steps, 0) / optima.length).toBeLessThan(1);
  });

  const unit = (k) => 10 ** ((k % 7) - 3);
  const sum = (terms) => Object.values(terms).reduce((total, value) => total + value, 0);
  const everyVariable = (change) => mapTerms(polytope.variables, change);
  it.each([
    ["far from the origin", withRows(({ terms, max }) => ({ terms, max: max + 1e4 * sum(terms) }))],
    ["tiny", withRows(({ terms, max }) => ({ terms, max: max * 1e-4 }))],
    [
      "in rows of many sizes",
      withRows(({ terms, max }, k) => ({ terms: mapTerms(terms, (a) => a * unit(k)), max: max * unit(k) })),
    ],
    [
      "in variables of many units",
      {
        ...withRows(({ terms, max }) => ({ terms: mapTerms(terms, (a, k) => a * unit(k)), max })),
        variables: everyVariable(({ cost }, k) => ({ cost: cost * unit(k), min: null })),
      },
    ],
    ["written as lower bounds", withRows(({ terms, max }) => ({ terms: mapTerms(terms, (a) => -a), min: -max }))],
    ["minimised", { ...polytope, sense: "min" }],
    ["in a huge box", { ...polytope, variables: everyVariable(({ cost }) => ({ cost, min: -1e9, max: 1e9 })) }],
    ["listed twice", withRows((_, k) => Object.values(polytope.constraints)[k >> 1])],
  ])("guesses as well when the polytope is %s", (_, model) => {
    expect(solved(model).steps).toBeLessThan(8);
  });

  it("finds a minimax polynomial, whose faces come in nearly parallel bundles, in a fraction of the steps", () => {
    const rows = times(300, (k) => (Math.PI * k) / 299).flatMap((angle) => {
      const [powers, value] = [times(15, (degree) => Math.cos(degree * angle)), Math.abs(Math.cos(angle) - 0.2)];
      return [
        { normal: [...powers, -1], max: value },
        { normal: [...powers, 1], min: value },
      ];
    });
    const model = denseModel([...times(15, () => ({ min: null })), { cost: -1 }], rows);
    expect(solved(model).steps).toBeLessThan(new Solver(model, { method: "edge" }).solve().steps / 4);
  });

  it.each([
    ["infeasible", withRows((row, k) => (k < 100 ? { ...row, max: -1 } : row))],
    [
      "unbounded",
      withRows(({ terms, max }) => ({
        terms: { ...terms, x1: -Math.abs(terms.x1) * Math.sign(polytope.variables.x1.cost) },
        max,
      })),
    ],
    ["optimal", { ...polytope, offset: 1, variables: everyVariable(() => ({ min: null })) }],
    ["unbounded", withRows(({ terms }) => ({ terms }))],
    ["optimal", { ...withRows(({ terms }) => ({ terms, max: 0 })), offset: 1 }],
  ])("hands over a model with nothing to see, and it is %s", (status, model) => {
    expect(solved(model).status).toBe(status);
  });

  it("is right with weights that are nonsense", () => {
    for (const size of [-1e30, 5, 1e30]) {
      const weights = SHIPPED_WEIGHTS.weights.map((values) => values.map((value) => size * value));
      solved(polytope, { network: { kind: "apex", looks: { ...SHIPPED_WEIGHTS, weights } } });
    }
  });

  it("follows jumps of the objective with moving faces, at once and in slices", () => {
    const moving = { dimension: 12, faces: 150, turn: 1, shift: 3, replace: 2, updates: 15 };
    for (const solveOptions of [{}, { budgetMs: 0 }]) {
      expect(followBesideEdge(generate("polytope", moving), { method }, solveOptions).recoveries).toBe(0);
    }
  });

  describe("under a budget", () => {
    const [model, ...turns] = generate("polytope", { dimension: 64, faces: 640, turn: 1, updates: 1 });

    it("pauses among its looks, and meanwhile answers with the last feasible point", () => {
      const solver = new Solver(model, { method });
      solver.solve();
      solver.update(turns[0]);
      const results = [solver.solve({ budgetMs: 0 })];
      while (results.at(-1).status !== "optimal") results.push(solver.solve({ budgetMs: 0 }));
      expect(results.filter(({ steps }) => steps === 0).length).toBeGreaterThan(5);
      expect(new Set(results.map(({ status }) => status))).toEqual(new Set(["feasible", "optimal"]));
      expect(results.reduce((steps, result) => steps + result.steps, 0)).toBeLessThan(15);
    });

    it("ends at the optimum when variables and faces come and go in every pause", () => {
      const solver = new Solver(model, { method });
      const faces = Object.keys(model.constraints);
      for (let k = 1; k <= 60; k++) {
        solver.solve({ budgetMs: 0 });
        solver.update({
          remove: { constraints: [faces[100 + k]], variables: k % 5 === 0 ? [`x${k}`] : [] },
          add: { variables: { [`y${k}`]: { cost: 0.1, max: 5 } } },
          constraints: { [faces[k]]: { terms: { [`y${k}`]: 1 } }, [faces[200 + k]]: { max: null } },
        });
      }
      const solution = solver.solve();
      expect(solution.status).toBe("optimal");
      new PlainModel(solver.toModel()).check(solution);
    });
  });

  it("begins at a given point, not at a guess", () => {
    const { path } = new Solver(polytope, { method, start: { x1: 1 } }).solve({ fields: ["path"] });
    expect([...path[0]]).toEqual(times(24, (k) => Number(k === 0)));
  });

  it("has the shipped network and schedule built in, and refuses a network of another kind", async () => {
    const [apex, faces] = [await loadNetwork("apex"), await loadNetwork("faces")];
    expect(apex.looks).toMatchObject(SHIPPED_WEIGHTS);
    expect((await loadNetwork("apex-schedule")).looks).toMatchObject(SHIPPED_SCHEDULE);
    expect(() => new Solver(polytope, { method, network: faces })).toThrow("train --kind apex");
    expect(() => new Solver(polytope, { method: "neural", network: apex })).toThrow("for the apex method");
  });
});
