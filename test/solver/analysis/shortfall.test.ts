import "../../support/checked-kernels.js";
import { expect, test } from "vitest";
import { generate } from "../../../src/scenarios/index.js";
import { Solver } from "../../../src/solver.js";
import { EditRun } from "../../support/edit-run.js";
import { assertSameAnswer, highsShortfall } from "../../support/oracle.js";
import { SHAPES } from "../../support/random-edits.js";

const fields = ["shortfall"];
const site = {
  sense: "min",
  variables: { grid: { cost: 1, max: 5 }, battery: { max: 2 } },
  constraints: { load: { terms: { grid: 1, battery: 1 }, min: 10 }, wish: { terms: { grid: 1 }, max: 1, penalty: 9 } },
};

test("a shortfall gives the nearest point and what it misses, leaving soft constraints aside", () => {
  const solver = new Solver(site);
  expect(solver.solve().shortfall).toBeUndefined();
  expect(solver.solve({ fields }).shortfall).toEqual({ x: Float64Array.of(5, 2), violations: { load: -3 } });
  expect(solver.whatIf({ variables: { battery: { max: 4 } } }, { fields }).shortfall.violations).toEqual({ load: -1 });
  expect(solver.solve({ fields }).shortfall.violations).toEqual({ load: -3 });
  solver.update({ constraints: { load: { min: 6 } } });
  expect(solver.solve({ fields })).not.toHaveProperty("shortfall");
});

test("crossed bounds have a shortfall too", () => {
  const solver = new Solver(site, { fields });
  solver.update({ constraints: { load: { min: 6, max: 2, penalty: 4 } } });
  const { x, violations } = solver.solve().shortfall;
  expect([x[0] + x[1], violations]).toEqual([4, { load: 2 }]);
  solver.update({ variables: { grid: { min: 8 } }, constraints: { load: { max: null } } });
  expect(solver.solve().shortfall).toMatchObject({ x: { 0: 8 }, violations: {} });
});

test("any text is a name", () => {
  const model = JSON.parse(
    '{"sense":"min","variables":{"__proto__":{"max":1}},"constraints":{"__proto__":{"terms":{"__proto__":1},"min":3}}}',
  );
  expect(Object.entries(new Solver(model).solve({ fields }).shortfall.violations)).toEqual([["__proto__", -2]]);
});

test.each(Object.entries(SHAPES))(
  "under random edits of a %s model, the total is the least that HiGHS finds",
  (_, shape) => {
    let compared = 0;
    for (const [seed, method] of ["auto", "face"].entries()) {
      let ticks = 0;
      const run = new EditRun({ ...shape, tight: 2 * shape.tight, soft: 0.1 * seed }, seed + 1, {
        method,
        clock: () => ticks++,
      });
      const { plain } = run.edits;
      for (let k = 0; k < 80; k++, run.edit()) {
        // Some edits go by unasked, and some come while the shortfall is half found.
        let solution = run.solver.solve(k % 4 === 0 ? {} : { fields, budgetMs: k % 5 });
        if (k % 3 !== 0) continue;
        while (!solution.shortfall && solution.status !== "optimal" && solution.status !== "unbounded")
          solution = run.solver.solve({ fields, budgetMs: 0 });
        const least = solution.shortfall && highsShortfall(plain);
        if (typeof least !== "number") continue;
        assertSameAnswer(plain.checkShortfall(solution.shortfall), least);
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(5);
  },
);

/** A grid whose updates go on while a constraint that cannot hold comes and goes. */
function spell() {
  const [model, ...updates] = generate("grid", { buses: 120, updates: 30 });
  const offers = Object.entries(model.variables).filter(([, { cost }]) => cost > 0);
  const cap = { terms: Object.fromEntries(offers.map(([name]) => [name, 1])), max: 1 };
  updates[5] = { ...updates[5], add: { constraints: { cap } } };
  updates[25] = { ...updates[25], remove: { constraints: ["cap"] } };
  return [model, ...updates];
}

test("a spell is tracked warm, and the way back is as it is without a shortfall", () => {
  const [model, ...updates] = spell();
  const [asking, silent] = [new Solver(model, { fields }), new Solver(model)];
  const steps = { warm: 0, cold: 0 };
  for (const update of updates) {
    for (const solver of [asking, silent]) solver.update(update);
    const [solution, plain] = [asking.solve(), silent.solve()];
    if (solution.status === "optimal") expect([solution.steps, solution.x]).toEqual([plain.steps, plain.x]);
    if (solution.status === "optimal" || solution.seq < 8) continue;
    steps.warm += solution.steps;
    steps.cold += new Solver(asking.toModel()).solve({ fields }).steps;
  }
  expect(steps.cold).toBeGreaterThan(10 * steps.warm + 100);
});

test("the verdict does not wait for a shortfall, and no call takes more steps than it may", () => {
  const [model, ...updates] = spell();
  const solver = new Solver(model, { fields });
  for (const update of updates.slice(0, 6)) solver.update(update);
  const solutions = [];
  while (!solutions.at(-1)?.shortfall) solutions.push(solver.solve({ maxSteps: 2 }));
  expect(Math.max(...solutions.map(({ steps }) => steps))).toBe(2);
  expect(solutions.filter(({ conflict }) => conflict).length).toBeGreaterThan(1);
});
