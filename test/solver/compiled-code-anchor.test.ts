import { queryObjects } from "node:v8";
import { expect, test } from "vitest";
import { Solver } from "../../src/index.js";
import { Blocks } from "../../src/linalg/blocks.js";
import { generate } from "../../src/scenarios/index.js";

const [model] = generate("grid", { updates: 0 });
const solveAndDrop = () => new Solver(model).solve().status;

test("one tiny solver outlives the others, and it keeps no full memory alive", () => {
  for (let round = 0; round < 3; round++) {
    expect([solveAndDrop(), solveAndDrop()]).toEqual(["optimal", "optimal"]);
    expect(queryObjects(Solver)).toBe(1);
    Blocks.common().take(2 ** 25);
    expect(queryObjects(Blocks)).toBe(0);
  }
});
