import { expect, test } from "vitest";
import { modelOf, read } from "./read.js";

const lp = (rows, rest = "") => `Maximize\n obj: 3 x + 2 y\nSubject To\n${rows}\n${rest}\nEnd\n`;
const withBounds = (bounds) => lp(" c: x + y <= 4", `Bounds\n${bounds}`);
const PLAIN = await modelOf(withBounds(" x <= 3"));

test("a plain file gives the model with its defaults left out", () => {
  expect(PLAIN).toEqual({
    ...{ type: "model", version: 1, sense: "max" },
    variables: { x: { cost: 3, max: 3 }, y: { cost: 2 } },
    constraints: { c: { terms: { x: 1, y: 1 }, max: 4 } },
  });
});

const cases = (word) => [word, word.toUpperCase(), word[0].toUpperCase() + word.slice(1)];

test("every keyword is known in every spelling and case", async () => {
  const text = (sense, st, bounds, end) => `${sense}\n 3 x + 2 y\n${st}\n c: x + y <= 4\n${bounds}\n x <= 3\n${end}`;
  for (const word of ["max", "maximize", "maximise", "maximum", "max:"].flatMap(cases)) {
    expect(await modelOf(text(word, "st", "bounds", "end")), word).toEqual(PLAIN);
    expect((await modelOf(text(word.replace("ax", "in").replace("AX", "IN"), "st", "bounds", "end"))).sense).toBe(
      "min",
    );
  }
  for (const word of ["subject to", "subject  to", "such that", "st", "s.t.", "st.", "subject to:", "st:"].flatMap(
    cases,
  )) {
    expect(await modelOf(text("max", word, "bounds", "end")), word).toEqual(PLAIN);
  }
  for (const word of ["bound", "bounds"].flatMap(cases))
    expect(await modelOf(text("max", "st", word, "END"))).toEqual(PLAIN);
  for (const word of ["general", "generals", "gen", "integer", "integers", "binary", "binaries", "bin"].flatMap(
    cases,
  )) {
    const { y } = (await modelOf(lp(" x <= 1", `${word}\n y`))).variables;
    expect(y, word).toEqual({ cost: 2, integer: true, ...(/^bin/i.test(word) && { max: 1 }) });
  }
});

test.each([
  ["one line", "max 3x+2y st c: x+y<=4 bounds x<=3 end"],
  [
    "a term a line",
    "max\nobj:\n+3 x\n+2\ny\n\ns.t.\n\nc:\n+1 x\n+1 y\n<=\n4\n\nbounds\n 0 <= x <= 3\n 0 <= y <= +inf\nend",
  ],
  [
    "comments",
    "\\* two\nlines *\\\nmax \\ up\n 3 x + 2 y\n\\****\nst\n\\* c *\\\n c: x + y <= 4\\x\nbounds\n x <= 3\nend",
  ],
  ["empty sections", withBounds(" x <= 3\nbin\ngen\nsemi-continuous\nsos")],
  ["typographic signs", "max\n 3 * x − -2 y\nst\n c : x + y ≤ 4\nbounds\n 3 ≥ x\nend"],
])("%s read the same", async (_, text) => {
  expect(await read(text)).toEqual({ model: PLAIN, updates: [], warnings: [] });
});

test.each([
  ["x + y < 4", { x: 1, y: 1 }, undefined, 4],
  ["x + y =< 4", { x: 1, y: 1 }, undefined, 4],
  ["x + y => -4", { x: 1, y: 1 }, -4, undefined],
  ["x - y == - 4", { x: 1, y: -1 }, -4, -4],
  ["x + 3 <= 10", { x: 1 }, undefined, 7],
  ["2 + x - 5 >= 1 + 1", { x: 1 }, 5, undefined],
  ["10 >= x + y + 1", { x: 1, y: 1 }, undefined, 9],
  ["3 x + 1 <= 2 y + x + 5", { x: 2, y: -2 }, undefined, 4],
  ["x + x - y + y >= 0", { x: 2 }, 0, undefined],
  ["-5 <= x + y <= 10", { x: 1, y: 1 }, -5, 10],
  ["10 >= x\n + y + 1\n >= -5", { x: 1, y: 1 }, -6, 9],
  ["-inf <= x <= 1e30", { x: 1 }, undefined, undefined],
  ["1.5e2x + .5 y >= 1E-1", { x: 150, y: 0.5 }, 0.1, undefined],
  [">= -1", {}, -1, undefined],
  ["0 x = 0", {}, 0, 0],
  ["-1 <= 0 <= 1", {}, -1, 1],
])("the constraint %j is %j from %s to %s", async (text, terms, min, max) => {
  const { constraints } = await modelOf(lp(` c: ${text}\n d: y <= 9`));
  expect(constraints).toEqual({ c: { terms, min, max }, d: { terms: { y: 1 }, max: 9 } });
});

test("unnamed rows end with their lines, and are named by their place", async () => {
  const { constraints } = await modelOf(lp(" x >= 2\n y - x <= 3\n -x >= -8\n -1 <= y <= 7\n c1: x <= 9"));
  expect(constraints).toEqual({
    c1_: { terms: { x: 1 }, min: 2 },
    c2: { terms: { x: -1, y: 1 }, max: 3 },
    c3: { terms: { x: -1 }, min: -8 },
    c4: { terms: { y: 1 }, min: -1, max: 7 },
    c1: { terms: { x: 1 }, max: 9 },
  });
});

