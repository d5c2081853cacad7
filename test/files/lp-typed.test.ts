import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseMessage } from "../../src/files/parse-message.js";
import { parseNumber } from "../../src/wire/parse-number.js";

function parse(text, options = {}) {
  const warnings = [];
  const model = parseMessage(Buffer.from(text), "f", { ...options, onWarning: (text) => warnings.push(text) });
  return { ...model, warnings };
}

const typed = (row, bound = "") =>
  `Maximize\n 3 x + 2 y\nSubject To\n c: ${row}\n d: x + y <= 99\nBounds\n ${bound}\nEnd\n`;

describe("what people type", () => {
  test.each([
    ["x/4 + y/2 <= 45/2", { x: 0.25, y: 0.5 }, 22.5],
    ["3/4 x + y / 8 <= 1/3", { x: 0.75, y: 0.125 }, 1 / 3],
    ["4(x + y) <= 48", { x: 4, y: 4 }, 48],
    ["2 * (x - 3(y - 1)) / 4 <= (1 + 2) * 5", { x: 0.5, y: -1.5 }, 13.5],
    ["-(x+y)*2 - (y) <= -(3)", { x: -2, y: -3 }, -3],
    ["x * 3 + y * -2 <= 2 * 10^3", { x: 3, y: -2 }, 2000],
    ["1_000x <= 2_500.5", { x: 1000 }, 2500.5],
    ["x – y <= —14", { x: 1, y: -1 }, -14],
    ["x–y ≦ ‐1", { x: 1, y: -1 }, -1],
    ["2×x ＋ 3·y ⩽ 9÷2", { x: 2, y: 3 }, 4.5],
    ["x\u00a0+\u200by <= ∞", { x: 1, y: 1 }, undefined],
    ["x <= 1e−3", { x: 1 }, 0.001],
    ["3x-y<=4", { x: 3, y: -1 }, 4],
    ["x-y-1 <= 4", { x: 1, y: -1 }, 5],
    ["(2) x + (3) y <= 4(2)", { x: 2, y: 3 }, 8],
    ["x <= 2 y", { x: 1, y: -2 }, 0],
  ])("%s is read as meant", (row, terms, max) => {
    const { variables, constraints, warnings } = parse(typed(row));
    expect([Object.keys(variables), constraints.c, warnings]).toEqual([["x", "y"], { terms, max }, []]);
  });

  test.each([
    ["x >= nan", '"nan" is not a number'],
    ["nan x >= 1", '"nan" is not a number'],
    ["x = -NaN", '"NaN" is not a number'],
    ["x = None", '"None" has no value'],
    ["x <= capacity", '"capacity" has no value'],
    ["2 x <= 70 kg", '"kg" looks like a unit'],
    ["70 kg >= 2 x", '"kg" looks like a unit'],
    ["x <= 2 h + 30 s", '"h" looks like a unit'],
    ["x = 10k", '"k" looks like a unit'],
    ["x <= 7 m/s", '"m/s" looks like a unit'],
    ["x <= 5%", '"5%" is not a number'],
    ["x <= 1'000", "is not a number"],
    ["x <= 2_50", '"2_50" is not a number'],
    ["x <= 1.#INF", '"1.#INF" is not a number'],
    ["x + $5 <= 9", '"$5" is neither a number nor a name'],
    ["x + ½ <= 9", '"½" is neither a number nor a name'],
    ["x + ... + y <= 9", '"..." is neither'],
    ["x/y <= 1", "divisions by a variable"],
    ["x² + y <= 1", "quadratic terms"],
    ["(x + 1)*(y + 1) <= 1", "quadratic terms"],
    ["abs(x) <= 1", '"abs(x)" is not linear'],
    ["price(x+y) <= 1", "is not linear"],
    ["|x| <= 1", 'got "|"'],
    ["x,y <= 5", 'got ","'],
    ["x!=3", '"not equal"'],
    ["x <> 3", '"not equal"'],
    ["x / 0 <= 1", "divides by zero"],
    ["4(x + y <= 1", "expected +, - or )"],
    ["x[New York] <= 4", "a name cannot hold a space"],
    ["x + y <= 4   (2)", "(2) looks like a row's number"],
    ["x <= y (3.1)", "(3.1) looks like a row's number"],
    ["x <= 5 // at most", "expected"],
  ])("%s is refused by its line", (row, reason) => {
    expect(() => parse(typed(row))).toThrow(/^f:4: /);
    expect(() => parse(typed(row))).toThrow(reason);
  });

  test.each([
    ["x <= 70 kg", 'expected the end of the line, got "kg"'],
    ["x <= 70 + 5", 'expected the end of the line, got "+"'],
    ["nan <= x", '"nan" is not a number'],
    ["x <= nan", '"nan" is not a number'],
  ])("the bound %s is refused by its line", (bound, reason) => {
    expect(() => parse(typed("x <= 1", bound))).toThrow(`f:7: ${reason}`);
  });

  test("a bound may be a fraction, and declares a variable", () => {
    const { variables, warnings } = parse(typed("x <= 70 kg", "–1/2 <= x <= 7/10\n kg <= 1"));
    expect([variables.x, variables.kg, warnings]).toEqual([{ cost: 3, min: -0.5, max: 0.7 }, { max: 1 }, []]);
  });

  test("a number in brackets before a row is not taken for a coefficient", () => {
    expect(() => parse("max\n x\nst\n x <= 9\n (2) x + y <= 4\nend")).toThrow("f:5: (2) looks like a row's number");
  });

  test("a rule between two rows does not change a sign", () => {
    expect(() => parse("max\n x\nst\n x <= 9\n -----\n x <= 4\nend")).toThrow("f:5: this line of signs is no term");
  });

  test("inf after a coefficient is a variable, as PuLP may write it", () => {
    const { constraints } = parse("\\* m *\\\nMaximize\nOBJ: 2 inf\nSubject To\nc: x + 3 inf <= 4\nEnd");
    expect(constraints.c).toEqual({ terms: { x: 1, inf: 3 }, max: 4 });
  });

  test("a keyword that comes too early is not offered as its own correction", () => {
    expect(() => parse("max\n x\nst\n x + y\nEnd")).toThrow(/got "End"$/);
  });

  test("an objective may be named as in a textbook", () => {
    expect(parse("max z = 3x\nst\n x <= 1\nend").variables).toEqual({ x: { cost: 3 } });
  });

  test("Bounds with a colon is still a heading", () => {
    expect(parse("Min:\n x\nSubject To:\n x <= 1\nBounds:\n x >= -4\nEnd").variables.x.min).toBe(-4);
  });

  test.each([
    [typed("x = y + spill"), 'f:4: "spill" stands only on right-hand sides'],
    [typed("stock >= x + y"), 'f:4: "stock" is a variable that stands nowhere else'],
    [typed("x + y - capacity <= 0"), 'f:4: "capacity" is a variable that stands nowhere else'],
    [typed("X + y <= 1"), 'f:4: "X" and "x" are read as two variables'],
    ["min\n x + 100 EUR\nst\n x >= 1\nend", 'f:2: "EUR" is in the objective, but in no constraint'],
    [typed("x + wind-farm = 1"), 'f:4: "wind-farm" is read as arithmetic'],
    ["max\n x + y\nst\n 1. x <= 9\n 2. x + y <= 4\nend", 'f:5: "2." is read as a number in the row'],
    ["min\n x + 3e1\nst\n x + e1 = 4\nend", 'f:2: "3e1" is read as a number'],
    [typed("x(1+0.05) + y <= 1"), 'f:4: "x(1+0.05)" is read as a variable of its own'],
    [typed("x + z/2 <= 1"), 'f:4: "z/2" is read as arithmetic'],
  ])("a file in doubt earns a warning (%#)", (text, warning) => {
    expect(parse(text).warnings).toEqual([expect.stringContaining(warning)]);
  });

  test.each([
    ["/* plan */\nmax: 3x + 2y;\nc1: x + y <= 4;", "lp_solve"],
    ["// plan\n\nmin: ;\nc1: x + y <= 4;", "lp_solve"],
    ["\\ plan\nmax: 3x + 2y;c1: x + y <= 4;", "lp_solve"],
    ["/* plan */ max: 3x + 2y;\nc1: x + y <= 4;", "lp_solve"],
    ["/* no sense */\n3x + 2y;\nc1: x + y >= 4;", "lp_solve"],
    ["# plan\nvar x >= 0;\nmaximize z: x;", "MathProg"],
  ])("another language is named (%#)", (text, language) => {
    expect(() => parse(text)).toThrow(language);
  });
});

