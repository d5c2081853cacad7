/** A model as plain maps, sharing no code with the product, and checks of each kind of answer against it. */
import assert from "node:assert/strict";

const TOLERANCE = 1e-6;

function patch(target, { cost, min, max, terms = {} }) {
  if (cost !== undefined) target.cost = cost;
  if (min !== undefined) target.min = min ?? -Infinity;
  if (max !== undefined) target.max = max ?? Infinity;
  for (const [name, value] of Object.entries(terms)) {
    if (value === 0) target.terms.delete(name);
    else target.terms.set(name, value);
  }
  return target;
}

export class PlainModel {
  variables = new Map();
  constraints = new Map();
  sense = "min";
  offset = 0;

  constructor({ sense, offset, variables, constraints }) {
    this.apply({ sense, offset, add: { variables, constraints } });
  }

  apply({ remove, add, variables, constraints, sense, offset }) {
    for (const name of remove?.constraints ?? []) this.constraints.delete(name);
    for (const name of remove?.variables ?? []) {
      this.variables.delete(name);
      for (const { terms } of this.constraints.values()) terms.delete(name);
    }
    for (const [name, spec] of Object.entries(add?.variables ?? {})) {
      this.variables.set(name, patch({ cost: 0, min: 0, max: Infinity }, spec));
    }
    for (const [name, spec] of Object.entries(add?.constraints ?? {})) {
      this.constraints.set(name, patch({ terms: new Map(), min: -Infinity, max: Infinity }, spec));
    }
    for (const [name, spec] of Object.entries(variables ?? {})) patch(this.variables.get(name), spec);
    for (const [name, spec] of Object.entries(constraints ?? {})) patch(this.constraints.get(name), spec);
    this.sense = sense ?? this.sense;
    this.offset = offset ?? this.offset;
  }

  toMessage() {
    const constraints = [...this.constraints].map(([name, row]) => [
      name,
      { ...row, terms: Object.fromEntries(row.terms) },
    ]);
    const { sense, offset } = this;
    return {
      sense,
      offset,
      variables: Object.fromEntries(this.variables),
      constraints: Object.fromEntries(constraints),
    };
  }

  /** The named constraints and bounds alone, with no objective. */
  restrictedTo(names) {
    const part = new PlainModel({ sense: "min" });
    for (const [name, { min, max }] of this.variables) {
      const kept = names.variables.includes(name);
      part.variables.set(name, { cost: 0, min: kept ? min : -Infinity, max: kept ? max : Infinity });
    }
    for (const name of names.constraints) part.constraints.set(name, this.constraints.get(name));
    return part;
  }

  /** Checks all that a solution claims, except a conflict, which takes a solver. */
  check(solution) {
    if (solution.status === "infeasible" || solution.status === "searching") {
      assert.equal(solution.x, undefined);
      return;
    }
    const x = this.byName(this.variables, solution.x);
    this.checkFeasible(x);
    const slack = TOLERANCE * Math.max(1, Math.abs(solution.objective));
    assert.ok(Math.abs(this.offset + this.gain(x) - solution.objective) <= slack, "the objective is not that of x");
    if (solution.status === "unbounded") this.checkRay(this.byName(this.variables, solution.ray));
    if (solution.status !== "optimal") return;
    const limit = this.limitFrom(this.byName(this.constraints, solution.duals), x);
    assert.ok(Math.abs(limit - solution.objective) <= slack, `the duals prove ${limit}, not ${solution.objective}`);
  }

  private byName(lines, values) {
    assert.equal(values.length, lines.size);
    return new Map([...lines.keys()].map((name, k) => [name, values[k]]));
  }

  private gain(x) {
    return [...this.variables].reduce((sum, [name, { cost }]) => sum + cost * x.get(name), 0);
  }

  /** Each bound and constraint with its value at a vector, and the size of its largest term. */
  private *sides(vector) {
    for (const [name, bounds] of this.variables) yield [name, bounds, vector.get(name), Math.abs(vector.get(name))];
    for (const [name, row] of this.constraints) {
      const terms = [...row.terms].map(([variable, value]) => value * vector.get(variable));
      yield [name, row, terms.reduce((a, b) => a + b, 0), Math.max(0, ...terms.map(Math.abs))];
    }
  }

  private checkFeasible(x) {
    for (const [name, { min, max }, value, size] of this.sides(x)) {
      assert.ok(Math.max(min - value, value - max) <= TOLERANCE * Math.max(1, size), `x violates ${name}`);
    }
  }

  private checkRay(ray) {
    assert.ok((this.sense === "max" ? 1 : -1) * this.gain(ray) > 0, "the ray gains nothing");
    for (const [name, { min, max }, rate, size] of this.sides(ray)) {
      assert.ok(Math.abs(rate) <= 1e-8 * size || !Number.isFinite(rate > 0 ? max : min), `the ray meets ${name}`);
    }
  }

  /** The Lagrangian bound. A reduced cost that is zero to the tolerance is taken at x. */
  private limitFrom(duals, x) {
    const lean = (slope, { min, max }) => slope * (slope > 0 === (this.sense === "min") ? min : max);
    const reduced = new Map(
      [...this.variables].map(([name, { cost }]) => [name, { slope: cost, size: Math.abs(cost) }]),
    );
    let limit = this.offset;
    for (const [name, row] of this.constraints) {
      const dual = duals.get(name);
      if (dual === 0) continue;
      limit += lean(dual, row);
      for (const [variable, value] of row.terms) {
        reduced.get(variable).slope -= dual * value;
        reduced.get(variable).size += Math.abs(dual * value);
      }
    }
    for (const [name, { slope, size }] of reduced) {
      const level = Math.abs(slope) <= TOLERANCE * Math.max(1, size);
      const atBound = lean(slope, this.variables.get(name));
      limit += level && !(Math.abs(atBound - slope * x.get(name)) < 1e-9) ? slope * x.get(name) : atBound;
    }
    return limit;
  }
}
