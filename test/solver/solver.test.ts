import { describe, expect, test } from "vitest";
import { InputError, Solver } from "../../src/index.js";
import { generate } from "../../src/scenarios/index.js";
import { PlainModel } from "../support/plain-model.js";

const plant = {
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2, min: null } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 }, room: { terms: { x: 1, y: 1 }, max: 100 } },
};

function solved(model, options) {
  const solution = new Solver(model).solve(options);
  new PlainModel(model).check(solution);
  return solution;
}

describe("an optimum", () => {
  test("comes with its point, prices and active faces", () => {
    expect(solved(plant, { fields: ["reducedCosts", "active"] })).toMatchObject({
      seq: 0,
      status: "optimal",
      objective: 22,
      bound: 22,
      x: Float64Array.of(4, 5),
      duals: Float64Array.of(1, 0),
      reducedCosts: Float64Array.of(2, 0),
      active: { constraints: ["labour"], variables: ["x"] },
    });
  });

  test("has the solver's own fields when the call names none", () => {
    const solver = new Solver(plant, { fields: ["active"] });
    expect([solver.solve().active?.variables, solver.solve({ fields: [] }).active]).toEqual([["x"], undefined]);
  });

  test("has duals that are the change of the objective per unit of bound, in either sense", () => {
    const diet = { sense: "min", variables: { x: { cost: 5 } }, constraints: { need: { terms: { x: 2 }, min: 6 } } };
    const solver = new Solver(diet);
    const before = solver.solve();
    solver.update({ constraints: { need: { min: 7 } } });
    expect(before.duals[0]).toBe(2.5);
    expect(solver.solve().objective - before.objective).toBe(2.5);
  });

  test("keeps its arrays when the solver moves on", () => {
    const solver = new Solver(plant);
    const { x, duals } = solver.solve();
    solver.update({ t: 120, constraints: { labour: { max: 2 } } });
    expect(solver.solve()).toMatchObject({ seq: 1, t: 120, objective: 10 });
    expect([...x, ...duals]).toEqual([4, 5, 1, 0]);
  });

  test("follows a small change without a step", () => {
    const solver = new Solver(plant);
    solver.solve();
    solver.update({ variables: { x: { cost: 3.5 } }, constraints: { labour: { max: 12, terms: { y: 2.5 } } } });
    expect(solver.solve()).toMatchObject({ steps: 0, objective: expect.closeTo(20.4, 12) });
  });

  test("is soon reached from a start that the model has moved away from", () => {
    const [model, ...updates] = generate("grid", { buses: 600, updates: 30 });
    const solver = new Solver(model);
    const { x } = solver.solve();
    const start = Object.fromEntries(solver.variableNames.map((name, k) => [name, x[k]]));
    for (const update of updates) {
      solver.update(update);
      const { objective, steps } = new Solver(solver.toModel(), { start }).solve({ maxSteps: 1000 });
      expect(objective / solver.solve().objective).toBeCloseTo(1, 9);
      expect(steps).toBeLessThan(1000);
    }
  });

  test("is reached along the path from the start", () => {
    const corner = {
      sense: "max",
      variables: { x: {}, y: { cost: 1 } },
      constraints: { a: { terms: { x: 1, y: 2 }, max: 2 }, b: { terms: { x: 2, y: 1 }, max: 2 } },
    };
    const { path } = new Solver(corner, { method: "edge", start: { x: 1, y: 0 } }).solve({ fields: ["path"] });
    const rounded = path.map((point) => [...point].map((value) => Math.round(value * 3e9) / 1e9));
    expect(rounded).toEqual([
      [3, 0],
      [2, 2],
      [0, 3],
    ]);
  });
});

