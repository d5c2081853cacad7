import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { InputError, Solver, type SolverState, track } from "lptrack";
import { defineModel, Solver as SolverAlone } from "lptrack/solver";
import { lastValueFrom, of } from "rxjs";
import { has, plant } from "../common.js";

assert.equal(SolverAlone, Solver);
assert.equal(defineModel({ sense: "min", variables: { x: {} } }).sense, "min");

const solver = new Solver(plant, { fields: ["reducedCosts", "ranges"] });
const first = solver.solve();
has([first.value("y"), first.dual("labour"), first.reducedCost("x")], [5, 1, 2]);
has(first.ranges, { costs: { x: [1, null], y: [0, 6] }, bounds: { labour: [null, null] } });
assert.throws(() => first.value("z"), InputError);

const asked = solver.whatIf({ add: { variables: { z: { cost: 1, max: 2 } } } });
has(asked, { seq: 0, objective: 24, variableNames: ["x", "y", "z"], constraintNames: ["labour"], x: [4, 5, 2] });
has(solver.solve(), { seq: 0, objective: 22, x: [4, 5] });

solver.setCoefficients([4], [0], [1]);
has(solver.solve(), { seq: 1, objective: 17 });
has(solver.prepare({ budgetMs: 1 }), Boolean);
solver.update({ ...plant, type: "model", variables: { y: { cost: 2 }, x: { cost: 3, max: 4 } } });
has([solver.solve(), solver.variableNames], [{ seq: 2, x: [5, 4] }, ["y", "x"]]);
has(first.value("x"), 4);

const state: SolverState = JSON.parse(JSON.stringify(solver.getState()));
has(state, { version: Number });
has(new Solver(plant, { state }).solve(), { objective: 22, steps: 0 });
const restarted = new Solver(plant, { method: "apex" });
restarted.setState(state);
has(restarted.solve(), { objective: 22, steps: 0 });
restarted[Symbol.dispose]();

solver.update({ add: { constraints: { order: { terms: { x: 1 }, min: 6 } } } });
has(solver.solve({ fields: ["shortfall"] }), { status: "infeasible", shortfall: { violations: { order: -2 } } });
solver.update({ constraints: { order: { penalty: 5 } } });
const soft = solver.solve({ fields: ["image"] });
has(soft, { status: "optimal", objective: 12, violations: { order: -2 }, image: { faces: Object } });
solver.dispose();
assert.throws(() => solver.solve());
has(soft.value("x"), 4);

for (const placement of ["auto", "inline", "pool"] as const) {
  const tracking = track(plant, { placement, final: true, fields: ["x", "duals"], variables: "y*", constraints: [] });
  const last = await lastValueFrom(of({ constraints: { labour: { max: 12 } } }).pipe(tracking));
  has(last, { seq: 1, x: { x: undefined, y: 4 }, duals: { labour: undefined } });
}

const require = createRequire(import.meta.url);
for (const name of ["hello", "ack", "error", "fault", "what-if", "answer", "entry", "playback"])
  has(require(`lptrack/schemas/${name}.json`), { $schema: String });
has(require("lptrack/openapi.json"), { openapi: String, paths: Object });
console.log("done");
