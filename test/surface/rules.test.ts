import { describe, expect, it } from "vitest";
import { Model } from "../../src/model/model.js";
import { generate } from "../../src/scenarios/index.js";
import { chooseOpening } from "../../src/surface/rules.js";

const first = (kind, sizes) => generate(kind, sizes).next().value;
const openingOf = (model) => chooseOpening(new Model(model));

describe("auto", () => {
  const polytope = first("polytope", { dimension: 20, faces: 200 });

  it("opens with face on a tall, dense polytope", () => {
    expect(openingOf(polytope)).toBe("face");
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
