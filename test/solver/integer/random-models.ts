/** Small random models with whole numbers, their edits, and two second opinions: enumeration and HiGHS. */
import loadHighs from "highs";
import { Random } from "../../../src/scenarios/random.js";
import { highsAnswer } from "../../support/oracle.js";
import { PlainModel } from "../../support/plain-model.js";

const highs = await loadHighs();
const { modelStatus, objectiveSense, variableType } = highs.constants;

/** `LPTRACK_SEEDS=20` runs twenty times as many. */
export const SEEDS = Number(process.env.LPTRACK_SEEDS ?? 1);

/** A `PlainModel` that knows which variables are whole. */
export class WholeModel extends PlainModel {
  constructor(message) {
    super(message);
    this.noteWhole(message.variables);
  }

  edit(update) {
    this.apply(update);
    this.noteWhole(update.add?.variables);
    this.noteWhole(update.variables);
  }

  noteWhole(specs = {}) {
    for (const [name, { integer }] of Object.entries(specs))
      if (integer !== undefined) this.variables.get(name).integer = integer;
  }

  /** The linear program with the whole variables at these values, by position. */
  fixedAt(x) {
    const fixed = new PlainModel(this.toMessage());
    [...this.variables].forEach(([name, { integer }], k) => {
      if (integer) Object.assign(fixed.variables.get(name), { min: x[k], max: x[k] });
    });
    return fixed;
  }

  /** The named constraints and bounds alone. */
  restrictedTo(names) {
    const part = new WholeModel(super.restrictedTo(names).toMessage());
    for (const [name, { integer }] of this.variables) part.variables.get(name).integer = integer;
    return part;
  }
}

/** The best of all whole points, for a model whose whole variables all have bounds. */
export function enumerate(model) {
  const specs = [...model.variables.values()];
  const names = [...model.variables.keys()];
  const sign = model.sense === "max" ? -1 : 1;
  const isPure = specs.every(({ integer }) => integer);
  const x = specs.map(() => 0);
  const pureValue = () => {
    let value = specs.reduce((sum, { cost }, k) => sum + cost * x[k], model.offset);
    for (const { terms, min, max, penalty } of model.constraints.values()) {
      const sum = [...terms].reduce((sum, [name, a]) => sum + a * x[names.indexOf(name)], 0);
      const miss = Math.max(0, min - sum, sum - max);
      if (min > max || (miss > 1e-9 && !penalty)) return "infeasible";
      value += sign * miss * (penalty ?? 0);
    }
    return value;
  };
  let best = Infinity;
  const visit = (k) => {
    if (k === specs.length) {
      const value = isPure ? pureValue() : highsAnswer(model.fixedAt(x));
      if (value !== "infeasible") best = Math.min(best, value === "unbounded" ? -Infinity : sign * value);
    } else if (!specs[k].integer) visit(k + 1);
    else for (x[k] = Math.ceil(specs[k].min); x[k] <= specs[k].max; x[k]++) visit(k + 1);
  };
  visit(0);
  return best === Infinity ? "infeasible" : best === -Infinity ? "unbounded" : sign * best;
}

/** HiGHS's optimum at no gap, "infeasible" or "unbounded". */
export function highsWhole(model, withCosts = true) {
  const plain = model.withSlacks();
  const columns = [...plain.variables].map(([name, spec]) => ({
    ...spec,
    integer: model.variables.get(name)?.integer,
  }));
  columns.push({ cost: 0, min: 0, max: 0 });
  for (const column of columns)
    if (column.integer) Object.assign(column, { min: Math.ceil(column.min), max: Math.floor(column.max) });
  const rows = [...plain.constraints.values()];
  if ([...columns, ...rows].some(({ min, max }) => min > max)) return "infeasible";
  const names = [...plain.variables.keys()];
  const starts = [0];
  for (const { terms } of rows) starts.push(starts.at(-1) + terms.size);
  const size = { numCols: columns.length, numRows: rows.length };
  const solver = highs.createModel();
  try {
    const exact = { mip_rel_gap: 0, mip_abs_gap: 0, mip_feasibility_tolerance: 1e-8 };
    solver.options.set({ output_flag: false, presolve: "off", mip_heuristic_run_feasibility_jump: false, ...exact });
    solver.passModel({
      ...size,
      sense: model.sense === "max" ? objectiveSense.maximize : objectiveSense.minimize,
      offset: model.offset,
      colCost: columns.map(({ cost }) => (withCosts ? cost : 0)),
      colLower: columns.map(({ min }) => min),
      colUpper: columns.map(({ max }) => max),
      rowLower: rows.map(({ min }) => min),
      rowUpper: rows.map(({ max }) => max),
      integrality: columns.map(({ integer }) => (integer ? variableType.integer : variableType.continuous)),
      matrix: {
        ...size,
        format: "csr",
        starts,
        indices: rows.flatMap(({ terms }) => [...terms.keys()].map((name) => names.indexOf(name))),
        values: rows.flatMap(({ terms }) => [...terms.values()]),
      },
    });
    solver.raw.run();
    const status = solver.getModelStatus();
    if (status === modelStatus.optimal) return solver.getObjectiveValue();
    if (status === modelStatus.infeasible || !withCosts) return "infeasible";
    return highsWhole(model, false) === "infeasible" ? "infeasible" : "unbounded";
  } finally {
    solver.dispose();
  }
}

