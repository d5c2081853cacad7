import { describe, expect, it } from "vitest";
import { Random } from "../../../src/scenarios/random.js";
import { ActiveSet } from "../../../src/solver/active-set.js";
import { Budget } from "../../../src/solver/budget.js";
import { KeptCuts } from "../../../src/solver/integer/cuts/kept-cuts.js";
import { Domain } from "../../../src/solver/integer/domain.js";
import { IntegerSearch } from "../../../src/solver/integer/integer-search.js";
import { SearchMemory } from "../../../src/solver/integer/memory.js";
import { presolve } from "../../../src/solver/integer/presolve.js";
import { Problem } from "../../../src/solver/integer/problem.js";
import { Solver, solvableModel } from "../../../src/solver/solver.js";
import { randomEdits, SEEDS, WholeModel } from "./random-models.js";

/** The search's copy of a model after presolve and rounds of cuts. It has no incumbent, so it must keep every whole point. */
function tightened(message, keepsSlack = false) {
  const model = solvableModel(message);
  const search = new IntegerSearch(model, model.storage, new SearchMemory(model), model.sense === "max" ? 1e9 : -1e9);
  const cuts = [];
  const { addCuts } = search.problem;
  search.problem.addCuts = (found) => addCuts.call(search.problem, found, cuts.push(...found));
  search.incumbent.offer = () => {};
  search.explore = (root) => Object.assign(root, keepsSlack && { dropSlackCuts() {} }).cut();
  const unasked = function* () {
    yield* [];
    return {};
  };
  Array.from(search.run(new Budget(() => 0), new ActiveSet(model), unasked, false));
  return { cuts, bound: search.problem.sign * search.root?.bound, lp: search.problem.lp, search };
}

/** For each choice of the whole numbers that has a point: the best one, and others at corners that random costs lead to. */
function* wholePoints(message, random) {
  const { variables } = new WholeModel(message);
  const specs = [...variables.values()];
  const relaxed = Object.fromEntries([...variables].map(([name, spec]) => [name, { ...spec, integer: false }]));
  const solver = new Solver({ ...message, variables: relaxed });
  const [min, max] = [specs.map((spec) => spec.min), specs.map((spec) => spec.max)];
  function* visit(k) {
    solver.setVariableBounds({ min, max });
    const { x } = solver.solve();
    if (!x) return;
    if (k === specs.length) {
      yield x;
      solver.setCosts(specs.map(() => random.normal()));
      yield solver.solve().x;
    } else if (!specs[k].integer) yield* visit(k + 1);
    else {
      for (let value = specs[k].min; value <= specs[k].max; value++) {
        min[k] = max[k] = value;
        yield* visit(k + 1);
      }
      [min[k], max[k]] = [specs[k].min, specs[k].max];
    }
  }
  yield* visit(0);
  solver.dispose();
}

/** A continuous variable with whole bounds may be found to be whole at every optimum, and its other points cut off. */
function mixed(seed) {
  const { message } = randomEdits(seed, { variables: 10, constraints: 5, continuous: 0.3, widest: 2 });
  for (const spec of Object.values(message.variables)) if (!spec.integer) spec.max += 0.5;
  return message;
}

/** Flows with fixed charges and a least load into a chain of stores: variable bounds, paths and mixed covers. */
function stores(seed) {
  const random = new Random(seed);
  const message = { sense: "min", variables: {}, constraints: { count: { terms: {}, max: random.integer(9, 25) } } };
  for (let t = 0; t < 7; t++) {
    const [on, flow, level, demand] = [`on${t}`, `flow${t}`, `level${t}`, random.between(0, 4)];
    message.variables[on] = { integer: true, max: random.pick([1, 1, 1, 2]), cost: random.between(1, 9) };
    message.variables[flow] = { cost: random.between(0, 1) };
    message.variables[level] = { cost: random.between(0, 1), min: -random.integer(0, 1), max: random.between(3, 9) };
    const terms = { [flow]: 1, [level]: -1, ...(t > 0 && { [`level${t - 1}`]: random.pick([1, 0.95]) }) };
    message.constraints[`store${t}`] = { terms, min: demand, max: demand };
    message.constraints[`most${t}`] = { terms: { [flow]: 1, [on]: -random.pick([4.5, 7, 1000]) }, max: 0 };
    message.constraints[`least${t}`] = { terms: { [flow]: 1, [on]: -random.between(0, 3) }, min: 0 };
    message.constraints.count.terms[on] = random.integer(1, 6);
  }
  return message;
}

