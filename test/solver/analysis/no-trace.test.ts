import { expect, test } from "vitest";
import { generate } from "../../../src/scenarios/index.js";
import { Solver } from "../../../src/solver.js";

const SCENARIOS = {
  traffic: { nodes: 14 },
  metabolism: { metabolites: 300 },
  matching: { cars: 60 },
  battery: { plan: "shifting", horizon: 32, batteries: 3 },
};

/** Each is called before an update, and again between the update and its solve. */
const QUESTIONS = {
  "a what-if": (solver, update, isApplied) =>
    solver.whatIf(isApplied ? { sense: "min", offset: 1 } : update, { maxSteps: 20 }),
  ranges: (solver, _, isApplied) => isApplied || solver.solve({ fields: ["ranges"] }),
  prepare: (solver) => solver.prepare(),
};

function play([model, ...updates], ask) {
  const solver = new Solver(model);
  solver.solve();
  return updates.map((update) => {
    ask?.(solver, update, false);
    solver.update(update);
    ask?.(solver, update, true);
    const { x, steps } = solver.solve();
    return [steps, x?.join()];
  });
}

test.each(Object.keys(QUESTIONS))("%s leaves every later answer the same to the last bit", (question) => {
  for (const [kind, sizes] of Object.entries(SCENARIOS)) {
    const messages = [...generate(kind, { ...sizes, updates: 20 })];
    const [asked, unasked] = [play(messages, QUESTIONS[question]), play(messages)];
    expect(
      asked.findIndex((answer, k) => `${answer}` !== `${unasked[k]}`),
      kind,
    ).toBe(-1);
  }
});

test("a what-if sees the updates that have not been solved yet, the tie-breaks and the whole numbers", () => {
  const solver = new Solver({ sense: "max", variables: { a: { cost: 1, max: 2.5 }, b: { max: 3 } } });
  expect([...solver.whatIf({}).x]).toEqual([2.5, 0]);
  solver.solve();
  solver.update({ variables: { a: { integer: true } }, tieBreaks: [{ near: { b: 1 } }] });
  expect(solver.whatIf({ offset: 1 })).toMatchObject({ seq: 1, objective: 3, x: { 1: 1 }, tieBreaks: [0] });
  expect(solver.solve().objective).toBe(2);
  solver.update({ remove: { variables: ["b"] }, variables: { a: { max: 4.5 } } });
  expect(solver.whatIf({})).toMatchObject({ seq: 2, objective: 4, variableNames: ["a"] });
  expect(solver.solve().objective).toBe(4);
});
