import { describe, expect, test } from "vitest";
import { readModel, Solver } from "../../src/index.js";
import { hasCorpus, modelIndex, modelPath } from "../support/corpus.js";
import { answerOf, assertConflict, assertSameAnswer } from "../support/oracle.js";
import { PlainModel } from "../support/plain-model.js";

/** These take seconds each; bench/cold.ts solves them too. */
const SLOW = ["dfl001", "pilot87"];

describe.skipIf(!hasCorpus)("the reference models", () => {
  test.each(Object.keys(modelIndex).filter((name) => !SLOW.includes(name)))("%s is solved and proved", async (name) => {
    const model = await readModel(modelPath(name), { onWarning() {} });
    const plain = new PlainModel(model);
    const solution = new Solver(model).solve();
    expect(solution.status).toBe(modelIndex[name].expected === "infeasible" ? "infeasible" : "optimal");
    assertSameAnswer(answerOf(solution), modelIndex[name].expected);
    plain.check(solution);
    if (solution.conflict) assertConflict(plain, solution.conflict);
  });
});
