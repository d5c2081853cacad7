/** Follows a small scenario in random units, and holds each answer against exact rationals. */
import assert from "node:assert/strict";
import { Random } from "../../src/scenarios/random.js";
import { Solver } from "../../src/solver.js";
import { exactAnswer } from "./exact.js";
import { PlainModel } from "./plain-model.js";
import { inUnits, randomUnits } from "./units.js";

const slackOf = (value) => 1e-6 * Math.max(1, Math.abs(value));
const copyOf = (plain) => new PlainModel(plain.toMessage());

function advance(plain, message) {
  if (!plain || message.type === "model") return new PlainModel(message);
  const next = copyOf(plain);
  next.apply(message);
  return next;
}

/** One version of a model in its plain units, with the exact answers that have been asked of it. */
class Version {
  private readonly answers = new Map();

  constructor(readonly plain) {}

  /** After the update, if one is given. */
  answer(update = {}) {
    const key = JSON.stringify(update);
    if (!this.answers.has(key)) this.answers.set(key, exactAnswer(advance(this.plain, update).withSlacks()));
    return this.answers.get(key);
  }
}

export class UnitRun {
  private readonly versions = [];

  constructor(private readonly messages) {
    for (const message of messages) this.versions.push(new Version(advance(this.versions.at(-1)?.plain, message)));
  }

  /** Yields each `solution`, or its `fault`, with the model as it was `seen`. Each later model comes in new units. */
  *follow(span, seed, options = {}) {
    const unitsAt = (seq) => randomUnits(span, 7919 * seed + seq, { round: seed % 2 === 1 });
    let unitOf = unitsAt(0);
    let seen = new PlainModel(inUnits(this.messages[0], unitOf));
    const solver = new Solver(seen.toMessage(), options);
    for (const [seq, message] of this.messages.entries()) {
      if (seq > 0) {
        if (message.type === "model") unitOf = unitsAt(seq);
        const converted = inUnits(message, unitOf);
        seen = advance(seen, converted);
        solver.update(converted);
      }
      try {
        // Ranges make the solver more careful, and a pause changes its way, so most solves have neither.
        const way = (seed + seq) % 4;
        if (way === 1) checkLateAnswer(this.versions[seq], seen, solver.solve({ maxSteps: 1 }));
        const solution = solver.solve(way === 0 ? { fields: ["ranges"] } : {});
        checkAnswer(this.versions[seq], seen, solution);
        if (solution.ranges) checkRanges(this.versions[seq], solution, unitOf, new Random(seq));
        checkSteps(seen, solution, options);
        yield { solution, seen };
      } catch (error) {
        yield { fault: `${seq}: ${error.message.split("\n")[0]}`, seen };
      }
    }
    solver.dispose();
  }
}

function checkAnswer(version, seen, { status, objective, bound, imprecise, conflict, x }) {
  const truth = version.answer();
  assert.equal(status, typeof truth === "number" ? "optimal" : truth, `${status}, but it is ${truth}`);
  if (conflict) assert.equal(exactAnswer(version.plain.restrictedTo(conflict)), "infeasible", "the conflict can hold");
  if (status !== "optimal") return;
  const worse = seen.sense === "max" ? -1 : 1;
  const isRightFor = (optimum) =>
    worse * (bound - optimum) <= slackOf(optimum) &&
    Math.abs(objective - optimum) <= slackOf(optimum) + (imprecise ? roundingAt(seen, x) : 0);
  // Converting rounds every number, and a large penalty can make that count.
  const isRight =
    isRightFor(truth) ||
    (Math.abs(objective - truth) <= roundingAt(seen, x) && isRightFor(exactAnswer(seen.withSlacks())));
  assert.ok(isRight, `the objective is ${objective} and the bound ${bound}, but the optimum is ${truth}`);
  assert.ok(
    imprecise || Math.abs(objective - bound) <= slackOf(objective),
    `the bound ${bound} is far from ${objective}`,
  );
}