/**
 * A model and an edit of it for each call of `next`. Rows are placed around a hidden whole point, so most versions are
 * feasible. `shape` has the numbers of variables and constraints, and the shares that are `continuous`, `open` and `soft`.
 */
export function randomEdits(seed, { variables, constraints, continuous = 0, open = 0, soft = 0, widest = 3 }) {
  const random = new Random(seed);
  const hidden = new Map();
  let serial = 0;
  const grain = random.pick([1, 1, 10, 100]);
  const number = (low, high) => random.integer(low * grain, high * grain) / grain;
  const variable = (name) => {
    const integer = !random.chance(continuous);
    const min = random.chance(0.2) ? -random.integer(1, 2) : 0;
    const max = min + (random.chance(0.6) && integer ? 1 : random.integer(1, widest));
    hidden.set(name, integer ? random.integer(min, max) : random.between(min, max));
    const cost = random.chance(0.2) ? 0 : number(-9, 9);
    if (integer) return { integer, cost, min, max: max + (random.chance(0.1) ? 0.5 : 0) };
    return { cost, min: random.chance(open / 2) ? null : min, max: random.chance(open) ? null : max };
  };
  const around = (terms) => {
    const value = Object.entries(terms).reduce((sum, [name, a]) => sum + a * hidden.get(name), 0);
    const near = Math.round(value * grain) / grain;
    const kind = random.between(0, 1);
    if (kind < 0.12) return { min: near, max: near };
    const [min, max] = [near - number(0, 3) + 0.25, near + number(0, 3) - 0.25];
    return kind < 0.2 ? { min: min - 0.5, max: max + 0.5 } : kind < 0.6 ? { min, max: null } : { min: null, max };
  };
  const constraint = () => {
    const names = random.sample([...hidden.keys()], random.chance(0.3) ? 2 : random.integer(2, 9));
    const terms = Object.fromEntries(names.map((name) => [name, (random.chance(0.3) ? -1 : 1) * number(1, 9)]));
    return { terms, ...around(terms), ...(random.chance(soft) && { penalty: number(1, 5) }) };
  };
  const named = (count, prefix, make) =>
    Object.fromEntries(Array.from({ length: count }, () => `${prefix}${serial++}`).map((name) => [name, make(name)]));
  const message = { sense: random.pick(["min", "max"]), gap: 0, variables: named(variables, "x", variable) };
  message.constraints = named(constraints, "r", constraint);
  const model = new WholeModel(message);

  const edits = [
    (column) => ({ variables: { [column]: { cost: number(-9, 9) } } }),
    (column) => ({ variables: { [column]: { integer: false, ...variable(column) } } }),
    (column, row) => ({ constraints: { [row]: { terms: { [column]: number(-5, 5) } } } }),
    (_, row) => ({ constraints: { [row]: around(Object.fromEntries(model.constraints.get(row).terms)) } }),
    (_, row) => ({ remove: { constraints: [row] }, add: { constraints: named(1, "r", constraint) } }),
    (column) => {
      hidden.delete(column);
      return { remove: { variables: [column] }, add: { variables: named(1, "x", variable) } };
    },
    () => ({ sense: random.pick(["min", "max"]), offset: number(-9, 9) }),
    () => ({
      constraints: Object.fromEntries(
        [...model.constraints].map(([name, { terms }]) => [name, around(Object.fromEntries(terms))]),
      ),
    }),
  ];
  const next = () => {
    const update = random.pick(edits)(random.pick([...hidden.keys()]), random.pick([...model.constraints.keys()]));
    model.edit(update);
    return update;
  };
  return { message, model, next };
}

/** The same model with each continuous variable and each constraint in a unit of its own, a power of ten. */
export function inOtherUnits(model, seed, widest) {
  const random = new Random(seed);
  const unit = () => 10 ** random.integer(-widest, widest);
  const units = new Map([...model.variables].map(([name, { integer }]) => [name, integer ? 1 : unit()]));
  const variables = [...model.variables].map(([name, { cost, min, max, integer }]) => {
    const size = units.get(name);
    return [name, { cost: cost / size, min: min * size, max: max * size, integer }];
  });
  const constraints = [...model.constraints].map(([name, { terms, min, max, penalty }]) => {
    const size = unit();
    const scaled = Object.fromEntries([...terms].map(([variable, a]) => [variable, (a * size) / units.get(variable)]));
    return [name, { terms: scaled, min: min * size, max: max * size, ...(penalty && { penalty: penalty / size }) }];
  });
  const { sense, offset } = model;
  return {
    sense,
    offset,
    gap: 0,
    variables: Object.fromEntries(variables),
    constraints: Object.fromEntries(constraints),
  };
}
