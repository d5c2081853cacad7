import { describe, expect, test } from "vitest";
import { modelOf, read } from "./read.js";

/** A small free MPS file, with any of its parts replaced. */
const mps = ({ head = "NAME t", rows = " L r", columns = " x obj 1 r 2", rest = "RHS\n RHS r 10" } = {}) =>
  `${head}\nROWS\n N obj\n${rows}\nCOLUMNS\n${columns}\n${rest}\nENDATA\n`;
const withBounds = (bounds) => mps({ rest: `BOUNDS\n${bounds}` });
const INTEGER = " M 'MARKER' 'INTORG'\n x obj 1 r 2\n M 'MARKER' 'INTEND'\n y r 1";

test("a plain file gives the model with its defaults left out", async () => {
  expect(await read(mps())).toEqual({
    model: {
      ...{ type: "model", version: 1, name: "t", sense: "min" },
      variables: { x: { cost: 1 } },
      constraints: { r: { terms: { x: 2 }, max: 10 } },
    },
    updates: [],
    warnings: [],
  });
});

test.each([
  ["L", 4, 6, 10],
  ["L", -4, 6, 10],
  ["G", 4, 10, 14],
  ["G", -4, 10, 14],
  ["E", 4, 10, 14],
  ["E", -4, 6, 10],
  ["L", 0, 10, 10],
  ["E", 1e30, 10, undefined],
])("a row of type %s at 10 with a range of %d runs from %d to %s", async (type, range, min, max) => {
  const model = await modelOf(mps({ rows: ` ${type} r`, rest: `RANGES\n RNG r ${range} obj 3\nRHS\n RHS r 10` }));
  expect(model.constraints.r).toEqual({ terms: { x: 2 }, min, max });
});

test.each([
  ["NAME t\nOBJSENSE\n    MAX", "max"],
  ["NAME t\nOBJSENSE MAX", "max"],
  ["NAME t\nOBJSENSE\nMAXIMIZE", "max"],
  ["OBJSENSE\n max\nNAME t", "max"],
  ["NAME t\nOBJSENSE\n    MIN", "min"],
  ["*SENSE:Maximize\nNAME t", "max"],
  ["*SENSE:Minimize\nNAME t", "min"],
  ["*SENSE:Maximize\nNAME t\nOBJSENSE MIN", "min"],
  ["* Maximum: 60000\nNAME t", "min"],
])("the heading %j has the sense %s", async (head, sense) => {
  expect(await modelOf(mps({ head }))).toMatchObject({ name: "t", sense, variables: { x: { cost: 1 } } });
});

test("the objective's constant is the negated right-hand side of its row", async () => {
  expect((await modelOf(mps({ rest: "RHS\n RHS obj 7.5 r 10" }))).offset).toBe(-7.5);
});

test("extra N rows are left out with one warning, and OBJNAME chooses among them", async () => {
  const parts = { rows: " N two\n N three\n L r", columns: " x obj 1 two 5\n x r 2", rest: "RHS\n RHS two 3" };
  const { model, warnings } = await read(mps(parts));
  expect([model.variables, Object.keys(model.constraints), model.offset]).toEqual([
    { x: { cost: 1 } },
    ["r"],
    undefined,
  ]);
  expect(warnings).toEqual(['stream:4: the N row "two" is left out: the objective is "obj" (and 1 more like it)']);
  expect(await modelOf(mps({ ...parts, head: "NAME\nOBJNAME\n two" }))).toMatchObject({
    offset: -3,
    variables: { x: { cost: 5 } },
  });
});

test.each([
  [" UP B x 4", { max: 4 }],
  [" UP B x 0", { max: 0 }],
  [" LO B x -4", { min: -4 }],
  [" FX B x -4", { min: -4, max: -4 }],
  [" FR B x", { min: null }],
  [" MI B x", { min: null }],
  [" MI B x\n UP B x -4", { min: null, max: -4 }],
  [" UP B x 4\n PL B x", {}],
  [" UP B x -4\n LO B x -9", { min: -9, max: -4 }],
  [" LO B x 0\n UP B x -4", { max: -4 }],
  [" LO B x -1e30\n UP B x 10E20", { min: null }],
  [" LO B x -Infinity\n UP B x +inf", { min: null }],
  [" UP x 4\n MI x", { min: null, max: 4 }],
  [" FR B x 0.0", { min: null }],
  [" FR x 0", { min: null }],
  [" up B x 4 $ a remark", { max: 4 }],
])("the bounds %j are %j", async (bounds, spec) => {
  const { model, warnings } = await read(withBounds(bounds));
  expect([model.variables.x, warnings]).toEqual([{ cost: 1, ...spec }, []]);
});

test("a negative upper bound with no lower one frees the lower, with a warning", async () => {
  const { model, warnings } = await read(withBounds(" UP B x -4"));
  expect(model.variables.x).toEqual({ cost: 1, min: null, max: -4 });
  expect(warnings).toEqual([expect.stringMatching(/^stream:8: "x" has a negative upper bound/)]);
});

test("fixed format allows spaces in names, a blank set name and sequence numbers", async () => {
  const model = await modelOf(
    [
      "NAME          MY PLAN",
      "ROWS",
      " N  THE COST",
      " G  ROW 1",
      "COLUMNS",
      `${"    COL A     THE COST           1.5   ROW 1               2.".padEnd(72)}00000010`,
      "RHS",
      "              ROW 1               8.",
      "BOUNDS",
      " UP SET 1     COL A               9.",
      "ENDATA",
    ].join("\n"),
  );
  expect(model).toMatchObject({
    name: "MY PLAN",
    variables: { "COL A": { cost: 1.5, max: 9 } },
    constraints: { "ROW 1": { terms: { "COL A": 2 }, min: 8 } },
  });
});

