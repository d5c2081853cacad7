import { describe, expect, it } from "vitest";
import { generate } from "../../../src/scenarios/index.js";
import { Solver } from "../../../src/solver/solver.js";
import { followBesideEdge } from "./face/follow.js";

const first = (kind, sizes) => generate(kind, sizes).next().value;
const stepsBy = (method, model) => new Solver(model, { method }).solve().steps;

describe("auto", () => {
  it("opens with the looks of apex on a tall, dense polytope", () => {
    const model = first("polytope", { dimension: 20, faces: 200 });
    expect(stepsBy("auto", model)).toBeLessThan(stepsBy("face", model) / 5);
  });

  it("looks again after a jump of the objective, and leaves small turns to edge", () => {
    const stepsOfTurns = (method, turn) => {
      const [model, ...updates] = generate("polytope", { dimension: 30, faces: 300, turn, updates: 10 });
      const { steps, recoveries } = followBesideEdge([model, ...updates], { method });
      expect(recoveries).toBe(0);
      return steps - stepsBy(method, model);
    };
    expect(stepsOfTurns("auto", 1)).toBeLessThan(stepsOfTurns("edge", 1) / 8);
    expect(stepsOfTurns("auto", 0.02)).toBeGreaterThan(stepsOfTurns("edge", 0.02) / 2);
  });

  it("opens with edge where the model is sparse, short or tiny", () => {
    const models = [
      ...["grid", "portfolio", "control", "storm"].map((kind) => first(kind, {})),
      first("polytope", { dimension: 20, faces: 30 }),
      first("polytope", { dimension: 3, faces: 200 }),
    ];
    for (const model of models) expect(stepsBy("auto", model)).toBe(stepsBy("edge", model));
  });
});
