import { describe, expect, test } from "vitest";
import { Solver } from "../../../src/index.js";
import { Model } from "../../../src/model/model.js";
import { generate } from "../../../src/scenarios/index.js";
import { Random } from "../../../src/scenarios/random.js";
import { answerOf, assertSameAnswer } from "../../support/oracle.js";
import { PlainModel } from "../../support/plain-model.js";
import { renamed, shuffled } from "../../support/whole-models.js";

const PLANS = ["rolling", "shifting"];
const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const battery = (options) => [...generate("battery", { horizon: 48, batteries: 3, updates: 24, ...options })];

/** The steps of each message after the first. Every answer is checked by its proof. */
function stepsOf([first, ...messages], solver = new Solver(first)) {
  let plain = new PlainModel(first);
  solver.solve();
  return messages.map((message) => {
    if (message.type === "model") plain = new PlainModel(message);
    else plain.apply(message);
    solver.update(message);
    const solution = solver.solve();
    expect(solution.status).toBe("optimal");
    plain.check(solution);
    return solution.steps;
  });
}

function sentWhole([first, ...updates]) {
  const model = new Model(first);
  const later = updates.map((update) => {
    model.apply(update);
    return model.toMessage();
  });
  return [first, ...later];
}

/** The same scenario with no number in any name, so that no horizon can be seen. */
const disguised = (scenario) =>
  scenario.map((message) => renamed(message, (name) => name.replace(/\d/g, (digit) => "abcdefghij"[digit])));

describe.each(PLANS)("a %s plan", (plan) => {
  const usual = mean(stepsOf(battery({ plan })));

  test("takes a fraction of the steps that it takes when its periods cannot be told", () => {
    expect(usual).toBeLessThan(0.5 * mean(stepsOf(disguised(battery({ plan })))));
  });

  test.each([
    { time: "padded", place: "first" },
    { time: "count", place: "middle", indices: "brackets" },
    { time: "timestamp", place: "last", indices: "brackets" },
    { time: "timestamp", place: "middle" },
    { time: "timestamp", place: "first" },
  ])("takes as few with %j", (style) => {
    expect(mean(stepsOf(battery({ plan, ...style })))).toBeLessThan(1.3 * usual + 2);
  });

  test("takes as few when it is sent whole, in any order", () => {
    const random = new Random(1);
    const models = sentWhole(battery({ plan })).map((model) => shuffled(model, random));
    expect(mean(stepsOf(models))).toBeLessThan(1.3 * usual + 2);
  });

  test("takes as few when its constraints are merely numbered", () => {
    const numbered = sentWhole(battery({ plan })).map((model) => ({
      ...model,
      constraints: Object.fromEntries(Object.values(model.constraints).map((row, k) => [`_C${k + 1}`, row])),
    }));
    expect(mean(stepsOf(numbered))).toBeLessThan(1.5 * usual + 3);
  });

  test("takes nearly as few while other names come and go", () => {
    const models = sentWhole(battery({ plan })).map((model, k) => ({
      ...model,
      variables: { ...model.variables, [`visitor${"abc"[k % 3]}`]: { cost: -1, max: 1 } },
    }));
    expect(mean(stepsOf(models))).toBeLessThan(1.3 * usual + 3);
  });

  test("is carried over several periods at once, from a state too", () => {
    const [first, ...updates] = battery({ plan });
    const solver = new Solver(first);
    const steps = stepsOf([first, ...updates.slice(0, 10)], solver);
    const resumed = new Solver(solver.toModel(), { state: JSON.parse(JSON.stringify(solver.getState())) });
    steps.length = 0;
    for (const update of updates.slice(10, 15)) {
      for (const each of [solver, resumed]) each.update(update);
      steps.push(solver.solve().steps);
    }
    const solution = resumed.solve();
    assertSameAnswer(answerOf(solution), answerOf(solver.solve()));
    expect(solution.steps).toBeLessThanOrEqual(steps.reduce((a, b) => a + b) + 5);
  });

  test("goes on as before after each what-if", () => {
    const [first, ...updates] = battery({ plan });
    const solver = new Solver(first);
    const steps = updates.map((update) => {
      const { x } = solver.solve();
      const guess = solver.whatIf(update);
      expect(solver.solve()).toMatchObject({ steps: 0, x });
      solver.update(update);
      const solution = solver.solve();
      assertSameAnswer(answerOf(guess), answerOf(solution));
      return Math.max(guess.steps, solution.steps);
    });
    expect(mean(steps)).toBeLessThan(1.3 * usual + 2);
  });

  test("of soft constraints is carried too, and stays right in slices and bursts", () => {
    const soften = (specs = {}) => {
      for (const [name, spec] of Object.entries(specs))
        if (name.startsWith("balance") && spec.terms) spec.penalty = 0.02;
    };
    const [first, ...updates] = battery({ plan });
    soften(first.constraints);
    const solver = new Solver(first);
    const random = new Random(2);
    for (const update of updates) {
      soften(update.add?.constraints);
      solver.update(update);
      if (random.chance(0.3)) solver.solve({ maxSteps: random.integer(1, 3) });
      else if (random.chance(0.8))
        assertSameAnswer(answerOf(solver.solve()), answerOf(new Solver(solver.toModel()).solve()));
    }
    expect(solver.refactorings["moved-horizon"]).toBeGreaterThan(15);
  });
});