describe.each([
  ["binaries", (seed) => randomEdits(seed, { variables: 10, constraints: 3, widest: 1 }).message],
  ["general integers", (seed) => randomEdits(seed, { variables: 6, constraints: 4, widest: 5 }).message],
  ["mixed rows", mixed],
  ["stores", stores],
])("cuts and tightened rows on %s", (_, make) => {
  it("keep every whole point, and close most of the gap", { timeout: 60_000 * SEEDS }, () => {
    const closed = [];
    let checked = 0;
    for (let seed = 1; seed <= 25 * SEEDS; seed++) {
      const message = make(seed);
      const { cuts, bound, lp } = tightened(message);
      for (const x of wholePoints(message, new Random(seed))) {
        for (const { columns, values, max } of cuts) {
          const excess = columns.reduce((sum, j, k) => sum + values[k] * x[j], -max);
          if (excess > 1e-7) expect.fail(`seed ${seed}: a cut takes ${excess} off ${x}`);
          checked++;
        }
        for (let row = 0; row < lp.constraints.slotCount; row++) {
          const sum = lp.matrix.rows.dot(row, x);
          if (Math.max(sum - lp.constraints.max[row], lp.constraints.min[row] - sum) > 1e-7)
            expect.fail(`seed ${seed}: row ${row} rules out ${x}`);
        }
      }
      const solver = new Solver(message);
      const best = solver.solve().objective;
      solver.update({ variables: Object.fromEntries(solver.variableNames.map((name) => [name, { integer: false }])) });
      const relaxed = solver.solve().objective;
      if (Math.abs(best - relaxed) > 1e-6) closed.push((bound - relaxed) / (best - relaxed));
    }
    expect(checked).toBeGreaterThan(300);
    expect(Math.max(...closed)).toBeLessThan(1 + 1e-6);
    expect(closed.reduce((a, b) => a + b) / closed.length).toBeGreaterThan(0.8);
  });
});

describe("cuts of an earlier model", () => {
  const knapsacks = { sense: "max", variables: {}, constraints: {} };
  for (const side of ["a", "b"]) {
    const terms = {};
    for (const k of [0, 1, 2, 3]) {
      knapsacks.variables[side + k] = { integer: true, max: 1, cost: 6 + k };
      terms[side + k] = 5 + k;
    }
    knapsacks.constraints[side] = { terms, max: 16 };
  }

  it.each([
    ["a cost", { variables: { a0: { cost: 1 } } }, ["a", "b"]],
    ["a row's bound", { constraints: { a: { max: 18 } } }, ["b"]],
    ["a coefficient", { constraints: { b: { terms: { b2: 4 } } } }, ["a"]],
    ["a variable's bound", { variables: { a1: { min: -1 } } }, ["b"]],
    ["what is whole", { variables: { b0: { integer: false } } }, ["a"]],
    ["the variables", { remove: { variables: ["a0"] } }, ["b"]],
  ])("are kept where a change of %s leaves them valid", (_, update, rows) => {
    const { problem, domain } = tightened(knapsacks, true).search;
    const kept = new KeptCuts(problem, domain);
    const { model } = problem;
    model.apply(update);
    const later = new Problem(model, model.storage);
    const bounds = new Domain(later);
    presolve(later, bounds);
    const sources = kept.validFor(later, bounds).flatMap((cut) => cut.sources);
    expect([...new Set(sources)].map((row) => model.constraints.nameAt[row]).sort()).toEqual(rows);
  });
});
