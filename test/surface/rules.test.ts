import { describe, expect, it } from "vitest";
import { Model } from "../../src/model/model.js";
import { generate } from "../../src/scenarios/index.js";
import { chooseOpening } from "../../src/surface/rules.js";
import { Solver } from "../../src/surface/solver.js";
import { followBesideEdge } from "./face/follow.js";

const first = (kind, sizes) => generate(kind, sizes).next().value;
const openingOf = (model) => chooseOpening(new Model(model));

describe("auto", () => {
  const polytope = first("polytope", { dimension: 20, faces: 200 });

  it("opens with face on a tall, dense polytope", () => {
    expect(openingOf(polytope)).toBe("face");
  });

  it("takes the steps of face at first, and those of edge from the first update on", () => {
    const [model, ...updates] = generate("polytope", { dimension: 20, faces: 200, turn: 0.5, shift: 5, updates: 30 });
    const stepsBy = (method) => new Solver(model, { method }).solve().steps;
    expect(stepsBy("auto")).toBe(stepsBy("face"));
    expect(stepsBy("auto")).toBeLessThan(stepsBy("edge"));
    const [auto, face] = ["auto", "face"].map((method) => followBesideEdge([model, ...updates], { method }));
    expect(auto.recoveries).toBe(0);
    expect(auto.steps).toBeGreaterThan(1.1 * face.steps);
  });

  it("opens with edge where the model is sparse, short or tiny, or its costs pull to bounds", () => {
    const boxed = Object.entries(polytope.variables).map(([name, { cost }]) => [name, { cost, min: -9, max: 9 }]);
    const models = [
      ...["grid", "portfolio", "control", "storm"].map((kind) => first(kind, {})),
      first("polytope", { dimension: 20, faces: 40 }),
      first("polytope", { dimension: 3, faces: 200 }),
      { ...polytope, variables: Object.fromEntries(boxed) },
    ];
    expect(new Set(models.map(openingOf))).toEqual(new Set(["edge"]));
  });
});