test.each([
  ["a clock that starts again", /\d{4}-\d\d-\d\dT/, ""],
  ["a timestamp without separators", /(\d{4})-(\d\d)-(\d\d)T(\d\d):/, "$1$2$3_$4"],
  ["a day and a time of day", /\d{4}-\d\d-0?(\d+)T/, "day$1_at"],
])("a rolling plan passes midnight with %s", (_, written, instead) => {
  const clock = (name) => name.replace(written, instead);
  const scenario = battery({ time: "timestamp", updates: 90 }).map((message) => renamed(message, clock));
  expect(mean(stepsOf(scenario))).toBeLessThan(1.3 * mean(stepsOf(battery({ updates: 90 }))) + 2);
});

test("a rolling look-ahead dispatch, whose names hold other numbers too, is carried", () => {
  const scenario = [...generate("lookahead", { horizon: 6, buses: 50, updates: 12 })];
  const solver = new Solver(scenario[0]);
  expect(mean(stepsOf(scenario, solver))).toBeLessThan(0.5 * mean(stepsOf(disguised(scenario))));
  expect(solver.refactorings["moved-horizon"]).toBe(12);
});

/** Costs that move up each period, and hardly matter beside large ones that belong to a place in the horizon. */
function misleading(plan, seed) {
  const random = new Random(seed);
  const length = 40;
  const draw = (count) => Array.from({ length: count }, () => random.integer(1, 1000) / 1000);
  const [limits, costs] = [draw(200), draw(3 * length)];
  return Array.from({ length: 40 }, (_, now) => {
    const model = { type: "model", sense: "max", variables: {}, constraints: {} };
    for (let k = 0; k < length; k++) {
      const t = plan === "rolling" ? now + k : k;
      const terms = {};
      for (let unit = 0; unit < 3; unit++) {
        model.variables[`make${unit}_${t}`] = { cost: costs[3 * k + unit] };
        terms[`make${unit}_${t}`] = 1;
      }
      model.constraints[`limit_${t}`] = { terms, max: limits[now + k] };
    }
    return model;
  });
}

test.each(PLANS)("where the optimum does not move with a %s horizon, it learns to hold the active set", (plan) => {
  const scenario = misleading(plan, 3);
  const solver = new Solver(scenario[0]);
  const steps = stepsOf(scenario, solver);
  expect(steps[0]).toBeGreaterThan(10);
  expect(mean(steps.slice(3))).toBe(0);
  expect(solver.getState().carry).toBe("hold");
});

test.each(PLANS)("a %s horizon under random edits, with periods that go missing, is answered rightly", (plan) => {
  for (let seed = 1; seed <= 4; seed++) {
    const random = new Random(seed);
    const [first, ...models] = sentWhole(battery({ plan, seed, horizon: 12, batteries: 2, updates: 40 }));
    const solver = new Solver(first);
    for (const model of models.filter(() => random.chance(0.8))) {
      const some = (specs) => random.sample(Object.keys(specs), random.integer(0, 2));
      for (const name of some(model.constraints)) delete model.constraints[name];
      for (const name of some(model.variables))
        model.variables[name] = { cost: random.normal(), min: random.pick([0, 5, null]) };
      if (random.chance(0.1)) model.sense = "max";
      solver.update(model);
      const solution = solver.solve();
      new PlainModel(model).check(solution);
      assertSameAnswer(answerOf(solution), answerOf(new Solver(model).solve()));
    }
  }
});

test.each(["matching", "traffic", "grid"])("no horizon is seen in a %s scenario", (kind) => {
  const [first, ...updates] = generate(kind, { updates: 30 });
  const solver = new Solver(first);
  stepsOf([first, ...updates], solver);
  expect(solver.getState().carry).toBeUndefined();
});

test("a window that rolls by a name or two is not refactorized for it, unless that saves steps", () => {
  const [first, ...updates] = generate("portfolio", { updates: 100 });
  const solver = new Solver(first);
  stepsOf([first, ...updates], solver);
  expect(solver.refactorings["moved-horizon"] ?? 0).toBeLessThan(20);
});

test("periods that come several at once join their series in the order of time, however their names are listed", () => {
  const random = new Random(1);
  const models = sentWhole(battery({ plan: "rolling", updates: 40 })).filter((_, k) => k % 4 === 0);
  const solver = new Solver(models[0]);
  const times = [];
  solver.engine.search.horizon.onMove = ({ variables }) => {
    const timeAt = (slot) => Number(/\d+$/.exec(solver.model.variables.nameAt[slot]));
    for (const { slots } of variables) times.push(slots.map(timeAt));
  };
  stepsOf(
    models.map((model) => shuffled(model, random)),
    solver,
  );
  expect(times.length).toBeGreaterThan(50);
  expect(times).toEqual(times.map((series) => series.toSorted((a, b) => a - b)));
});
