import { describe, expect, test } from "vitest";
import { Solver } from "../../src/index.js";
import { generate } from "../../src/scenarios/index.js";
import { Random } from "../../src/scenarios/random.js";
import { answerOf, assertSameAnswer } from "../support/oracle.js";
import { PlainModel } from "../support/plain-model.js";
import { RandomEdits, SHAPES } from "../support/random-edits.js";
import { shuffled } from "../support/whole-models.js";

const viaJson = (value) => JSON.parse(JSON.stringify(value));
const firstOf = (kind, options = {}) => generate(kind, options).next().value;

describe.each(Object.entries(SHAPES))("on a random %s model", (_, shape) => {
  test("whole models in any order, among updates, are answered as a fresh solver answers them", () => {
    const edits = new RandomEdits(shape, 11);
    const random = new Random(11);
    const solver = new Solver(edits.plain.toMessage());
    let plain = new PlainModel(edits.plain.toMessage());
    for (let seq = 1; seq <= 120; seq++) {
      const update = edits.next();
      if (random.chance(0.6)) {
        const whole = shuffled(edits.plain.toMessage(), random);
        solver.update({ ...whole, type: "model" });
        plain = new PlainModel(whole);
      } else {
        solver.update(update);
        plain.apply(update);
      }
      if (random.chance(0.2)) continue;
      const solution = solver.solve();
      expect([solution.seq, solver.variableNames]).toEqual([seq, [...plain.variables.keys()]]);
      plain.check(solution);
      assertSameAnswer(answerOf(solution), answerOf(new Solver(plain.toMessage()).solve()));
    }
  });

  test("a state gives the same optimum with no step, and an old one is still a safe start", () => {
    const edits = new RandomEdits(shape, 12);
    const solver = new Solver(edits.plain.toMessage());
    let old = solver.getState();
    for (let k = 0; k < 100; k++) {
      solver.update(edits.next());
      const solution = solver.solve();
      const state = viaJson(solver.getState());
      const [resumed, fromOld] = [state, old].map((state) => new Solver(edits.plain.toMessage(), { state }).solve());
      for (const other of [resumed, fromOld]) {
        edits.plain.check(other);
        assertSameAnswer(answerOf(other), answerOf(solution));
      }
      if (solution.status === "optimal") expect(resumed.steps).toBe(0);
      if (k % 10 === 0) old = state;
    }
  });

  test.each(["auto", "face"])("with %s, what-if gives the update's answer and leaves no trace", (method) => {
    const edits = new RandomEdits(shape, 13);
    const solver = new Solver(edits.plain.toMessage(), { method });
    for (let seq = 0; seq < 100; seq++) {
      const before = solver.solve();
      const [model, names] = [solver.toModel(), solver.variableNames];
      const update = edits.next();
      const guess = solver.whatIf(update);
      edits.plain.check(guess);
      expect([guess.seq, guess.variableNames]).toEqual([seq, [...edits.plain.variables.keys()]]);

      const after = solver.solve();
      expect([solver.seq, solver.toModel(), solver.variableNames === names]).toEqual([seq, model, true]);
      assertSameAnswer(answerOf(after), answerOf(before));
      if (before.status === "optimal" && method === "auto") {
        expect(after.steps).toBe(0);
        for (const [k, value] of before.x.entries()) expect(after.x[k]).toBeCloseTo(value, 9);
      }
      solver.update(update);
      assertSameAnswer(answerOf(guess), answerOf(solver.solve()));
    }
  });
});

test("an identical model takes no step, whatever its order, and an unrelated one is solved too", () => {
  const grid = firstOf("grid");
  const solver = new Solver(grid);
  const { objective, steps } = solver.solve();
  expect(steps).toBeGreaterThan(0);
  solver.update(shuffled(grid, new Random(1)));
  expect(solver.solve()).toMatchObject({ seq: 1, steps: 0, objective: expect.closeTo(objective, 6) });

  const control = firstOf("control");
  solver.update(control);
  expect(solver.solve()).toMatchObject({ seq: 2, objective: new Solver(control).solve().objective });
  expect(() => solver.update({ ...grid, sense: "up" })).toThrow("sense");
  expect(solver.solve()).toMatchObject({ seq: 2, steps: 0, status: "optimal" });
});

test("what-if leaves the point of a grid the same to the last bit", () => {
  const scenario = generate("grid", {});
  const solver = new Solver(scenario.next().value);
  for (let k = 0; k < 30; k++) {
    const { x } = solver.solve();
    const update = scenario.next().value;
    solver.whatIf(update);
    expect(solver.solve().x).toEqual(x);
    solver.update(update);
  }
});

test("a refused what-if changes nothing", () => {
  const solver = new Solver(firstOf("grid"));
  const { x } = solver.solve();
  expect(() => solver.whatIf({ variables: { nobody: { cost: 1 } } })).toThrow("variables.nobody");
  expect(solver.solve()).toMatchObject({ seq: 0, steps: 0, x });
});

test.each([
  [{ version: 2 }, "state.version"],
  [{ variables: { names: ["x"], places: "z", weights: [1], values: [0] } }, "state.variables.places"],
  [{ variables: { names: ["x"], places: "b", weights: [1], values: [] } }, "state.variables.values"],
  [{ constraints: [] }, "state.constraints"],
])("a state with %j is refused", (fault, path) => {
  const solver = new Solver({ sense: "min", variables: { x: {} } });
  expect(() => solver.setState({ ...solver.getState(), ...fault })).toThrow(expect.objectContaining({ path }));
});

test("setCoefficients changes, adds and deletes terms by position, whole or not at all", () => {
  const solver = new Solver({
    sense: "max",
    variables: { x: { cost: 1, max: 10 }, y: { cost: 1, max: 10 } },
    constraints: { a: { terms: { x: 1, y: 1 }, max: 8 }, b: { terms: { x: 1 }, max: 6 } },
  });
  expect(solver.solve().objective).toBe(8);
  solver.setCoefficients([2, 0, 3, 0], [0, 0, 1, 1], [0, 1, 1, 0]);
  expect(solver.solve()).toMatchObject({ seq: 1, x: Float64Array.of(4, 2) });
  expect(() => solver.setCoefficients([5, Number.NaN], [0, 1], [0, 1])).toThrow("values.1");
  expect(() => solver.setCoefficients([5], [0], [2])).toThrow("variables.0");
  expect(() => solver.setCoefficients([5], [0])).toThrow("variables");
  expect(solver.solve()).toMatchObject({ seq: 1, x: Float64Array.of(4, 2) });
});
