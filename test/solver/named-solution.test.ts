import { expect, test } from "vitest";
import { generate } from "../../src/scenarios/index.js";
import { defineModel, Solver } from "../../src/solver.js";

const PLANT = defineModel({
  sense: "max",
  variables: { chairs: { cost: 3, max: 4 }, constructor: { cost: 2 } },
  constraints: { chairs: { terms: { chairs: 1, constructor: 2 }, max: 14 } },
});

test("a result gives its entries by name, also after the names have changed", () => {
  const solver = new Solver(PLANT);
  const first = solver.solve({ fields: ["reducedCosts"] });
  solver.update({ remove: { variables: ["chairs"] } });
  const second = solver.solve();
  expect([first.value("chairs"), first.value("constructor"), second.value("constructor")]).toEqual([4, 5, 7]);
  expect([first.dual("chairs"), first.reducedCost("chairs"), second.reducedCost("constructor")]).toEqual([
    1,
    2,
    undefined,
  ]);
  expect(() => second.value("chairs")).toThrow('there is no variable "chairs"');
});

test("a what-if knows the names that its update adds", () => {
  const result = new Solver(PLANT).whatIf({ add: { variables: { stools: { cost: 1, max: 9 } } } });
  expect(result.value("stools")).toBe(9);
});

test("with no point a known name has no value, and a misspelt one is still refused", () => {
  const solver = new Solver(PLANT);
  solver.update({ variables: { chairs: { min: 5 } } });
  const result = solver.solve();
  expect(result.value("chairs")).toBeUndefined();
  expect(() => result.dual("chiars")).toThrow('there is no constraint "chiars"; did you mean "chairs"?');
});

test("every name of a larger model finds its own entry", () => {
  const solver = new Solver(generate("grid", { updates: 0 }).next().value);
  const result = solver.solve();
  expect(solver.variableNames.toReversed().map((name) => result.value(name))).toEqual([...result.x].reverse());
});
