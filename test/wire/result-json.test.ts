import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeFrame } from "../../src/wire/binary-frame.js";
import { nameChanges, withChanges } from "../../src/wire/name-changes.js";
import { decodeBinaryResult, encodeBinaryResult, toMessageByName } from "../../src/wire/result-binary.js";
import { applyDelta } from "../../src/wire/result-delta.js";
import { ResultEncoder } from "../../src/wire/result-encoder.js";
import { toResultMessage } from "../../src/wire/result-json.js";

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
  const before = result(["a", "b", "c"], { x: Float64Array.of(1, 2, 3) });
  const after = result(["b", "c", "d"], { x: Float64Array.of(2, 4, 0) });
  const { x, removed, delta } = JSON.parse(new ResultEncoder().bytes(after, before));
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

test("full texts, deltas, binary frames and objects agree while names and vectors come and go", () => {
  const values = fc.option(fc.array(fc.constantFrom(0, -0, 1, 0.1, -1e-21), { minLength: 7, maxLength: 7 }));
  const step = fc.record({ variables: fc.option(names), constraints: fc.option(names), x: values, duals: values });
  const sorted = (vector) => vector && Object.entries(vector).sort();
  fc.assert(
    fc.property(fc.array(fc.tuple(step, fc.boolean()), { maxLength: 12 }), (steps) => {
      const encoder = new ResultEncoder(["x", "duals"]);
      let [variables, constraints, heard, previous, arrays] = [[], []];
      for (const [next, alsoInFull] of steps) {
        variables = next.variables ?? variables;
        constraints = next.constraints ?? constraints;
        const x = next.x ? Float64Array.from(variables, (_, k) => next.x[k]) : undefined;
        const duals = next.duals ? Float64Array.from(constraints, (_, k) => next.duals[k]) : undefined;
        const named = result(variables, { x, duals }, constraints);
        heard = applyDelta(heard, JSON.parse(encoder.bytes(named, previous)));
        const { header, values } = decodeFrame(encodeBinaryResult(named, ["x", "duals"], previous));
        arrays = decodeBinaryResult(JSON.parse(Buffer.from(header)), values, arrays);
        previous = named;
        const told = [
          heard,
          toMessageByName(arrays),
          toResultMessage(named, ["x", "duals"]),
          ...(alsoInFull ? [JSON.parse(encoder.bytes(named))] : []),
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

test("every double is printed exactly as JSON.stringify prints it", () => {
  const bits = fc.sample(fc.bigInt(0n, 2n ** 64n - 1n), { numRuns: 20_000, seed: 3, unbiased: true });
  const steps = (count, at) => Array.from({ length: count }, (_, k) => at(k));
  const exact = [...steps(2098, (k) => 2 ** (k - 1074)), ...steps(633, (k) => Number(`1e${k - 324}`))];
  const values = Float64Array.from([
    ...new Float64Array(BigUint64Array.from(bits).buffer),
    ...exact.flatMap((value) => [value, value * (1 + 2 ** -52), -value * (1 - 2 ** -53)]),
    ...steps(5000, (k) => Number(`${k * 7919}e${(k % 40) - 15}`)),
    ...[0, -0, Number.NaN, Infinity, -Infinity, Number.MAX_VALUE, 2 ** 53 + 2, 5e-324, 9.5e-322],
  ]);
  const text = new ResultEncoder().encode(result(steps(values.length, String), { x: values }));
  const printed = text.slice(text.indexOf('"x":{') + 5, -2).split(",");
  expect(printed.filter((member, k) => member !== `"${k}":${JSON.stringify(values[k])}`)).toEqual([]);
  expect(printed).toHaveLength(values.length);
});
