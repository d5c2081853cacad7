/** The build for pages has short property names. A name that was shortened and should not have been shows as a difference. */
import { expect, test } from "vitest";
import * as shortened from "../../dist/solver.browser.js";
import * as plain from "../../dist/solver.js";
import { FIELDS } from "../../src/model/messages.js";
import { generate } from "../../src/scenarios/index.js";
import { RandomEdits, SHAPES } from "../support/random-edits.js";

/** All that a program sees of a solver, on a clock that ticks once each time it is read. */
function transcript({ Solver, InputError }, [model, ...updates], options) {
  let ticks = 0;
  const solver = new Solver(model, { clock: () => ticks++, ...options });
  const seen = [];
  for (const [k, update] of updates.entries()) {
    try {
      if (k % 5 === 0) seen.push({ ...solver.whatIf(update) });
      solver.update(update);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      seen.push([error.code, error.path, error.message]);
    }
    seen.push({ ...solver.solve({ budgetMs: 3 }) }, solver.prepare());
    const result = solver.solve({ fields: k % 3 === 0 ? FIELDS : [] });
    seen.push({ ...result }, result.x && result.value(solver.variableNames[0]));
  }
  const state = solver.getState();
  seen.push(state, solver.toModel(), { ...new Solver(solver.toModel(), { state, clock: () => 0 }).solve() });
  return seen;
}

function randomEdits(shape) {
  const edits = new RandomEdits(shape, 1);
  const model = edits.plain.toMessage();
  return [model, ...Array.from({ length: 40 }, (_, k) => (k % 7 === 6 ? edits.refused() : edits.next()))];
}

const battery = (plan) => [...generate("battery", { plan, horizon: 96, batteries: 3, updates: 4 })];
const withTies = ([model, ...updates]) => {
  const [a, b] = Object.keys(model.variables).slice(-2);
  return [{ ...model, tieBreaks: [{ near: { [a]: 1 } }, { minimize: { [b]: 1 } }] }, ...updates];
};

test.each([
  ["soft constraints", randomEdits({ ...SHAPES.sparse, soft: 0.3 })],
  ["tie-breaks", withTies(randomEdits(SHAPES.degenerate))],
  ["a local image", randomEdits(SHAPES.tall)],
  ["the face rule", randomEdits(SHAPES.tall), { method: "face" }],
  ["the apex method", randomEdits(SHAPES.tall), { method: "apex" }],
  ["a rolling plan", battery("rolling")],
  ["a shifting plan", battery("shifting")],
  ["whole numbers", [...generate("household", { horizon: 12, updates: 4 })]],
])("with %s, the build for pages answers as the other does", (_, messages, options) => {
  expect(Object.keys(shortened).sort()).toEqual(Object.keys(plain).sort());
  expect(transcript(shortened, messages, options)).toEqual(transcript(plain, messages, options));
});
