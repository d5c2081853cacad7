import assert from "node:assert/strict";
import { Random } from "../../src/scenarios/random.js";
import { Solver } from "../../src/solver.js";
import { highsAnswer } from "./oracle.js";
import { PlainModel } from "./plain-model.js";
import { inOtherUnits, RandomEdits } from "./random-edits.js";

/** The value of each tie-break, with each optimum a constraint on the next. Nothing if HiGHS gives up. */
export function highsTieBreaks(plain, tieBreaks) {
  const whole = plain.withSlacks();
  whole.offset = 0;
  const settle = (rank) => {
    const best = highsAnswer(whole);
    const terms = new Map([...whole.variables].flatMap(([name, { cost }]) => (cost ? [[name, cost]] : [])));
    const bounds = whole.sense === "max" ? { min: best, max: Infinity } : { min: -Infinity, max: best };
    if (typeof best === "number") whole.constraints.set(`level ${rank}`, { terms, ...bounds });
    for (const variable of whole.variables.values()) variable.cost = 0;
    return best === "unbounded" ? null : best;
  };
  if (typeof settle(-1) !== "number") return undefined;
  const values = tieBreaks.map(({ minimize, maximize, near }, rank) => {
    whole.sense = maximize ? "max" : "min";
    for (const [name, cost] of Object.entries(minimize ?? maximize ?? {})) whole.variables.get(name).cost = cost;
    for (const [name, target] of Object.entries(near ?? {})) {
      const [over, under] = [`${name} over ${rank}`, `${name} under ${rank}`];
      const row = { terms: { [name]: 1, [over]: -1, [under]: 1 }, min: target, max: target };
      whole.apply({ add: { variables: { [over]: { cost: 1 }, [under]: { cost: 1 } }, constraints: { [over]: row } } });
    }
    return settle(rank);
  });
  return values.some((value) => typeof value === "string") ? undefined : values;
}

/** One solver under random edits, with few costs and ever new tie-breaks. With `span`, it works in awkward units. */
export class TieRun {
  readonly solver;
  private readonly edits;
  private readonly random;
  private readonly asSolverSeesIt;
  private tieBreaks = [];

  constructor(
    shape,
    private readonly seed,
    private readonly options: { span?: number; maxSteps?: number; method?: string } = {},
  ) {
    this.edits = new RandomEdits(shape, seed);
    this.random = new Random(seed);
    const model = this.convert(this.edits.plain.toMessage());
    this.asSolverSeesIt = new PlainModel(model);
    this.solver = new Solver(model, { method: options.method });
  }

  /** One edit, with its answer checked. Returns how many values were compared. */
  step() {
    const { edits, random, solver } = this;
    const { plain } = edits;
    const update = edits.next();
    const free = [...plain.variables.keys()].filter(() => random.chance(0.4));
    const zeros = { variables: Object.fromEntries(free.map((name) => [name, { cost: 0 }])) };
    plain.apply(zeros);
    for (const message of [this.convert(update), zeros]) {
      this.asSolverSeesIt.apply(message);
      solver.update(message);
    }
    for (const name of update.remove.variables)
      for (const tieBreak of this.tieBreaks) delete Object.values(tieBreak)[0][name];
    if (random.chance(0.5)) this.drawTieBreaks();

    let solution = solver.solve({ maxSteps: this.options.maxSteps });
    while (solution.status === "feasible" || solution.status === "searching")
      solution = solver.solve({ maxSteps: this.options.maxSteps });
    this.asSolverSeesIt.check(solution);
    if (solution.status !== "optimal" || this.tieBreaks.length === 0) {
      assert.equal(solution.tieBreaks, undefined);
      return 0;
    }
    const expected = highsTieBreaks(plain, this.tieBreaks) ?? [];
    for (const [rank, best] of expected.entries()) {
      const value = solution.tieBreaks[rank];
      if (best === null || value === null) assert.equal(value, best);
      else
        for (const found of [value * this.unitOf(rank), this.valueAt(solution, rank)])
          assert.ok(Math.abs(found - best) <= 1e-6 * Math.max(1, Math.abs(best)), `${found} is not ${best}`);
    }
    return expected.length;
  }

  private convert(message) {
    return this.options.span ? inOtherUnits(message, this.options.span, this.seed) : message;
  }

  /** How many of the plain model's units make one of the solver's. */
  private sizeOf(name) {
    return this.convert({ variables: { [name]: { cost: 1 } } }).variables[name].cost;
  }

  private unitOf(rank) {
    const [name] = Object.keys(this.tieBreaks[rank].near ?? {});
    return name === undefined ? 1 : this.sizeOf(name);
  }

  private valueAt(solution, rank) {
    const [[goal, numbers]] = Object.entries(this.tieBreaks[rank]);
    return Object.entries(numbers).reduce((sum, [name, number]) => {
      const value = solution.value(name) * this.sizeOf(name);
      return sum + (goal === "near" ? Math.abs(value - number) : number * value);
    }, 0);
  }

  /** Distances in different units do not add up, so there `near` has one variable. */
  private drawTieBreaks() {
    const { random } = this;
    const names = [...this.edits.plain.variables.keys()];
    this.tieBreaks = Array.from({ length: random.integer(1, 3) }, () => {
      const goal = random.pick(["minimize", "maximize", "near"]);
      const count = goal === "near" && this.options.span ? 1 : random.integer(1, 1 + names.length);
      return {
        [goal]: Object.fromEntries(random.sample(names, count).map((name) => [name, random.integer(-4, 4) / 2])),
      };
    });
    const converted = this.tieBreaks.map((tieBreak) => {
      const [[goal, numbers]] = Object.entries(tieBreak);
      const inUnits = ([name, number]) => [name, number * this.sizeOf(name) ** (goal === "near" ? -1 : 1)];
      return { [goal]: Object.fromEntries(Object.entries(numbers).map(inUnits)) };
    });
    this.solver.update({ tieBreaks: converted });
  }
}