test("a column listed in two places is one column", async () => {
  const model = await modelOf(mps({ columns: " x obj 1\n y r 3\n x r 2" }));
  expect([model.variables, model.constraints.r.terms]).toEqual([
    { x: { cost: 1 }, y: {} },
    { x: 2, y: 3 },
  ]);
});

test.each([
  ["blank lines and comments", mps().replaceAll("\n", "\n\n  \n* note\n")],
  ["D exponents", mps({ columns: " x obj 1.0D0 r .2d+1", rest: "RHS\n RHS r 1000D-2" })],
  ["tabs", mps().replaceAll(" ", "\t")],
  ["no indents", mps().replaceAll("\n ", "\n")],
  ["indented headings", mps().replace(/^/gm, "  ")],
  ["headings in lower case", mps().toLowerCase()],
  ["a right-hand side with no set name", mps({ rest: "RHS\n r 10" })],
  ["dollar comments", mps({ columns: " x obj 1 $ the cost\n x r 2" })],
  ["an empty section of a kind that is refused", mps({ rest: "RHS\n RHS r 10\nQUADOBJ" })],
])("%s change nothing", async (_, text) => {
  expect(await modelOf(text)).toEqual(await modelOf(mps()));
});

test("of several right-hand sides the first counts, with a warning", async () => {
  const { model, warnings } = await read(mps({ rest: "RHS\n low r 10\n high r 20" }));
  expect([model.constraints.r.max, warnings.length]).toEqual([10, 1]);
});

test("names may be those of headings or of an object's own properties", async () => {
  const model = await modelOf(
    mps({ rows: " L RHS", columns: " __proto__ RHS 2\n NAME RHS 3", rest: "RHS\n RHS RHS 1" }),
  );
  expect(JSON.stringify(model.constraints)).toBe('{"RHS":{"terms":{"__proto__":2,"NAME":3},"max":1}}');
});

describe("with relax", () => {
  test.each([
    [mps({ columns: INTEGER, rest: "BOUNDS\n UP B x 7" }), { max: 7 }, 0],
    [mps({ columns: INTEGER, rest: "BOUNDS\n LO B x 0" }), {}, 0],
    [mps({ columns: INTEGER }), { max: 1 }, 1],
    [`*<meta creator='lp_solve v5.5'>\n${mps({ columns: INTEGER })}`, {}, 0],
    [withBounds(" BV B x"), { max: 1 }, 0],
    [withBounds(" LI B x 2\n UI B x 5"), { min: 2, max: 5 }, 0],
  ])("integers keep their bounds (%#)", async (text, spec, warningCount) => {
    const { model, warnings } = await read(text, { relax: true });
    expect([model.variables.x, model.variables.y ?? {}, warnings.length]).toEqual([
      { cost: 1, ...spec },
      {},
      warningCount,
    ]);
    expect((await read(text)).model.variables).toEqual({ ...model.variables, x: { cost: 1, ...spec, integer: true } });
  });

  test.each([
    ["SOS\n S1 SOS s1 1\n x 1", "SOS constraints"],
    ["QUADOBJ\n x x 2", "quadratic objectives"],
    ["QMATRIX\n x x 2", "quadratic objectives"],
    ["QCMATRIX r\n x x 2", "quadratic constraints"],
    ["INDICATORS\n IF r x 1", "indicator constraints"],
    ["BOUNDS\n SC B x 4", "semi-continuous variables"],
  ])("%j is still refused by name", async (rest, part) => {
    await expect(read(mps({ rest }), { relax: true })).rejects.toThrow(`stream:8: ${part}`);
  });
});

test.each([
  [mps({ rows: " L labour", columns: " x labor 1" }), ':6: there is no row "labor"; did you mean "labour"?'],
  [withBounds(" UP B X 4"), ':8: there is no column "X"; did you mean "x"?'],
  [mps({ rest: "BOUND\n UP B x 1" }), /:7: .*did you mean "BOUNDS"/],
  [mps({ columns: " x r 1,5" }), ':6: expected a finite number, got "1,5"; MPS needs a decimal point'],
  [mps({ columns: " x r 0x10" }), ":6: expected a finite number"],
  [mps({ columns: " x r 1e999" }), ":6: expected a finite number"],
  [mps({ columns: " x r" }), ":6: expected a column, then"],
  [mps({ columns: " x r 1\n x r 2" }), ':7: "x" already has a coefficient in row "r"'],
  [mps({ rows: " L r\n G r" }), ':5: there is already a row "r"'],
  [mps({ rows: " Q r" }), ":4: a row's type is N, L, G or E"],
  [withBounds(" LO B x 1e30"), ':8: "x" cannot be at least +infinity'],
  [mps().replace("ENDATA\n", ""), ":8: there is no ENDATA"],
])("a fault is told with its line and cause (%#)", async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test("no section after ENDATA is left out in silence", async () => {
  const withTail = (tail) => read(`NAME\nROWS\n N c\nCOLUMNS\n x c 2\nENDATA\n${tail}\n`);
  expect((await withTail("Made by hand.")).warnings).toEqual([]);
  expect((await withTail("BOUNDS\n UP B x 4")).warnings).toEqual([expect.stringContaining(":7: the section BOUNDS")]);
  await expect(withTail("NAME\nQUADOBJ\n x x 4\nENDATA")).rejects.toThrow(":8: quadratic objectives");
});
