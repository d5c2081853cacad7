import "../support/checked-kernels.js";
import { afterEach, expect, test, vi } from "vitest";
import { NO_FLOATS } from "../../src/linalg/arrays.js";
import { Heap } from "../../src/linalg/heap.js";
import { Model } from "../../src/model/model.js";
import { generate } from "../../src/scenarios/index.js";
import { Random } from "../../src/scenarios/random.js";
import { LocalImage } from "../../src/solver/local-image/local-image.js";
import { Feasibility } from "../../src/solver/proof/feasibility.js";
import { rowHolds } from "../../src/solver/proof/point-check.js";
import { STRICT } from "../../src/solver/proof/tolerances.js";
import { InputError, NumericalError, Solver } from "../../src/solver.js";
import { inOtherUnits, RandomEdits, SHAPES } from "../support/random-edits.js";

afterEach(() => vi.restoreAllMocks());

test("an image that has gone blind cannot get a wrong optimum past the proof", () => {
  const [model] = generate("polytope", { dimension: 4, faces: 400, updates: 0 });
  const solver = new Solver(model, { method: "edge" });
  const { x } = solver.solve();
  const terms = Object.fromEntries(solver.variableNames.map((name, k) => [name, x[k]]));
  solver.update({ add: { constraints: { cut: { terms, max: 0.9 * Math.hypot(...x) ** 2 } } } });
  vi.spyOn(LocalImage.prototype, "findOutside").mockReturnValue(0);
  vi.spyOn(LocalImage.prototype, "firstHit").mockReturnValue(-1);
  expect(() => solver.solve()).toThrow(NumericalError);
});

test.each([0, 4])("clearances tell what a check of every row does, in units up to 1e±%d", (span) => {
  const verdicts = { true: 0, false: 0 };
  for (let seed = 0; seed < 4; seed++) {
    const random = new Random(seed);
    const edits = new RandomEdits({ ...SHAPES.tall, tight: 0, constraints: seed % 2 ? 130 : 600 }, seed);
    const heap = new Heap();
    const model = new Model(inOtherUnits(edits.plain.toMessage(), span, seed), undefined, heap);
    const feasibility = new Feasibility(model, heap);
    const point = heap.allocate(NO_FLOATS, 64);
    const { variables, constraints } = model;
    const everyRowHolds = () =>
      constraints.names.every((_, k) => rowHolds(model, constraints.order[k], point, STRICT.tolerance));
    const moveTo = (at) => {
      for (let j = 0; j < variables.slotCount; j++)
        point[j] = variables.nameAt[j] ? Math.max(variables.min[j], Math.min(variables.max[j], at(j))) : 0;
    };
    for (let round = 0; round < 40; round++) {
      // Bisection brings the point ever closer to some face, from both sides.
      const direction = Array.from(point, () => random.normal());
      for (let inside = 0, outside = 10, k = 0; k < 40; k++) {
        const length = (inside + outside) / 2;
        moveTo((j) => length * direction[j]);
        const holds = everyRowHolds();
        expect(feasibility.holds(point, STRICT)).toBe(holds);
        verdicts[holds]++;
        if (holds) inside = length;
        else outside = length;
      }
      if (round % 3 === 0) feasibility.prepare();
      model.apply(inOtherUnits(edits.next(), span, seed));
      feasibility.absorbChanges(model.takeChanges());
      moveTo((j) => point[j]);
      expect(feasibility.holds(point, STRICT)).toBe(everyRowHolds());
    }
    expect(feasibility.clearances).toBeDefined();
    for (const wild of [Number.NaN, 1e300]) {
      expect(feasibility.holds(point.fill(wild), STRICT)).toBe(false);
      expect(feasibility.holds(point.fill(0), STRICT)).toBe(true);
    }
  }
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(1000);
});

test("the active faces of a tall model are those that a look at every row finds", () => {
  const [model, ...updates] = generate("polytope", { dimension: 4, faces: 400, shift: 5, replace: 2, updates: 30 });
  const solver = new Solver(model);
  for (const update of updates) {
    solver.update(update);
    const { value, active } = solver.solve({ fields: ["active"] });
    const rows = Object.entries(solver.toModel().constraints);
    const activity = ({ terms }) => Object.entries(terms).reduce((sum, [name, entry]) => sum + entry * value(name), 0);
    expect(active.constraints).toEqual(rows.filter(([, row]) => row.max - activity(row) < 1e-8).map(([name]) => name));
  }
});

test("a refused update that would have added rows leaves a tall model solvable", () => {
  const [model] = generate("polytope", { dimension: 2, faces: 100, updates: 0 });
  const solver = new Solver(model);
  const constraints = Object.fromEntries(
    Object.values(model.constraints)
      .slice(0, 30)
      .map((row, k) => [`more${k}`, row]),
  );
  expect(() => solver.update({ add: { constraints }, variables: { missing: { cost: 1 } } })).toThrow(InputError);
  expect(solver.solve().objective).toBeCloseTo(new Solver(model).solve().objective, 9);
});
