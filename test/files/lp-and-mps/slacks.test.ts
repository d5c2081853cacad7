import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { writeModel } from "../../../src/files/write-model.js";
import { Model } from "../../../src/model/model.js";
import { Solver } from "../../../src/solver/solver.js";
import { highsAnswer } from "../highs.js";
import { modelOf } from "../read.js";

const write = (model, format) => `${[...writeModel(model, format)].join("\n")}\n`;
const number = fc.integer({ min: -6, max: 6 });
const named = (names, value) => fc.record(Object.fromEntries(names.map((name) => [name, value])));
/** One variable has the name that a slack would get. */
const VARIABLES = ["x", "y", "a_over"];
const row = fc
  .record({
    terms: named(VARIABLES, number),
    min: fc.option(number, { freq: 2 }),
    width: fc.option(fc.nat(4), { freq: 2 }),
    penalty: fc.option(fc.constantFrom(0.5, 2, 30), { freq: 3 }),
  })
  .map(({ width, ...spec }) => ({ ...spec, max: width === null ? null : (spec.min ?? 0) + width }))
  .filter(({ min, max }) => min !== null || max !== null);
const models = fc
  .record({
    sense: fc.constantFrom("min", "max"),
    variables: named(VARIABLES, fc.record({ cost: number, min: fc.constantFrom(0, -4), max: fc.constant(5) })),
    constraints: named(["a", "2nd row", "c"], row),
  })
  .map((model) => new Model(model).toMessage());

describe.each(["lp", "mps"])("soft constraints in %s", (format) => {
  test("HiGHS solves the slacks to the optimum of the penalties, and lptrack reads the penalties back", async () => {
    let violated = 0;
    const agrees = async (model) => {
      const data = write(model, format);
      const { status, objective, violations = {} } = new Solver(model).solve();
      expect(highsAnswer({ format, data })).toEqual(status === "optimal" ? expect.closeTo(objective, 6) : status);
      expect(await modelOf(data)).toEqual(model);
      violated += Math.sign(Object.keys(violations).length);
    };
    await fc.assert(fc.asyncProperty(models, agrees), { seed: 5, numRuns: 60 });
    expect(violated).toBeGreaterThan(15);
  });
});

test.each([
  ["End", "Bounds\n r_over <= 1\nEnd"],
  ["- r_over <=", "- 2 r_over <="],
  ["<= 2", "= 2"],
])("a slack that was edited (%#) stays a variable", async (before, after) => {
  const model = { sense: "min", variables: { x: {} }, constraints: { r: { terms: { x: 1 }, max: 2, penalty: 7 } } };
  const { variables, constraints } = await modelOf(write(model, "lp").replace(before, after));
  expect([variables.r_over.cost, constraints.r.penalty]).toEqual([7, undefined]);
});
