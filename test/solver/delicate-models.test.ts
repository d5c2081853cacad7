import { describe, expect, test } from "vitest";
import { Solver } from "../../src/solver.js";
import { hugeBounds, nearlyParallel, tinySlope } from "../support/delicate-models.js";
import { assertExact, exactAnswer } from "../support/exact.js";
import { PlainModel } from "../support/plain-model.js";

/** Calls `check` with the answer to each version of the model. */
function follow([model, ...updates], method, check) {
  const plain = new PlainModel(model);
  const solver = new Solver(model, { method });
  for (const update of [{}, ...updates]) {
    plain.apply(update);
    solver.update(update);
    check(plain, solver.solve());
  }
}

function changed(plain, kind, change) {
  const copy = new PlainModel(plain.toMessage());
  for (const bounds of copy[kind].values()) Object.assign(bounds, change(bounds));
  return copy;
}

const agree = (a, b) => a === b || Math.abs(a - b) <= 1e-6 * Math.max(1, Math.abs(a));

/** A point may miss a constraint by a little, so an answer that hangs on less than that is not owed. */
const hangsOnTolerance = (plain) =>
  !agree(
    exactAnswer(plain),
    exactAnswer(changed(plain, "constraints", ({ min, max }) => ({ min: min - 1e-8, max: max + 1e-8 }))),
  );

describe("the exact checker", () => {
  const model = (gain, max) => ({
    sense: "max",
    offset: 1,
    variables: { x: { cost: 1 }, y: { cost: gain - 1, min: 2, max } },
    constraints: { cover: { terms: { x: 1, y: -1 }, max: 0 } },
  });
  test.each([
    [2 ** -50, 2 ** 51, 3],
    [2 ** -50, null, "unbounded"],
    [0, null, 1],
    [0, 2 - 2 ** -50, "infeasible"],
  ])("sees a gain of %d up to %s", (gain, max, answer) => {
    expect(exactAnswer(new PlainModel(model(gain, max)))).toBe(answer);
  });
});

describe.each(["edge", "face"])("with %s", (method) => {
  const trade = (buy, constraints) => ({
    sense: "max",
    variables: { sell: { cost: 1 }, buy: { cost: -0.9999999999, ...buy } },
    constraints: { cover: { terms: { sell: 1, buy: -1 }, max: 0 }, ...constraints },
  });
  const pair = (first, second, cost) => ({
    sense: "max",
    variables: { x: { cost }, y: {} },
    constraints: { first: { terms: { x: 1, y: -1 }, ...first }, second },
  });
  test.each([
    ["a tiny gain up to a distant bound", trade({ max: 1e9 }), 0.1000000082740371],
    [
      "a tiny gain up to a distant constraint",
      trade({ min: null }, { stock: { terms: { buy: 1 }, max: 1e9 } }),
      0.1000000082740371,
    ],
    ["a tiny gain without end", trade({}), "unbounded"],
    [
      "faces that close very slowly",
      pair({ max: 0 }, { terms: { y: 1, x: -0.9999999999 }, max: 1 }, 1),
      9999999172.59636,
    ],
    [
      "faces that open very slowly",
      pair({ min: 1 }, { terms: { x: 1, y: -1.0000000001 }, max: 0 }, -1),
      -9999999173.59636,
    ],
  ])("%s", (_, model, expected) => {
    const { status, objective, bound } = new Solver(model, { method }).solve();
    expect(status).toBe(typeof expected === "string" ? expected : "optimal");
    if (status !== "optimal") return;
    expect(objective / expected).toBeCloseTo(1, 12);
    expect(bound).toBeGreaterThanOrEqual(expected);
    expect(bound).toBeLessThan(expected + 1e-4 * Math.abs(expected));
  });

  test.each([
    ["nearly parallel constraints", nearlyParallel, [8, 10, 12, 13]],
    ["a tiny slope", tinySlope, [8, 10, 12, 13]],
    ["huge bounds", hugeBounds, [9, 12, 15, 17, 19]],
  ])("random models with %s get their exact answers", (_, scenario, digits) => {
    const statuses = new Set();
    for (let seed = 0; seed < 200; seed++) {
      const digit = digits[seed % digits.length];
      follow(scenario(seed, digit), method, (plain, solution) => {
        statuses.add(solution.status);
        // In doubles, a certificate that cancels to more digits than this cannot be checked.
        if (digit <= 9) plain.check(solution);
        try {
          assertExact(plain, solution);
        } catch (error) {
          if (scenario !== nearlyParallel || !hangsOnTolerance(plain)) throw error;
        }
      });
    }
    expect([...statuses]).toEqual(expect.arrayContaining(["optimal", "infeasible"]));
  });

  test("the point rests on a huge bound only for a gain", () => {
    let checked = 0;
    for (let seed = 0; seed < 200; seed++) {
      follow(hugeBounds(seed, 11 + (seed % 9)), method, (plain, { x, objective }) => {
        const near = changed(plain, "variables", ({ min, max }) => ({
          min: Math.max(min, -1e6),
          max: Math.min(max, 1e6),
        }));
        if (!x || !agree(objective, exactAnswer(near))) return;
        expect(Math.max(...x.map(Math.abs))).toBeLessThan(1e6);
        checked++;
      });
    }
    expect(checked).toBeGreaterThan(200);
  });
});

test("a far face of a tall model stops a ray that is parallel to it to 1e-12", () => {
  const fillers = Array.from({ length: 100 }, (_, k) => [`filler${k}`, { terms: { x: 1, y: k + 1 }, min: -1 }]);
  const constraints = {
    ...Object.fromEntries(fillers),
    first: { terms: { x: 1, y: -1 }, max: 0 },
    second: { terms: { y: 1, x: 2 ** -40 - 1 }, max: 1 },
  };
  const solver = new Solver({ sense: "max", variables: { x: { cost: 1 }, y: {} }, constraints }, { method: "edge" });
  expect(solver.solve()).toMatchObject({ status: "optimal", objective: 2 ** 40 });
});

test("a late answer does not call a point feasible because it is huge", () => {
  const solver = new Solver(
    {
      sense: "max",
      variables: { sell: { cost: 3, max: 1e18 }, buy: { max: 1e18 } },
      constraints: { lead: { terms: { buy: 1, sell: -1 }, max: -7 }, lag: { terms: { sell: 1, buy: -1 }, max: 9 } },
    },
    {
      clock: (
        (ticks) => () =>
          ticks++
      )(0),
    },
  );
  expect(solver.solve().objective).toBe(3e18);
  solver.update({ constraints: { lag: { max: 3 } } });
  let status = "searching";
  while (status === "searching") status = solver.solve({ budgetMs: 0 }).status;
  expect(status).toBe("infeasible");
});

test("the rounding of a constraint with a huge penalty excuses no worse point", () => {
  const solver = new Solver({
    sense: "min",
    variables: { x: { cost: -1, max: 1000 }, y: { min: null } },
    constraints: {
      tie: { terms: { x: 4, y: 7 }, min: 0.3, max: 0.3, penalty: 1e12 },
      wish: { terms: { x: 1 }, max: 0, penalty: 1e-6 },
    },
  });
  solver.solve();
  solver.update({ variables: { x: { cost: 0 } } });
  expect(solver.solve()).toMatchObject({ status: "optimal", objective: 0 });
});
