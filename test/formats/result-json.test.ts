import fc from "fast-check";
import { expect, test } from "vitest";
import { nameChanges, withChanges } from "../../src/formats/name-changes.js";
import { applyDelta } from "../../src/formats/result-delta.js";
import { ResultEncoder, toResultMessage } from "../../src/formats/result-json.js";

const result = (variableNames, parts, constraintNames = []) => ({
  solution: { type: "result", seq: 1, status: "optimal", steps: 2, solveMs: 0.5, ...parts },
  variableNames,
  constraintNames,
  latencyMs: 1,
});

test("a result has the selected fields by name, and no others", () => {
  const parts = {
    t: 7,
    objective: 22,
    x: Float64Array.of(4, 5),
    duals: Float64Array.of(1),
    path: [Float64Array.of(0, 1)],
  };
  const named = result(["x", "y"], parts, ["labour"]);
  const summary = {
    type: "result",
    seq: 1,
    t: 7,
    status: "optimal",
    objective: 22,
    steps: 2,
    solveMs: 0.5,
    latencyMs: 1,
  };
  expect(toResultMessage(named)).toStrictEqual({ ...summary, x: { x: 4, y: 5 } });
  expect(JSON.parse(new ResultEncoder(["duals", "path"]).encode(named))).toStrictEqual({
    ...summary,
    duals: { labour: 1 },
    path: [{ x: 0, y: 1 }],
  });
});

test("a delta holds only what changed, and names what left", () => {
  const encoder = new ResultEncoder();
  encoder.advance(result(["a", "b", "c"], { x: Float64Array.of(1, 2, 3) }));
  encoder.advance(result(["b", "c", "d"], { x: Float64Array.of(2, 4, 0) }));
  const { x, removed, delta } = JSON.parse(encoder.delta());
  expect({ x, removed, delta }).toEqual({
    x: { c: 4, d: 0 },
    removed: { variables: ["a"], constraints: [] },
    delta: true,
  });
});

const names = fc.shuffledSubarray(["a", "b", "7", "__proto__", 'quo"te\n', "é", "constructor"]);

test("the changes between two lists of names lead from one to the other", () => {
  fc.assert(
    fc.property(names, names, (before, after) => {
      expect(withChanges(before, nameChanges(before, after))).toEqual(after);
    }),
    { seed: 1 },
  );
});

test("full texts, deltas and objects agree while names and vectors come and go", () => {
  const values = fc.option(fc.array(fc.constantFrom(0, -0, 1, 0.1, -1e-21), { minLength: 7, maxLength: 7 }));
  const step = fc.record({ variables: fc.option(names), constraints: fc.option(names), x: values, duals: values });
  const sorted = (vector) => vector && Object.entries(vector).sort();
  fc.assert(
    fc.property(fc.array(fc.tuple(step, fc.boolean()), { maxLength: 12 }), (steps) => {
      const encoder = new ResultEncoder(["x", "duals"]);
      let [variables, constraints, heard] = [[], [], undefined];
      for (const [next, alsoInFull] of steps) {
        variables = next.variables ?? variables;
        constraints = next.constraints ?? constraints;
        const x = next.x ? Float64Array.from(variables, (_, k) => next.x[k]) : undefined;
        const duals = next.duals ? Float64Array.from(constraints, (_, k) => next.duals[k]) : undefined;
        const named = result(variables, { x, duals }, constraints);
        encoder.advance(named);
        heard = applyDelta(heard, JSON.parse(encoder.delta()));
        const told = [
          heard,
          toResultMessage(named, ["x", "duals"]),
          ...(alsoInFull ? [JSON.parse(encoder.full())] : []),
        ];
        for (const message of told) {
          expect(sorted(message.x)).toEqual(x && variables.map((name, k) => [name, x[k] + 0]).sort());
          expect(sorted(message.duals)).toEqual(duals && constraints.map((name, k) => [name, duals[k] + 0]).sort());
        }
      }
    }),
    { seed: 2, numRuns: 300 },
  );
});
