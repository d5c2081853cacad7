import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readModel } from "../../src/files/read-model.js";
import { root } from "../support/corpus.js";
import { highsAnswer } from "./highs.js";
import { read } from "./read.js";

// GLPK leaves the sense and the constant out of MPS, so its MPS files hold another problem than its LP file.
test.each([
  ["pulp.lp", 123],
  ["pulp.mps", 123],
  ["glpk.lp", 30],
  ["glpk-fixed.mps", -1, "GLPK writes no sense"],
  ["glpk-free.mps", -1, "GLPK writes no sense"],
])("%s, as that program wrote it, has the optimum %d", async (name, optimum, ...expected) => {
  const warnings = [];
  const options = { relax: true, onWarning: (text) => warnings.push(text) };
  const model = await readModel(join(root, "test/files/fixtures", name), options);
  expect([highsAnswer(model), warnings]).toEqual([
    expect.closeTo(optimum, 9),
    expected.map((text) => expect.stringContaining(text)),
  ]);
});

/** One model in other programs' manners: the most of 3x + 2y + 5 with 1 ≤ x + y ≤ 4 and x ≤ 3. */
const MANNERS = {
  "Pyomo's LP": String.raw`\* Source Pyomo model name=unknown *\

max 
profit:
+5 ONE_VAR_CONSTANT
+3 x(1)
+2 y

s.t.

r_l_band_:
+1 x(1)
+1 y
>= 1

r_u_band_:
+1 x(1)
+1 y
<= 4

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= x(1) <= 3
   -inf <= y <= +inf
end
`,
  "JuMP's LP": `maximize
obj: 5 + 3 x_1_ + 2 y
subject to
band: 1 <= 1 x_1_ + 1 y <= 4
Bounds
0 <= x_1_ <= 3
y free
End
`,
  "Gurobi's LP": String.raw`\ Model plan
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 x[0,a] + 2 y + 0 Rgband + 5 Constant
Subject To
 band: x[0,a] + y + Rgband
   = 4
 R1: <= 0
Bounds
 x[0,a] <= 3
 -infinity <= y <= 1e+100
 Rgband <= 3
 Constant = 1
End
`,
  "CPLEX's LP": String.raw`\ENCODING=ISO-8859-1
\Problem name: plan

Maximize
 obj1: 3 x + 2 y + 5
Subject To
 band: x + y - Rgband  = 1
Bounds
 0 <= x <= 3
      y Free
 0 <= Rgband <= 3
End
`,
  "JuMP's MPS": `NAME          
OBJSENSE MAX
ROWS
 N  OBJ
 L  band
COLUMNS
    x[1]      band      1
    x[1]      OBJ       3
    y         band      1
    y         OBJ       2
RHS
    rhs       band      4
    rhs       OBJ       -5
RANGES
    rhs       band      3
BOUNDS
 LO bounds    x[1]      0
 UP bounds    x[1]      3
 FR bounds    y
ENDATA
`,
};

test.each(Object.entries(MANNERS))("a model in the manner of %s has its optimum", async (_, text) => {
  const { model, warnings } = await read(text);
  expect([highsAnswer(model), warnings]).toEqual([16, []]);
});

test("Integers end at 1 in a file from Xpress, and in no other", async () => {
  const text = "Maximize\n a + b + c\nSubject To\n a + b + c <= 9\nBounds\n b <= 4\nIntegers\n a b\nGenerals\n c\nEnd";
  const maxima = async (header) => Object.values((await read(header + text)).model.variables).map(({ max }) => max);
  expect(await maxima("\\Problem name: p\n\\FICO Xpress v9.4.0\n")).toEqual([1, 4, undefined]);
  expect(await maxima("\\Problem name: p\n")).toEqual([undefined, 4, undefined]);
});

test("a sense added to GLPK's MPS is believed", async () => {
  const text = readFileSync(join(root, "test/files/fixtures/glpk-free.mps"), "utf8");
  const { model, warnings } = await read(text.replace("ROWS\n", "OBJSENSE MAX\nROWS\n"), { relax: true });
  expect([model.sense, warnings]).toEqual(["max", []]);
});

const GUROBI = "\\ Model farm\n\\ LP format - for model browsing. Use MPS format to capture full model detail.\n";

test.each([
  ["Maximize\n 2 oats + 7 oats\nSubject To\n R0: oats <= 3\nEnd", ':4: "oats" stands twice in the objective'],
  ["Maximize\n 2 oats\nSubject To\n R0: oats + 3 oats <= 3\nEnd", ':6: "oats" stands twice in this row'],
  ["Maximize\n 2 oats\nSubject To\nBounds\n oats <= 3\n oats <= 5\nEnd", ':8: "oats" stands twice among the bounds'],
])("two variables that Gurobi wrote under one name are not merged (%#)", async (text, message) => {
  await expect(read(GUROBI + text)).rejects.toThrow(message);
  expect((await read(`\\ File written by HiGHS\n\n${text}`)).warnings).toEqual([expect.stringContaining(message)]);
  expect((await read(text)).warnings).toEqual([]);
});

test("an index may hold spaces in a file from SCIP or Gurobi", async () => {
  const text = `Minimize
 Obj: +2 go('Le Mans', 1) +3 go[New York]
Subject to
 meet(a, b): +1 go('Le Mans', 1) +1 go[New York] >= +5
Bounds
 0 <= go('Le Mans', 1) <= 4
End`;
  for (const header of ["\\ SCIP STATISTICS\n", GUROBI]) {
    const { model, warnings } = await read(header + text);
    expect([Object.keys(model.variables), Object.keys(model.constraints), highsAnswer(model), warnings]).toEqual([
      ["go('Le Mans', 1)", "go[New York]"],
      ["meet(a, b)"],
      11,
      [],
    ]);
  }
});