test.each([
  ["obj: 5 + x - 1.5", 3.5, 1],
  ["obj: x + 5", 5, 1],
  ["obj: 5", 5, undefined],
  ["obj:", undefined, undefined],
  ["", undefined, undefined],
  ["obj: + x\n\\* constant term = -7 *\\", -7, 1],
])("the objective %j has the constant %s", async (objective, offset, cost) => {
  const model = await modelOf(`Minimize\n ${objective}\nSubject To\n x >= 1\nEnd`);
  expect([model.offset, model.variables]).toEqual([offset, { x: { cost } }]);
});

test.each([
  ["x FREE", { min: null }],
  ["x = -2", { min: -2, max: -2 }],
  ["x >= -Infinity", { min: null }],
  ["-INF <= x <= -2", { min: null, max: -2 }],
  ["5 >= x >= 1", { min: 1, max: 5 }],
  ["1 <= x\n 0 <= y", { min: 1 }],
  ["-1e30 <= x <= 1e+30", { min: null }],
])("the bound %j is %j", async (bound, spec) => {
  expect((await modelOf(withBounds(bound))).variables.x).toEqual({ cost: 3, ...spec });
});

test("names may hold indices and punctuation, and may be keywords", async () => {
  const names = [
    "gen",
    "flow[1,-2]",
    "x(a_b)",
    "~r_1",
    "p.q#2",
    "st",
    "end",
    "bin",
    "e1",
    "inflow",
    "__proto__",
    "Käse",
  ];
  const sum = names.join(" + ");
  const bounds = names.map((name) => ` ${name} <= 5`).join("\n");
  const model = await modelOf(
    `min\n ${sum}\nst\n 1st-row: ${sum} >= 1\n ${sum} <= 8\n bounds: 2 end >= 0\nbounds\n${bounds}\nend`,
  );
  expect(Object.entries(model.variables)).toEqual(names.map((name) => [name, { cost: 1, max: 5 }]));
  expect(Object.keys(model.constraints)).toEqual(["1st-row", "c2", "bounds"]);
});

test("relax keeps a binary between 0 and 1 and an integer within its bounds", async () => {
  const { variables } = await modelOf(withBounds(" x free\n y <= 9\nBinaries\n x\nGenerals\n y"), { relax: true });
  expect(variables).toEqual({ x: { cost: 3, max: 1 }, y: { cost: 2, max: 9 } });
});

test.each([
  [withBounds(" X <= 3"), 'stream:6: "X" is in neither the objective nor any constraint; did you mean "x"?'],
  [withBounds(" x <= -3"), 'stream:6: "x" has a negative upper bound, but in LP files its lower bound stays 0'],
  ["max\n x\nst\n x <= 1\n", "stream:4: there is no End: the file may be cut short"],
])("what is legal but suspect earns a warning (%#)", async (text, warning) => {
  expect((await read(text)).warnings).toEqual([warning]);
});

test.each([
  ["max\n x + [ x ^ 2 ] / 2\nst\nend", ":2: quadratic terms"],
  [lp(" q: x + [ x * y ] <= 1"), ":4: quadratic terms"],
  [lp(" q: x * y <= 1"), ":4: quadratic terms"],
  [lp(" i: x = 1 -> y <= 2"), ":4: indicator constraints"],
  [lp(" x <= 1", "SOS\n s1: S1:: x:1 y:2"), ":6: SOS constraints"],
  [lp(" s1: S2:: x:1 y:2"), ":4: SOS constraints"],
  [lp(" x <= 1", "Semi-Continuous\n x"), ":6: semi-continuous variables"],
  [lp(" x <= 1", "General Constraints\n g: x = MAX ( y )"), ":6: general constraints"],
  ["Maximize multi-objectives\n a: Priority=1\n x\nEnd", ":1: multiple objectives"],
  [lp(" c: x <= 1\n c: y <= 1"), ':5: there is already a constraint "c"'],
  [lp(" c: x y <= 1"), ':4: expected +, -, <=, >= or =, got "y"'],
  [lp(" c: x + y\n d: y <= 1"), ':5: expected +, -, <=, >= or =, got "d:"'],
  [lp(" c: x <= 1,5"), /:4: .*decimal point/],
  [lp(" c: x <= 1 000\n y <= 2"), ':4: expected the end of the line, got "000"'],
  [lp(" c: x <=", "Bounds\n x <= 1"), /:[45]: expected a number or a variable/],
  [lp(" c: 1 <= x >= 0"), ":4: a range is written as in"],
  [lp(" c: x >= inf"), ':4: "c" cannot be at least +infinity'],
  [lp(" c: x <= 1", "Bonds\n x <= 1"), ':5: there is no section "Bonds"; did you mean "Bounds"?'],
  ["max\n x\nSubjet To\n x <= 1\nend", /:3: .*did you mean "subject"/],
  ["max: 3x + 2y;\nc1: x + y <= 4;", /:1: .*lp_solve/],
  [`${lp(" x <= 1")} y <= 1`, ":7: expected nothing after End"],
])("a fault is told with its line and cause (%#)", async (text, message) => {
  await expect(read(text, { relax: true })).rejects.toThrow(message);
});
