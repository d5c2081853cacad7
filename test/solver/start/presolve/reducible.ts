import { Random } from "../../../../src/scenarios/random.js";

/**
 * A model around a feasible point, full of what presolve looks for: singletons, doubletons, fixed and free variables, forcing
 * rows, and multiples of rows and columns. With `wild`, some have no optimum. `decades` spreads the units of each line.
 */
export function reducibleModel(seed, { rows = 8, wild = true, decades = 0, soft = false } = {}) {
  const random = new Random(seed);
  const pick = (list) => list[random.integer(0, list.length - 1)];
  const entry = () => pick([-3, -2, -1, -1, 1, 1, 2, 0.5]);
  const columns = [];
  const addColumn = () => {
    const at = random.integer(-2, 3);
    const min = random.chance(rows > 100 ? 0.06 : 0.25) ? -Infinity : at - pick([0, 0, 1, 4]);
    const max = random.chance(0.5) ? Infinity : at + pick([0, 1, 2, 5]);
    columns.push({ at, min, max, cost: 0 });
    return columns.length - 1;
  };
  for (let j = 0; j < rows; j++) addColumn();
  const lines = [];
  for (let i = 0; i < rows; i++) {
    const terms = new Map();
    if (i > 0 && random.chance(0.15)) {
      const ratio = entry();
      for (const [j, value] of pick(lines)) terms.set(j, ratio * value);
    } else {
      for (let k = pick([1, 2, 2, 3, 3, 4]); k > 0; k--) terms.set((i + random.integer(0, 6)) % rows, entry());
      if (random.chance(0.3)) terms.set(addColumn(), entry());
    }
    lines.push(terms);
  }
  const copies = Array.from({ length: rows >> 2 }, () => [random.integer(0, rows - 1), addColumn(), entry()]);
  for (const [j, copy, ratio] of copies)
    for (const terms of lines) if (terms.has(j)) terms.set(copy, ratio * terms.get(j));

  // Costs that some multipliers price out keep the model bounded.
  const bounds = lines.map((terms) => {
    const activity = [...terms].reduce((sum, [j, value]) => sum + value * columns[j].at, 0);
    const at = activity + (wild && random.chance(0.06) ? 5 * entry() : 0);
    const [below, above] = pick([
      [0, 0],
      [0, 0],
      [0, Infinity],
      [2, Infinity],
      [Infinity, 0],
      [Infinity, 3],
      [1, 2],
    ]);
    const multiplier = random.integer(above < Infinity ? -2 : 0, below < Infinity ? 2 : 0);
    for (const [j, value] of terms) columns[j].cost += multiplier * value;
    return { min: at - below, max: at + above };
  });
  for (const column of columns) {
    const isWild = wild && random.chance(0.05);
    column.cost += random.integer(isWild || column.max < Infinity ? -2 : 0, isWild || column.min > -Infinity ? 2 : 0);
  }

  const unit = () => 10 ** random.between(-decades, decades);
  const units = columns.map(unit);
  const sign = pick([1, -1]);
  const variable = ({ min, max, cost }, j) => [
    `x${j}`,
    { min: min / units[j], max: max / units[j], cost: sign * cost * units[j] },
  ];
  const constraint = (terms, i) => {
    const scale = unit();
    const named = Object.fromEntries([...terms].map(([j, value]) => [`x${j}`, value * units[j] * scale]));
    const penalty = soft && random.chance(0.3) ? random.integer(2, 4) / scale : undefined;
    return [`c${i}`, { terms: named, min: bounds[i].min * scale, max: bounds[i].max * scale, penalty }];
  };
  return {
    sense: sign > 0 ? "min" : "max",
    offset: 7,
    variables: Object.fromEntries(columns.map(variable)),
    constraints: Object.fromEntries(lines.map(constraint)),
  };
}
