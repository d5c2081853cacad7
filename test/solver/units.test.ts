import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { generate } from "../../src/scenarios/index.js";
import { Solver } from "../../src/solver.js";
import { corpus, hasCorpus } from "../support/corpus.js";
import { nearlyParallel } from "../support/delicate-models.js";
import { assertSameAnswer } from "../support/oracle.js";
import { PlainModel } from "../support/plain-model.js";
import { FAMILIES } from "../support/unit-families.js";
import { UnitRun } from "../support/unit-run.js";
import { inOtherUnits, inUnits } from "../support/units.js";

function solutionsOf([model, ...updates]) {
  const solver = new Solver(model);
  // So that a solve that cycles ends.
  const solve = () => solver.solve({ maxSteps: 5000 });
  return [solve(), ...updates.map((update) => solver.update(update) ?? solve())];
}

function expectTight({ status, objective, bound, imprecise }, optimum) {
  expect({ status, imprecise }).toEqual({ status: "optimal", imprecise: undefined });
  assertSameAnswer(objective, optimum);
  assertSameAnswer(bound, optimum);
}

const stepsOf = (solutions) => solutions.slice(1).reduce((sum, { steps }) => sum + steps, 0);
const equal = (value) => ({ min: value, max: value });

describe("with prices of 1e-8 and a penalty of 1e6", () => {
  const site = (demand, variables) => ({
    sense: "min",
    variables,
    constraints: { load: { terms: { wind: 1, grid: 1 }, ...equal(demand), penalty: 1e6 } },
  });
  const plants = { wind: { cost: 1e-8, max: 4e8 }, grid: { cost: 3e-8, max: 6e8 } };

  test("a shortage that has ended leaves no dual as large as the penalty", () => {
    const last = solutionsOf([site(2e9, plants), { constraints: { load: equal(1e9) } }]).at(-1);
    expectTight(last, 22);
    expect(last.duals[0]).toBe(3e-8);
  });

  test("a miss of a few watts is paid", () => {
    const [solution] = solutionsOf([
      site(4e11 + 3, { wind: { cost: 1e-8, max: 1e11 }, grid: { cost: 1e-8, max: 3e11 } }),
    ]);
    expectTight(solution, 3e6 + 4000);
    expect(solution.violations).toEqual({ load: -3 });
  });

  test("a real shortage in one place hides no saving in another", () => {
    const model = site(1e9 + 2 ** -10, plants);
    Object.assign(model.variables, { near: { cost: 1.1e-8 }, far: { cost: 1.2e-8 } });
    model.constraints.town = { terms: { near: 1, far: 1 }, min: 1e9 };
    const last = solutionsOf([model, { variables: { far: { cost: 1.05e-8 } } }]).at(-1);
    expectTight(last, 1e6 / 1024 + 22 + 10.5);
  });
});

test("a limit of 3e-12 holds once it gets its terms", () => {
  const model = {
    sense: "min",
    variables: { cheap: { cost: 1 }, clean: { cost: 5 } },
    constraints: { whole: { terms: { cheap: 1, clean: 1 }, ...equal(1) }, trace: { max: 3e-12 } },
  };
  expectTight(solutionsOf([model, { constraints: { trace: { terms: { cheap: 12e-12 } } } }])[1], 4);
});

test("values that an update makes tiny are still told apart", () => {
  const model = {
    sense: "min",
    variables: { a: { cost: 1 }, b: { cost: 1 } },
    constraints: { enough: { terms: { a: 1, b: 1 }, min: 2 }, little: { terms: { a: 1, b: 2 }, max: 3 } },
  };
  const tiny = { constraints: { enough: { min: 2e-12 }, little: { max: 1e-12 } } };
  expect(solutionsOf([model, tiny])[1].status).toBe("infeasible");
});

test("a gain of 1e-17 a unit is a gain", () => {
  const model = {
    sense: "max",
    variables: { dust: { cost: 1e-17 }, gold: { cost: 1e3, max: 1 } },
    constraints: { unrelated: { terms: { gold: 1 }, max: 2 } },
  };
  expect(solutionsOf([model])[0].status).toBe("unbounded");
});

test("a ray is found along a soft constraint whose coefficients are 1e12", () => {
  const free = (cost) => ({ cost, min: null });
  const model = {
    sense: "min",
    variables: { a: free(-0.3), b: free(1e-4), c: free(0.07) },
    constraints: {
      soft: { terms: { a: 7e12, b: -3e9, c: -3e12 }, max: 2e10, penalty: 1e6 },
      hard: { terms: { a: 3e12, b: 3e9, c: -7e12 }, max: 2e10 },
    },
  };
  const [solution] = solutionsOf([model]);
  expect(solution.status).toBe("unbounded");
  new PlainModel(model).check(solution);
});

