import "../../../support/checked-kernels.js";
import { expect, test } from "vitest";
import { EditRun } from "../../../support/edit-run.js";
import { SHAPES } from "../../../support/random-edits.js";

const DENSE = { variables: 14, constraints: 160, terms: 12, whole: false, tight: 0.02, boxed: 0.3 };
const SEEDS = 4;

test.each([
  ["degenerate", SHAPES.degenerate],
  ["tall, degenerate", SHAPES.tallDegenerate],
  ["dense", DENSE],
])("apex proves every answer under random edits of a %s model, also in pauses and awkward units", (_, shape) => {
  let optima = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const run = new EditRun(shape, seed, { method: "apex", span: seed % 2 ? 4.5 : 0 });
    for (let k = 0; k < 30; k++) {
      const solution = run.solver.solve(k % 3 === 2 ? {} : { budgetMs: 0 });
      run.checkProof(solution);
      if (solution.status === "optimal") optima++;
      for (let edits = k % 7; edits >= 0; edits--) run.edit();
    }
  }
  expect(optima).toBeGreaterThan(5);
});
