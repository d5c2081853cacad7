import { Random } from "../../src/scenarios/random.js";
import { PlainModel } from "./plain-model.js";

export { inOtherUnits } from "./units.js";

/** Small whole numbers make ties and degenerate corners common. `tight` is the share of faces that may cut off zero. A shape may also have `soft`, the share of constraints with a penalty. */
export const SHAPES = {
  tiny: { variables: 3, constraints: 3, terms: 3, whole: true, tight: 0.4, boxed: 0.3 },
  degenerate: { variables: 10, constraints: 14, terms: 4, whole: true, tight: 0.15, boxed: 0.5 },
  wide: { variables: 40, constraints: 10, terms: 12, whole: false, tight: 0.4, boxed: 0.95 },
  sparse: { variables: 50, constraints: 60, terms: 4, whole: false, tight: 0.04, boxed: 0.9 },
  tall: { variables: 5, constraints: 130, terms: 5, whole: false, tight: 0.01, boxed: 0.2 },
  tallDegenerate: { variables: 4, constraints: 110, terms: 3, whole: true, tight: 0.01, boxed: 0.2 },
};

/** A random model and an endless supply of every kind of edit to it. Names are used again after they are removed. */
export class RandomEdits {
  readonly plain;
  private readonly random;
  /** A stream of its own, so that refusals leave the edits as they are. */
  private readonly faults;

  constructor(
    private readonly shape,
    seed,
  ) {
    this.random = new Random(seed);
    this.faults = new Random(seed + 1);
    const names = (prefix, count) => Array.from({ length: count }, (_, k) => `${prefix}${k}`);
    const variables = names("v", shape.variables);
    this.plain = new PlainModel({
      sense: this.random.pick(["min", "max"]),
      variables: Object.fromEntries(variables.map((name) => [name, this.variable()])),
      constraints: Object.fromEntries(names("c", shape.constraints).map((name) => [name, this.constraint(variables)])),
    });
  }

  /** The next update, already applied to `plain`. */
  next() {
    const { random, plain, shape } = this;
    const update = { remove: {}, add: { variables: {}, constraints: {} }, variables: {}, constraints: {} };
    const turnOver = (kind, prefix) => {
      const names = [...plain[kind].keys()];
      const fill = names.length / shape[kind];
      const removed = random.chance(0.15 * fill ** 2) ? random.sample(names, random.integer(1, 2)) : [];
      const kept = names.filter((name) => !removed.includes(name));
      const fresh = Array.from(
        { length: random.chance(0.15) ? random.integer(1, 2) : 0 },
        () => `${prefix}${random.integer(0, 4 * shape[kind])}`,
      );
      const again = removed.filter(() => random.chance(0.1));
      update.remove[kind] = removed;
      return [kept, [...new Set([...fresh, ...again])].filter((name) => !kept.includes(name))];
    };
    const [keptVariables, newVariables] = turnOver("variables", "v");
    const [keptConstraints, newConstraints] = turnOver("constraints", "c");
    const variables = [...keptVariables, ...newVariables];
    const constraints = [...keptConstraints, ...newConstraints];
    const some = (names, chance, most) => (random.chance(chance) ? random.sample(names, random.integer(1, most)) : []);
    const change = (kind, name, spec) => {
      const { terms } = update[kind][name] ?? {};
      update[kind][name] = { ...update[kind][name], ...spec, ...(terms && { terms: { ...terms, ...spec.terms } }) };
    };

    for (const name of newVariables) {
      update.add.variables[name] = this.variable();
      const rows = random.sample(constraints, Math.ceil((constraints.length * shape.terms) / shape.variables));
      for (const row of rows) change("constraints", row, { terms: { [name]: this.number() } });
    }
    for (const name of newConstraints) update.add.constraints[name] = this.constraint(variables);
    for (const name of some(variables, 0.5, 4)) change("variables", name, { cost: this.number() });
    for (const name of some(variables, 0.3, 2)) change("variables", name, this.bounds(shape.boxed));
    for (const name of some(constraints, 0.4, 1 + (shape.constraints >> 3)))
      change("constraints", name, this.bounds(0.2));
    for (const name of some(constraints, 0.2, 3)) change("constraints", name, { terms: this.terms(variables, 2) });
    if (shape.soft) for (const name of some(constraints, 0.3, 2)) change("constraints", name, this.penalty());
    if (random.chance(0.02)) update.sense = random.pick(["min", "max"]);
    if (random.chance(0.02)) update.offset = this.number();
    plain.apply(update);
    return update;
  }

  /** An update that grows, shrinks and changes the model, and only then goes wrong. */
  refused() {
    const { plain, shape, faults: random } = this;
    const fresh = (kind) => Array.from({ length: random.integer(0, shape[kind]) }, (_, k) => `refused${k}`);
    const [gone, ...variables] = [...plain.variables.keys(), ...fresh("variables")];
    const terms = Object.fromEntries(variables.map((name) => [name, 7]));
    const each = (names, spec) => Object.fromEntries(names.map((name) => [name, spec]));
    const [dropped, ...constraints] = plain.constraints.keys();
    const fault = random.pick([{ terms: { missing: 1 } }, { max: Number.NaN }, { penalty: -1 }, { weight: 1 }]);
    return {
      sense: random.pick(["min", "max"]),
      remove: { variables: plain.variables.has(gone) ? [gone] : [], constraints: dropped ? [dropped] : [] },
      add: {
        variables: each(
          variables.filter((name) => !plain.variables.has(name)),
          { cost: 7 },
        ),
        constraints: each([...fresh("constraints"), "last"], { terms, max: -7 }),
      },
      variables: each(variables, { cost: -7, min: 7 }),
      constraints: { ...each(constraints.slice(0, 3), { terms, min: 7 }), last: fault },
    };
  }

  private penalty() {
    const { random, shape } = this;
    return shape.soft && { penalty: random.chance(shape.soft) ? 0.5 + Math.abs(this.number()) : null };
  }

  private number() {
    return this.shape.whole ? this.random.integer(-3, 3) : Math.round(1000 * this.random.normal()) / 500;
  }

  private bounds(boxed) {
    const { random, shape } = this;
    const centre = random.chance(shape.tight) ? this.number() : 0;
    const [min, max] = [centre - Math.abs(this.number()), centre + Math.abs(this.number())];
    if (random.chance(0.005 * shape.tight)) return { min: max + 1, max };
    if (random.chance(0.3 * shape.tight)) return { min: centre, max: centre };
    if (random.chance(boxed)) return { min, max };
    return random.pick([
      { min, max: null },
      { min, max: null },
      { min: null, max },
      { min: null, max },
      { min: null, max: null },
    ]);
  }

  private terms(variables, most) {
    return Object.fromEntries(this.random.sample(variables, most).map((name) => [name, this.number()]));
  }

  private variable() {
    return { cost: this.number(), ...this.bounds(this.shape.boxed) };
  }

  private constraint(variables) {
    return { terms: this.terms(variables, this.shape.terms), ...this.bounds(0.2), ...this.penalty() };
  }
}