function checkLateAnswer(version, seen, solution) {
  const { status, objective, bound, x } = solution;
  if (status !== "feasible" && status !== "searching") return checkAnswer(version, seen, solution);
  const worse = seen.sense === "max" ? -1 : 1;
  const truth = version.answer();
  const optimum = { infeasible: worse * Infinity, unbounded: -worse * Infinity }[truth] ?? truth;
  const slack = typeof truth === "number" ? slackOf(truth) + (x ? roundingAt(seen, x) : 0) : 0;
  assert.ok(!(worse * (bound - optimum) > slack), `the late bound ${bound} cuts off ${truth}`);
  assert.ok(!(worse * (optimum - objective) > slack), `the late objective ${objective} beats ${truth}`);
}

/** What the last digits of a point's values can be worth. */
function roundingAt({ variables, constraints }, x) {
  const at = new Map([...variables.keys()].map((name, k) => [name, Math.abs(x[k])]));
  let size = 0;
  for (const [name, { cost }] of variables) size += Math.abs(cost) * at.get(name);
  for (const { terms, penalty } of constraints.values()) {
    const prices = [...terms].map(([name, value]) => Math.abs(variables.get(name).cost / value));
    for (const [name, value] of terms) size += Math.max(penalty ?? 0, ...prices) * Math.abs(value) * at.get(name);
  }
  return 4 * Number.EPSILON * size;
}

/** A little inside each end of a range, or far out where it has none. Few digits, so that runs in other units share them. */
function probesOf([low, high], value, usual) {
  const size = Math.abs(value) || usual;
  const far = 1000 * size;
  return [low ?? value - far, high ?? value + far]
    .filter((end) => Math.abs(end - value) > 1e-9 * size)
    .map((end) => value + Number((0.99 * (end - value)).toPrecision(3)));
}

/** For one variable and one constraint: within its range, the optimum moves as `x`, or the dual, says. */
function checkRanges(version, { ranges, x, duals }, unitOf, random) {
  const { variables, constraints } = version.plain;
  const usualOf = (values) => Math.max(0, ...values.map(Math.abs).filter(Number.isFinite)) || 1;
  const largest = usualOf([...variables.values(), ...constraints.values()].flatMap(({ min, max }) => [min, max]));
  const expectMove = (update, move, what, rounding = 0) => {
    const [before, after] = [version.answer(), version.answer(update)];
    const slack = slackOf(Math.max(Math.abs(before), Math.abs(move))) + rounding;
    assert.ok(Math.abs(after - before - move) <= slack, `${what} gives ${after}, not ${before + move}`);
  };
  const inPlainUnits = (range, name) => range.map((end) => end && end / unitOf(name));
  for (const name of random.sample([...variables.keys()], 1)) {
    const { cost } = variables.get(name);
    const value = x[[...variables.keys()].indexOf(name)] * unitOf(name);
    for (const probe of probesOf(
      inPlainUnits(ranges.costs[name], name),
      cost,
      usualOf([...variables.values()].map(({ cost }) => cost)),
    ))
      expectMove(
        { variables: { [name]: { cost: probe } } },
        (probe - cost) * value,
        `a cost of ${probe} for ${name}`,
        16 * Number.EPSILON * Math.abs(probe) * largest,
      );
  }
  for (const name of random.sample([...constraints.keys()], 1)) {
    const { min, max, terms } = constraints.get(name);
    const dual = duals[[...constraints.keys()].indexOf(name)] * unitOf(name);
    const sides = Object.entries({ min, max }).filter(([, bound]) => Number.isFinite(bound));
    // Which bound of two a range is for can be told only from its dual.
    if (sides.length === 0 || (sides.length === 2 && min !== max && dual === 0)) continue;
    const isMin = dual > 0 === (version.plain.sense === "min");
    const moved = sides.length === 2 && min !== max ? [sides[isMin ? 0 : 1]] : sides;
    const [[, bound]] = moved;
    for (const probe of probesOf(
      inPlainUnits(ranges.bounds[name], name),
      bound,
      usualOf([...terms.values()]) * largest,
    )) {
      const update = { constraints: { [name]: Object.fromEntries(moved.map(([side]) => [side, probe])) } };
      expectMove(update, (probe - bound) * dual, `a bound of ${probe} for ${name}`);
    }
  }
}

function checkSteps(seen, { steps }, options) {
  if (steps <= 100) return;
  const fresh = new Solver(seen.toMessage(), options).solve().steps;
  assert.ok(steps <= 20 * fresh + 100, `${steps} steps, where a fresh solve takes ${fresh}`);
}
