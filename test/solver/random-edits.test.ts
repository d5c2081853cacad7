import "../support/checked-kernels.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Solver } from "../../src/solver.js";
import { EditRun } from "../support/edit-run.js";
import { SHAPES } from "../support/random-edits.js";

const seeds = fc.noBias(fc.noShrink(fc.nat()));
const isLate = ({ status }) => status === "feasible" || status === "searching";

describe.each(Object.entries(SHAPES))("under random edits of a %s model", (_, shape) => {
  test.each([
    ["plain units", 0],
    ["units that spread the coefficients from 1e-9 to 1e9", 4.5],
  ])("in %s, every answer has its proof and agrees with a fresh solver and with HiGHS", (_, span) => {
    const statuses = new Set();
    const property = fc.property(seeds, (seed) => {
      const run = new EditRun(shape, seed, { span });
      for (let k = 0; k < 120; k++) {
        const solution = run.solver.solve();
        statuses.add(solution.status);
        run.checkProof(solution);
        if (k % 6 === 0) run.checkAgainstOthers(solution);
        run.edit();
      }
    });
    fc.assert(property, { seed: 20 + span, numRuns: 6 });
    expect([...statuses]).toEqual(expect.arrayContaining(["optimal", "infeasible"]));
  });

  test("edits that land in the middle of any phase leave late answers true and final ones right", () => {
    const actions = fc.array(fc.constantFrom("edit", "edit", "slice", "slice", "prepare", "finish"), {
      minLength: 200,
      maxLength: 200,
    });
    let lateAnswers = 0;
    const property = fc.property(seeds, actions, (seed, plan) => {
      let ticks = 0;
      const run = new EditRun(shape, seed, { clock: () => ticks++ });
      let late = [];
      for (const action of plan) {
        if (action === "edit") {
          run.edit();
          late = [];
          continue;
        }
        if (action === "prepare") {
          run.solver.prepare({ budgetMs: 1 });
          continue;
        }
        const solution = run.solver.solve(action === "slice" ? { budgetMs: ticks % 3 } : {});
        run.checkProof(solution);
        if (isLate(solution)) {
          late.push(solution);
          lateAnswers++;
        } else if (solution.status !== "infeasible") {
          const better = run.solver.toModel().sense === "max" ? 1 : -1;
          const best = solution.status === "optimal" ? better * solution.objective : Infinity;
          for (const { bound } of late) if (bound !== undefined) expect(better * bound).toBeGreaterThan(best - 1e-6);
        }
      }
    });
    fc.assert(property, { seed: 3, numRuns: 6 });
    expect(lateAnswers).toBeGreaterThan(10);
  });
});

describe("with soft constraints", () => {
  test.each(Object.entries(SHAPES))(
    "under random edits of a %s model, penalties act as written-out slacks",
    (_, shape) => {
      let missed = 0;
      for (const [seed, span] of [0, 0, 3].entries()) {
        const run = new EditRun({ ...shape, tight: 3 * shape.tight, soft: [0.9, 0.03, 0.5][seed] }, seed, { span });
        for (let k = 0; k < 60; k++) {
          run.checkProof(run.solver.solve({ maxSteps: 1 }));
          const solution = run.solver.solve();
          run.checkProof(solution);
          if (k % 10 === 0) run.checkAgainstOthers(solution);
          missed += Object.keys(solution.violations ?? {}).length;
          run.edit();
        }
      }
      expect(missed).toBeGreaterThan(0);
    },
  );

  test.each([
    [2, "unbounded"],
    [3, "optimal"],
  ])("a way without end that gains 2.5 and pays %d is %s", (penalty, status) => {
    const model = {
      sense: "max",
      variables: { x: { cost: 2.5 } },
      constraints: { cap: { terms: { x: 1 }, max: 4, penalty } },
    };
    expect(new Solver(model).solve().status).toBe(status);
  });

  test("a tiny miss that is dear is reported and paid for", () => {
    const floor = { terms: { x: 1 }, min: 1 + 5e-11, penalty: 1e9 };
    const solution = new Solver({
      sense: "min",
      variables: { x: { cost: 1, max: 1 } },
      constraints: { floor },
    }).solve();
    expect(solution).toMatchObject({ status: "optimal", objective: expect.closeTo(1.05, 7) });
    expect(solution.violations).toEqual({ floor: 1 - floor.min });
  });
});
