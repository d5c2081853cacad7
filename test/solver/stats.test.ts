import { expect, test } from "vitest";
import { generate } from "../../src/scenarios/index.js";
import { Solver } from "../../src/solver.js";
import { joinSlices } from "../../src/tracker/slices.js";

const fields = ["stats"];
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** Each look at its clock takes a millisecond. */
function open(model) {
  const clock = { looks: 0 };
  return { clock, solver: new Solver(model, { clock: () => clock.looks++ }) };
}

test("the stages add up to solveMs, and the counts are what the solver did", () => {
  const [model, ...updates] = generate("battery", { horizon: 24, batteries: 2, updates: 8 });
  const { solver } = open(model);
  const results = [{}, ...updates].map((update) => solver.update(update) ?? solver.solve({ fields }));
  for (const { stats, solveMs } of results) {
    expect(sum(Object.values(stats.ms))).toBe(solveMs);
    expect(stats.ms.factors).toBe(stats.factorizations);
    expect(Math.min(stats.ms.changes, stats.ms.steps, stats.ms.proof, stats.ms.fields)).toBeGreaterThan(0);
  }
  expect(sum(results.map(({ stats }) => stats.factorizations))).toBe(sum(Object.values(solver.refactorings)));
  expect([results[0].stats.carriedHorizon, results.some(({ stats }) => stats.carriedHorizon)]).toEqual([false, true]);
});

test("unless they are asked for, the clock is read only at the start and the end", () => {
  const { solver, clock } = open(generate("battery", { horizon: 24 }).next().value);
  solver.solve({ fields, maxSteps: 1 });
  const before = clock.looks;
  expect(solver.solve()).not.toHaveProperty("stats");
  expect(clock.looks - before).toBe(2);
});

test("those of a solve in slices add up, with the steps that served tie-breaks", () => {
  const variables = { a: { cost: 1, max: 1 }, b: { max: 1 }, c: { max: 1 } };
  const { solver } = open({ sense: "max", variables, tieBreaks: [{ maximize: { b: 1, c: 1 } }] });
  const slices = Array.from({ length: 4 }, () => solver.solve({ fields, maxSteps: 1 }));
  const { status, stats, solveMs } = slices.reduce(joinSlices);
  expect([status, stats.tieSteps, sum(Object.values(stats.ms))]).toEqual(["optimal", 2, solveMs]);
});
