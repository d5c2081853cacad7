import { expect, test } from "vitest";
import { describeExtremes } from "../../src/model/extremes.js";

const model = (variables, constraints) => ({ sense: "min", variables, constraints });

test("an ordinary model needs no warning, and a missing bound is no extreme", () => {
  const variables = { x: { cost: 0, min: -1e30, max: 1e20 }, y: { cost: 1e-3, min: null, max: 1e6 } };
  expect(describeExtremes(model(variables, { c: { terms: { x: 1e-4, y: 0 }, max: 2, penalty: 1e6 } }))).toBeUndefined();
  expect(describeExtremes({ sense: "max" })).toBeUndefined();
});

test.each([
  [
    model({ watts: { cost: -1.234e-8 } }, { load: { penalty: 1e6 } }),
    'costs and penalties range from 1.2e-8 ("watts") to 1e6 ("load")',
  ],
  [
    model({ x: { cost: 1e-7 }, y: { cost: 1e6 } }, { a: { terms: { x: 1e-9 } }, b: { terms: { x: 1, y: 1e9 } } }),
    'coefficients range from 1e-9 ("x" in "a") to 1e9 ("y" in "b")',
  ],
  [model({ "two\nlines": { max: 1e15 } }, { c: { equal: 2 } }), 'bounds range from 2 ("c") to 1e15 ("two\\nlines")'],
])("the ends of the widest span are named in one line (%#)", (given, text) => {
  expect(describeExtremes(given)).toContain(text);
});