test.each([
  [nearlyParallel(52, 5), 210],
  [nearlyParallel(170, 5), 682],
])(
  "a slope that the rounding of the units leaves among nearly parallel constraints stops no answer (%#)",
  (messages, units) => {
    expect([...new UnitRun(messages).follow(9, units)].flatMap(({ fault }) => fault ?? [])).toEqual([]);
  },
);

test("an optimum that doubles cannot hold to 1e-6 says so, and its bound is true", () => {
  const model = {
    sense: "min",
    variables: { buy: { cost: 1, min: null }, sell: { cost: -1, ...equal(2 ** 50) } },
    constraints: { margin: { terms: { buy: 3, sell: -3 }, min: 1 } },
  };
  const [{ status, objective, bound, imprecise }] = solutionsOf([model]);
  expect({ status, objective, imprecise }).toEqual({ status: "optimal", objective: 0.25, imprecise: true });
  expect(bound).toBeCloseTo(1 / 3, 12);
});

test("steps that go round in a circle are noticed within a few rounds", () => {
  const solver = new Solver({
    sense: "max",
    variables: { a: { cost: 1 }, b: { cost: 2 } },
    constraints: { share: { terms: { a: 1, b: 1 }, max: 1 } },
  });
  solver.solve();
  const { primal } = solver.engine.search.simplex;
  // Each of the two columns always seems to gain on the other.
  primal.step = () => primal.advance(Number(primal.vertex.basis.position[0] >= 0), 1, false);
  const { objective, steps } = solver.solve();
  expect(objective).toBe(2);
  expect(steps).toBeLessThan(50);
});

describe.each(Object.entries(FAMILIES))("%s", (_, family) => {
  test.each(["auto", "face"])("in units from 1e-9 to 1e9 get their exact answers and true ranges from %s", (method) => {
    const faults = [];
    let optima = 0;
    for (let seed = 1; seed <= (method === "auto" ? 5 : 2); seed++) {
      const run = new UnitRun(family(seed, 12));
      for (const units of [0, 1, 2, 3]) {
        for (const { solution, fault } of run.follow(units && 9, 4 * seed + units, { method })) {
          if (fault) faults.push(`seed ${seed}, units ${units}, seq ${fault}`);
          if (solution?.status === "optimal") optima++;
        }
      }
    }
    expect(faults).toEqual([]);
    expect(optima).toBeGreaterThan(10);
  });
});

test.each([
  ["battery", { plan: "rolling", batteries: 2 }],
  ["lookahead", { buses: 20 }],
  ["matching", { cars: 40 }],
  ["control", { horizon: 10 }],
  ["polytope", { dimension: 6, faces: 300, shift: 5, replace: 1 }],
])("a %s scenario in units from 1e-9 to 1e9 has the same answers, in about as many steps", (kind, sizes) => {
  const messages = [...generate(kind, { ...sizes, updates: 30 })];
  const plain = solutionsOf(messages);
  const mixed = solutionsOf(messages.map((message) => inOtherUnits(message, 9, 1)));
  for (const [seq, solution] of mixed.entries()) expectTight(solution, plain[seq].objective);
  expect(stepsOf(mixed)).toBeLessThan(3 * stepsOf(plain) + 30);
});

test("values that are huge only by their unit cost no steps", () => {
  const plain = [...generate("battery", { plan: "rolling", batteries: 2, updates: 6 })];
  const variables = Object.assign({}, ...plain.map((message) => (message.add ?? message).variables));
  const watts = plain.map((message) => inUnits(message, (name) => (name in variables ? 1e-6 : 1e6)));
  for (const message of watts)
    for (const row of Object.values((message.add ?? message).constraints)) if (row.min === row.max) row.penalty = 1e9;
  const mixed = watts.map((message) => inOtherUnits(message, 6, 1));
  expect(stepsOf(solutionsOf(mixed))).toBeLessThan(3 * stepsOf(solutionsOf(watts)));
});

describe.skipIf(!hasCorpus)("the reference faults", () => {
  const read = (file) => readFileSync(join(corpus, "faults", "units", file), "utf8");
  const messagesOf = (file) =>
    read(file)
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));

  test.each(hasCorpus ? Object.entries(JSON.parse(read("index.json"))) : [])(
    "%s",
    (file, { answer, steps = Infinity }) => {
      const last = solutionsOf(messagesOf(file)).at(-1);
      if (typeof answer === "string") expect(last.status).toBe(answer);
      else expectTight(last, answer);
      expect(last.steps).toBeLessThanOrEqual(steps);
    },
  );

  test("a range after a change of units ends where its dual does", () => {
    const [first, later] = messagesOf("range-a.jsonl");
    const solver = new Solver(first);
    solver.solve();
    solver.update(later);
    const { objective, duals, ranges } = solver.solve({ fields: ["ranges"] });
    const [max] = ranges.bounds.link_1_0;
    const dual = duals[solver.constraintNames.indexOf("link_1_0")];
    assertSameAnswer(solver.whatIf({ constraints: { link_1_0: { max } } }).objective, objective + dual * max);
  });
});
