import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readModel } from "../../src/files/read-model.js";
import { writeModel } from "../../src/files/write-model.js";
import { Model } from "../../src/model/model.js";
import { generate } from "../../src/scenarios/index.js";
import { modelIndex, modelPath } from "../support/corpus.js";
import { highsAnswer, withHighs } from "./highs.js";
import { modelOf, read } from "./read.js";

const write = (model, format) => `${[...writeModel(model, format)].join("\n")}\n`;
const tidy = (message) => new Model(message).toMessage();

/** In rows and columns together. Solving the larger models takes HiGHS minutes, so that is left to a thorough run. */
const SOLVED_UP_TO = process.env.LPTRACK_THOROUGH ? Infinity : 1200;

/** The same model to the last bit, whatever the order of a row's terms. It is far quicker than a deep comparison. */
function canonical({ sense, offset, variables, constraints }) {
  const sorted = (terms) =>
    Object.keys(terms)
      .sort()
      .map((name) => `${name} ${terms[name]}`);
  const rows = Object.entries(constraints).map(([name, { terms, min, max }]) => [name, min, max, sorted(terms)]);
  return JSON.stringify([sense, offset, variables, rows]);
}

test.each(Object.entries(modelIndex))(
  "%s survives LP and MPS, and HiGHS agrees",
  { timeout: 600_000 },
  async (name, { rows, columns, expected }) => {
    const model = await readModel(modelPath(name));
    expect([Object.keys(model.constraints).length, Object.keys(model.variables).length]).toEqual([rows, columns]);
    const original = canonical(model);
    for (const format of ["lp", "mps"]) {
      const data = write(model, format);
      expect(canonical(await modelOf(data)) === original, format).toBe(true);
      if (rows + columns <= SOLVED_UP_TO) expectSameAnswer(highsAnswer({ format, data }), expected);
    }
  },
);

function expectSameAnswer(answer, expected) {
  if (typeof expected !== "number") expect(answer).toBe(expected);
  else expect(Math.abs(answer - expected)).toBeLessThanOrEqual(1e-6 * Math.max(1, Math.abs(expected)));
}

const AWKWARD = [
  "0",
  "1st",
  ".a",
  "a b",
  "a_b",
  "a-b",
  "x[1]",
  "e1",
  "inflow",
  "nan",
  "end",
  "Free",
  "st",
  "RHS",
  "BOUNDS",
];
AWKWARD.push(
  "MAX",
  "'MARKER'",
  "*",
  "$x",
  "\\",
  "a\nb",
  "__proto__",
  "COST",
  "objective",
  "Käse",
  "水",
  "😀",
  "n".repeat(300),
);

const awkwardModels = fc
  .uniqueArray(fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ minLength: 1, maxLength: 4, unit: "binary" })), {
    maxLength: 6,
  })
  .chain((names) => {
    const number = fc.oneof(
      fc.integer({ min: -5, max: 5 }),
      fc.integer({ min: -999, max: 999 }).map((k) => k / 64),
    );
    const bounds = { min: fc.option(number), max: fc.option(number) };
    const each = (keys, value) =>
      fc.tuple(...keys.map((key) => fc.tuple(fc.constant(key), value))).map(Object.fromEntries);
    const row = fc.record({ terms: each(names, number), ...bounds }, { requiredKeys: [] });
    return fc.record({
      sense: fc.constantFrom("min", "max"),
      offset: number,
      variables: each(names, fc.record({ cost: number, ...bounds }, { requiredKeys: [] })),
      constraints: fc.subarray([...new Set([...AWKWARD, ...names])], { maxLength: 5 }).chain((keys) => each(keys, row)),
    });
  })
  .map(tidy);

describe.each(["lp", "mps", "json"])("%s", (format) => {
  test("any names, crossed bounds, free and empty rows and unused variables come back as they were", async () => {
    const survives = async (model) => {
      const back = await read(write(model, format));
      expect([canonical(back.model), back.warnings]).toEqual([canonical(model), []]);
    };
    await fc.assert(fc.asyncProperty(awkwardModels, survives), { seed: 1, numRuns: 300 });
  });

  test("numbers keep every digit", async () => {
    const model = tidy({
      sense: "min",
      offset: 1 / 3,
      variables: { x: { cost: 0.1 + 0.2, min: -1e-300, max: 123456789.12345679 } },
      constraints: { wide: { terms: { x: 1e21 }, min: -1e9, max: 1e-9 } },
    });
    expect(await modelOf(write(model, format))).toEqual(model);
  });
});

describe.each(["lp", "mps"])("HiGHS and %s", (format) => {
  test("it reads what is written for any names", () => {
    const agrees = (model) => expectSameAnswer(highsAnswer({ format, data: write(model, format) }), highsAnswer(model));
    fc.assert(fc.property(awkwardModels, agrees), { seed: 2, numRuns: 200 });
  });

  test("what it writes is read to the same optimum", async () => {
    for (const [kind, sizes] of [
      ["grid", { buses: 20 }],
      ["portfolio", { days: 20 }],
      ["storm", {}],
    ]) {
      const [model] = generate(kind, sizes);
      const data = withHighs({ ...model, offset: 3 }, (highs) => highs.exportModel(format));
      expectSameAnswer(highsAnswer(await modelOf(Buffer.from(data))), highsAnswer({ ...model, offset: 3 }));
    }
  });
});

describe.each(["lp", "mps"])("whole numbers in %s", (format) => {
  // Each kind of bounds, pushed against a row that leaves a fraction, between continuous variables.
  const bounds = [
    {},
    { max: 1 },
    { max: 9 },
    { min: 2 },
    { min: -3 },
    { min: null },
    { min: null, max: 9 },
    { min: 1, max: 1 },
  ];
  const specs = bounds.flatMap((bound) => [{ cost: 1, ...bound, integer: true }, { cost: 1 }]).slice(0, -1);
  const model = tidy({
    sense: "max",
    variables: Object.fromEntries(specs.map((spec, k) => [`v${k}`, spec])),
    constraints: Object.fromEntries(specs.map((_, k) => [`c${k}`, { terms: { [`v${k}`]: 2 }, max: 11 }])),
  });
  const BEST = 6 * 5 + 2 * 1 + 7 * 5.5;

  test("they come back as they were, and HiGHS reads the same", async () => {
    const data = write(model, format);
    expect(await read(data)).toEqual({ model, updates: [], warnings: [] });
    expect([highsAnswer(model), highsAnswer({ format, data })]).toEqual([BEST, BEST]);
  });

  test("what HiGHS writes of them is read as it meant it", async () => {
    const back = await modelOf(Buffer.from(withHighs(model, (highs) => highs.exportModel(format))));
    expect(Object.values(back.variables)).toEqual(Object.values(model.variables));
  });
});

test("a range whose halves were edited apart is read as two constraints", async () => {
  const text = write(
    { sense: "min", variables: { x: {} }, constraints: { r: { terms: { x: 1 }, min: 1, max: 2 } } },
    "lp",
  );
  expect((await modelOf(text.replace("r_max: x", "r_max: 3 x"))).constraints).toEqual({
    r: { terms: { x: 1 }, min: 1 },
    r_max: { terms: { x: 3 }, max: 2 },
  });
});