describe("odd models", () => {
  test.each([
    ["nothing at all", { offset: 7 }, 7],
    ["no constraints", { variables: { x: { cost: -1, max: 3 } } }, -3],
    ["an empty row that holds", { constraints: { none: { min: -1, max: 1 } } }, 0],
    ["an empty row that cannot hold", { constraints: { none: { terms: {}, min: 1 } } }, "infeasible"],
    ["a zero objective", { variables: { x: { min: null } }, constraints: { c: { terms: { x: 1 }, min: 3 } } }, 0],
    ["a free variable with a cost", { variables: { x: { cost: 1, min: null } } }, "unbounded"],
    ["a tiny cost that never ends", { variables: { x: { cost: -1e-9 }, y: { cost: 1 } } }, "unbounded"],
    ["a tiny cost over a long way", { variables: { x: { cost: -1e-9, max: 1e9 }, y: { cost: 1e9 } } }, -1],
    [
      "1e30 for no bound",
      {
        variables: { x: { cost: 1, min: -1e30, max: 1e30 } },
        constraints: { c: { terms: { x: 1 }, min: 2, max: 1e30 } },
      },
      2,
    ],
    ["a bound of 1e19 that is reached", { variables: { x: { cost: -1, max: 1e19 } } }, -1e19],
    [
      "duplicate equalities",
      {
        variables: { x: { cost: 1, min: null }, y: { cost: 2 } },
        constraints: { a: { terms: { x: 1, y: 1 }, min: 4, max: 4 }, b: { terms: { x: 1, y: 1 }, min: 4, max: 4 } },
      },
      4,
    ],
    [
      "1e-9 and 1e9 in one row",
      { variables: { x: { cost: -1 }, y: { cost: -1 } }, constraints: { c: { terms: { x: 1e-9, y: 1e9 }, max: 1 } } },
      -1e9,
    ],
    [
      "Beale's cycling example",
      {
        variables: { a: { cost: -0.75 }, b: { cost: 150 }, c: { cost: -0.02, max: 1 }, d: { cost: 6 } },
        constraints: {
          p: { terms: { a: 0.25, b: -60, c: -0.04, d: 9 }, max: 0 },
          q: { terms: { a: 0.5, b: -90, c: -0.02, d: 3 }, max: 0 },
        },
      },
      -0.05,
    ],
  ])("%s", (_, model, expected) => {
    const { status, objective } = solved({ sense: "min", ...model });
    if (typeof expected === "string") expect(status).toBe(expected);
    else expect(Math.abs(objective - expected)).toBeLessThanOrEqual(1e-12 * Math.abs(expected));
  });

  test("crossed bounds are a conflict of one, until they are mended", () => {
    const solver = new Solver(plant);
    solver.update({ variables: { x: { min: 5 } }, constraints: { room: { min: 101 } } });
    expect(solver.solve().conflict).toEqual({ constraints: [], variables: ["x"] });
    solver.update({ variables: { x: { min: 0 } } });
    expect(solver.solve().conflict).toEqual({ constraints: ["room"], variables: [] });
    solver.update({ remove: { constraints: ["room"] } });
    expect(solver.solve().objective).toBe(22);
  });

  test("a model may grow from nothing into a tall one, and shrink back", () => {
    const solver = new Solver({ sense: "max" });
    solver.update({ add: { variables: { x: { cost: 1, min: null }, y: { min: null } } } });
    const sides = Array.from({ length: 400 }, (_, k) => `side${k}`);
    sides.forEach((name, k) => {
      const angle = (2 * Math.PI * k) / sides.length;
      solver.update({
        add: { constraints: { [name]: { terms: { x: Math.cos(angle), y: Math.sin(angle) }, max: 1 } } },
      });
      expect(solver.solve().objective).toBeLessThanOrEqual(1 + 1e-9);
    });
    for (const name of sides.slice(1)) {
      solver.update({ remove: { constraints: [name] } });
      expect(solver.solve().objective).toBeCloseTo(1, 9);
    }
  });

  test("an objective may change by many orders of magnitude", () => {
    const solver = new Solver(plant);
    for (const size of [1e-12, 1e12, 1e-6, 0, 1]) {
      solver.update({ variables: { x: { cost: size }, y: { cost: 3 * size } } });
      if (size > 0) expect(solver.solve().x).toEqual(Float64Array.of(0, 7));
      solver.update({ variables: { x: { cost: 3 * size }, y: { cost: size } } });
      if (size > 0) expect(solver.solve().x).toEqual(Float64Array.of(4, 5));
    }
  });
});

describe("bulk setters", () => {
  test("change values by position, each as one update", () => {
    const solver = new Solver(plant);
    solver.setCosts(Float64Array.of(1, 4));
    solver.setVariableBounds({ min: [2] }, Int32Array.of(0));
    solver.setConstraintBounds({ max: [10, Infinity] });
    expect(solver.solve()).toMatchObject({ seq: 3, objective: 18 });
    expect(solver.toModel().constraints.room).toEqual({ terms: { x: 1, y: 1 } });
  });

  test.each([
    [(solver) => solver.setCosts([9, Number.NaN]), "costs.1"],
    [(solver) => solver.setCosts([9]), "costs"],
    [(solver) => solver.setCosts([9, 9], [0, 2]), "indices.1"],
    [(solver) => solver.setVariableBounds({ min: [1, 1], max: [2, Number.NaN] }), "max.1"],
    [(solver) => solver.setVariableBounds([1, 1]), "bounds"],
    [(solver) => solver.setConstraintBounds({ upper: [1, 1] }), "bounds.upper"],
    [(solver) => solver.setVariableBounds({ max: 0 }, [0]), "max"],
    [(solver) => solver.setCosts([1, 1], 0), "indices"],
    [(solver) => solver.setConstraintBounds({ min: [1] }, [0.5]), "indices.0"],
  ])("refuse a bad value whole (%#)", (edit, path) => {
    const solver = new Solver(plant);
    const before = solver.toModel();
    expect(() => edit(solver)).toThrow(expect.objectContaining({ name: "InputError", path }));
    expect([solver.seq, solver.toModel()]).toEqual([0, before]);
  });
});

test.each([
  [() => new Solver(plant, { method: "simplex" }), /^method: expected one of/],
  [() => new Solver(plant, { method: "neural" }), /loadNetwork/],
  [() => new Solver(plant, { start: { X: 1 } }), /^start.X: .*did you mean "x"/],
  [() => new Solver(plant).solve({ budgetMs: Number.NaN }), /^budgetMs/],
  [() => new Solver(plant).solve({ fields: ["dual"] }), /^fields/],
])("a bad option is refused by name (%#)", (call, message) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(message);
});

test("editing the names of a state leaves its solver alone", () => {
  const solver = new Solver(plant);
  const { variables, constraints } = solver.getState();
  variables.names[0] = "renamed";
  constraints.names.reverse();
  expect([solver.variableNames, solver.constraintNames]).toEqual([
    ["x", "y"],
    ["labour", "room"],
  ]);
});
