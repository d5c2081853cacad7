import { expect, test } from "vitest";
import "../support/checked-kernels.js";
import { Change } from "../../src/model/changes.js";
import { Model } from "../../src/model/model.js";
import { BackOff } from "../../src/solver/back-off.js";
import { Solver } from "../../src/solver/solver.js";

const plant = {
  sense: "max",
  variables: { x: { cost: 3, max: 4 }, y: { cost: 2 } },
  constraints: { labour: { terms: { x: 1, y: 2 }, max: 14 } },
};

test("changes that were taken stay as they are while the model is edited", () => {
  const model = new Model(plant);
  model.apply({ variables: { x: { cost: 1 } } });
  const first = model.takeChanges();
  model.apply({ remove: { variables: ["y"] }, sense: "min" });
  expect([first.count, first.turnover, first.senseChanged, first.movesFaces]).toEqual([1, 0, false, false]);

  const both = model.takeChanges(first);
  expect([both.variables.marks[0], both.variables.formerNameAt[1], both.senseChanged]).toEqual([
    Change.cost,
    "y",
    true,
  ]);
  expect(both.serial).toBeGreaterThan(first.serial);
  expect(model.hasChanges).toBe(false);
  expect(() => model.takeChanges(first)).toThrow("one owner");
});

test("an update after one that was taken back is seen, though it has the same revision", () => {
  const solver = new Solver(plant);
  const undo = solver.model.applyUndoably({ constraints: { labour: { max: 12 } } });
  solver.solve();
  undo();
  const added = Object.fromEntries(Array.from({ length: 40 }, (_, k) => [`c${k}`, { terms: { y: 1 }, max: 41 - k }]));
  solver.update({ add: { constraints: added } });
  expect(solver.solve()).toMatchObject({ status: "optimal", objective: 16 });
});

test("the checked build notices a basis that has lost its shape", () => {
  const solver = new Solver(plant);
  solver.solve();
  const { basis, lp } = solver.engine.search.simplex.vertex;
  basis.position[lp.slack[0]] = 0;
  expect(() => solver.solve()).toThrow("broken invariant");
});

test("a back-off lets ever more chances pass, up to its longest pause, until a success", () => {
  const backOff = new BackOff(7);
  const pauses = Array.from({ length: 5 }, () => {
    backOff.fail();
    let skipped = 0;
    while (backOff.skips()) skipped++;
    return skipped;
  });
  expect(pauses).toEqual([0, 1, 3, 7, 7]);
  backOff.fail();
  backOff.reset();
  expect(backOff.skips()).toBe(false);
});