describe("names with operators in them", () => {
  const GUROBI = "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full model detail.\n";
  const PULP = "\\* m *\\\n";
  const using = (header, names, rest = "") =>
    `${header}Minimize\n ${names.map((name) => `2 ${name}`).join(" + ")}\nSubject To\n r: ${names.join(" - ")} >= 1\n${rest}End\n`;

  test.each([
    [GUROBI, ["order_2031-04", "north-east", "a-1", "101_CT", "p+", "A->B", "x[a-b,07:00]", "at_07:00", "s*2", "1-2"]],
    ["\\ File written by HiGHS .lp file handler\n", ["north-east", "km/h"]],
    [PULP, ["buy_2031_05_06_07:00:00", "x_(1,_'a')", "Köln–Bonn", "x_1,2", "(a,b)", "t/2", "m²", "a|b"]],
    [PULP, ["2nd", "101_CT", "2031_05_06_07:00_level"]],
    ["", ["km/h", "x(t-1)", "x(a(1),b/2)", "x_1,2", "x_1", "at_07:00"]],
  ])("are whole after the header %j", (header, names) => {
    const { variables, constraints, warnings } = parse(using(header, names));
    expect([Object.keys(variables), Object.keys(constraints.r.terms), warnings]).toEqual([names, names, []]);
  });

  test.each([
    [["order_2031-04", "order_2031-10"], "", ""],
    [["north-east", "south-west"], "", "Bounds\n north-east <= 4\n"],
    [["north-east", "south-west"], "\\ Model m\n", ""],
  ])("%j are whole where the file gives a lesser sign of it, with a warning", (names, header, rest) => {
    const { variables, warnings } = parse(using(header, names, rest));
    expect([Object.keys(variables), warnings]).toEqual([names, [expect.stringContaining("is read as one name")]]);
  });

  test("algebra that was typed into a program's file stays algebra", () => {
    const { constraints } = parse(
      using(GUROBI, ["x", "y", "a-b"], " e: 3x-y<=4\n f: 2(x + y) <= 45/2\n g: x-y <= 1\n"),
    );
    expect([constraints.e, constraints.f, constraints.g]).toEqual([
      { terms: { x: 3, y: -1 }, max: 4 },
      { terms: { x: 2, y: 2 }, max: 22.5 },
      { terms: { x: 1, y: -1 }, max: 1 },
    ]);
  });

  test("a name made of other variables is kept, with a warning", () => {
    const { variables, warnings } = parse(using(GUROBI, ["stock", "stock-1"]));
    expect([Object.keys(variables), warnings.length]).toEqual([["stock", "stock-1"], 1]);
  });

  test("Gurobi's constraints may share a name, and hold colons", () => {
    const { constraints, warnings } = parse(using(GUROBI, ["x"], " r: x <= 5\n at_07:00: x <= 6\n"));
    expect([Object.keys(constraints), warnings.length]).toEqual([["r", "r#2", "at_07:00"], 1]);
  });
});

