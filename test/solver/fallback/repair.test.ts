import { expect, test, vi } from "vitest";
import { Solver } from "../../../src/index.js";
import { generate } from "../../../src/scenarios/index.js";
import { fixedAt, times } from "../../../src/scenarios/kind.js";
import { Repair } from "../../../src/solver/fallback/repair.js";
import { PlainModel } from "../../support/plain-model.js";

const rounds = (count, make) => times(count, (round) => make(round + 1));

/** The checked answer to each update after one step, with the optimum that follows it. */
function hurry([model, ...updates]) {
  const plain = new PlainModel(model);
  const solver = new Solver(model);
  solver.solve();
  return updates.map((update) => {
    plain.apply(update);
    solver.update(update);
    const answer = solver.solve({ maxSteps: 1 });
    plain.check(answer);
    return { ...answer, optimum: solver.solve().objective };
  });
}

function expectAllFeasible(answers) {
  const count = (wanted) => answers.filter(({ status }) => status === wanted).length;
  expect(count("searching")).toBe(0);
  expect(count("feasible")).toBeGreaterThan(answers.length / 2);
}

/** One stage of a cart with a free position and a limited speed. Each force is in one equation only, in its own `unit`. */
function cartStage(t, unit) {
  return {
    variables: {
      [`position${t}`]: { min: null },
      [`speed${t}`]: { min: -9, max: 9 },
      [`force${t}`]: { min: -1 / unit, max: 1 / unit },
      [`ahead${t}`]: { cost: 1 },
      [`behind${t}`]: { cost: 1 },
    },
    constraints: {
      [`travel${t}`]: {
        terms: { [`position${t}`]: -1, [`position${t - 1}`]: 1, [`speed${t - 1}`]: 0.1 },
        ...fixedAt(0),
      },
      [`push${t}`]: {
        terms: { [`speed${t}`]: -1, [`speed${t - 1}`]: 0.98, [`position${t - 1}`]: -0.05, [`force${t}`]: 0.1 * unit },
        ...fixedAt(0),
      },
      [`error${t}`]: { terms: { [`position${t}`]: 1, [`ahead${t}`]: -1, [`behind${t}`]: 1 }, ...fixedAt(0) },
    },
  };
}

function cart(stages, unit = 1) {
  const parts = rounds(stages, (t) => cartStage(t, unit));
  return {
    sense: "min",
    variables: Object.assign(measured(0).variables, ...parts.map((part) => part.variables)),
    constraints: Object.assign({}, ...parts.map((part) => part.constraints)),
  };
}

function measured(round) {
  return { variables: { position0: fixedAt(2 * Math.cos(2 * round)), speed0: fixedAt(Math.sin(3 * round)) } };
}

test("a controller's late answers are plans that it can follow, and most are near the best", () => {
  const answers = hurry([...generate("control", { updates: 40 })]);
  expectAllFeasible(answers);
  const ratios = answers.map(({ objective, optimum }) => objective / optimum).sort((a, b) => a - b);
  expect(ratios[20]).toBeLessThan(1.2);
});

test.each([1e-4, 1, 1e4])("states follow from the forces, with those in units of %d", (unit) => {
  expectAllFeasible(hurry([cart(40, unit), ...rounds(20, measured)]));
});

test("a horizon that grows gets a new plan", () => {
  const answers = hurry([cart(30), measured(1), { add: cartStage(31, 1) }, ...rounds(12, measured)]);
  expectAllFeasible(answers.slice(3));
});

test("a first solve has a feasible answer after one step", () => {
  const model = cart(40);
  const answer = new Solver(model).solve({ maxSteps: 1 });
  expect(answer.status).toBe("feasible");
  new PlainModel(model).check(answer);
});

test("a state that no force can keep within its limit is never passed off as feasible", () => {
  const answers = hurry([cart(40), ...rounds(5, (round) => ({ variables: { position0: fixedAt(100 + round) } }))]);
  for (const { status } of answers) expect(status).toMatch(/^(searching|infeasible)$/);
});

test("a model that cannot be repaired is tried less and less often", () => {
  const solver = new Solver(cart(3));
  const feasibility = { holds: vi.fn(() => false) };
  const repair = new Repair(solver.model, solver.engine.search.heap, feasibility);
  const { point } = solver.engine.search;
  for (let call = 0; call < 1000; call++) repair.mend(point);
  expect(feasibility.holds.mock.calls.length).toBeLessThan(15);
  feasibility.holds.mockReturnValue(true);
  expect(rounds(300, () => repair.mend(point)).slice(-40)).not.toContain(false);
});

test("a refused update leaves the repair no slots to read that the matrix lacks", () => {
  const solver = new Solver(cart(40));
  const { variables, constraints } = cart(400);
  const renamed = (specs) => Object.fromEntries(Object.keys(specs).map((name) => [`new ${name}`, {}]));
  const add = { variables: renamed(variables), constraints: renamed(constraints) };
  expect(() => solver.update({ add, variables: { missing: { cost: 1 } } })).toThrow(/missing/);
  const { model } = solver;
  expect([model.constraints.slotCount, model.variables.slotCount]).toEqual([120, 202]);
  const answer = solver.solve({ maxSteps: 1 });
  expect(answer.status).toBe("feasible");
  new PlainModel(cart(40)).check(answer);
});

test("a soft constraint is left alone, so that its variables can mend the hard ones", () => {
  const model = cart(40);
  for (let t = 1; t <= 40; t++)
    model.constraints[`rest${t}`] = { terms: { [`position${t}`]: 1 }, ...fixedAt(0), penalty: 0.1 };
  const solver = new Solver(model);
  solver.solve();
  for (const update of rounds(10, measured)) {
    solver.update(update);
    expect(solver.solve({ maxSteps: 1 }).status).toMatch(/^(feasible|optimal)$/);
    solver.solve();
  }
});