describe("a message in memory", () => {
  const MPS = "NAME\r\nROWS\r\n N c\r\nCOLUMNS\r\n x c 2\r\nENDATA\r\n";

  test.each([
    ["MPS", Buffer.from(MPS)],
    ["gzipped MPS", gzipSync(MPS)],
    ["LP in UTF-16", Buffer.from("\ufeffmin\r2 x\rend", "utf16le")],
    ["JSON with a mark", Buffer.from('\ufeff{"sense":"min",\n"variables":{"x":{"cost":2}}}')],
  ])("%s is told by its content", (_, bytes) => {
    expect(parseMessage(bytes, "body")).toMatchObject({ type: "model", variables: { x: { cost: 2 } } });
  });

  test.each([
    ["", "body: the file is empty"],
    ["\nhello", "body:2: this is not JSON, MPS or LP"],
    ["{}\n{}", "body:2: expected one message, got 2"],
    [gzipSync(MPS).subarray(0, 20), "body: the gzip data ends early"],
    [gzipSync(" ".repeat(5000)), "longer than the limit of 1000"],
  ])("bad bytes are refused (%#)", (bytes, message) => {
    expect(() => parseMessage(Buffer.from(bytes), "body", { maxLength: 1000 })).toThrow(message);
  });
});

test("the quick way of reading a number rounds as the slow one does", () => {
  const decimal = fc.stringMatching(/^[+-]?\d{1,10}\.\d{0,9}$/);
  fc.assert(
    fc.property(decimal, (text) => Object.is(parseNumber(text), Number(text))),
    { seed: 3, numRuns: 3000 },
  );
});

test("a file that version 0.1 wrote opens with its odd names, and a typed one with a bracket missing does not", () => {
  const written = (row) =>
    `Maximize\n objective: 2 a) + {b + 0 |\nSubject To\n c(: ${row} <= 4\nBounds\n 0 <= {b <= 3\nEnd\n`;
  expect(parse(written("a) + 2 {b"))).toMatchObject({
    variables: { "a)": { cost: 2 }, "{b": { cost: 1, max: 3 }, "|": {} },
    constraints: { "c(": { terms: { "a)": 1, "{b": 2 }, max: 4 } },
    warnings: [expect.stringContaining("read as one name")],
  });
  expect(() => parse(written("a + 2 b"))).toThrow("f:2:");
  expect(() => parse("Maximize\n objective: x² + x\nSubject To\n c: x <= 4\nEnd\n")).toThrow("quadratic");
});
