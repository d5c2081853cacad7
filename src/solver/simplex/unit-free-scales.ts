/**
 * Scales that do not depend on the units that a model is written in. The usual passes start from the user's units and
 * cannot forget them: they leave the size of the values open, and it is the values that the tolerances apply to. These start
 * from the bounds, which change with the units just as the scales should, and then even out the entries by least squares
 * on their logarithms (Curtis and Reid 1972). All the numbers in here are such logarithms, to base 2.
 */
import type { Catalog } from "../../model/catalog.js";
import type { Model } from "../../model/model.js";
import { nearestPowerOfTwo } from "./scaling.js";

/** Where the smaller values end up: far above the tolerance, while the larger ones' rounding stays below it. */
const USUAL_VALUE = 7;
/** The sweeps end early once no scale moves by more than `SETTLED`. */
const MOST_SWEEPS = 16;
const SETTLED = 0.1;
/** Scales that follow from older ones are pulled this far towards the usual value, or a rolling plan's would wander off. */
const MOST_PULL = 1;

/** The size of the smaller of a slot's bounds that are neither missing nor zero, or Infinity. */
export function boundSize({ min, max }: Catalog, slot: number): number {
  return Math.min(Math.abs(min[slot]) || Infinity, Math.abs(max[slot]) || Infinity);
}

/** A constraint with a term in some of the variables that are being scaled. */
interface Row {
  /** Its scale, or NaN while it has none. */
  scale: number;
  readonly isFixed: boolean;
  readonly bound: number;
  readonly columns: Column[];
  /** Its scaled entries in the variables that are not being scaled. */
  othersSum: number;
  othersCount: number;
  sum: number;
  isReached: boolean;
}

interface Column {
  readonly slot: number;
  scale: number;
  readonly bound: number;
  readonly rows: Row[];
  readonly entries: number[];
  isReached: boolean;
}

/** Variables and constraints that are joined by their terms. */
interface Component {
  columns: Column[];
  rows: Row[];
}

/**
 * Writes the scales of the given variables. The other variables keep theirs, and so does a constraint for which
 * `fixedScaleOf` gives one that is not 0.
 */
export function writeUnitFreeScales(
  model: Model,
  slots: readonly number[],
  scales: Float64Array,
  fixedScaleOf: (constraint: number) => number = () => 0,
): void {
  for (const component of componentsOf(readColumns(model, slots, scales, fixedScaleOf))) {
    const isTied = component.rows.some((row) => row.isFixed || row.othersCount > 0);
    seed(component, model);
    for (let sweep = 0; sweep < MOST_SWEEPS && evenOut(component) > SETTLED; sweep++);
    const most = isTied ? MOST_PULL : Infinity;
    const shift = Math.max(-most, Math.min(most, usualValueOf(component) - USUAL_VALUE));
    for (const { slot, scale } of component.columns) scales[slot] = nearestPowerOfTwo(2 ** (scale + shift));
  }
}

function readColumns(
  { matrix, variables, constraints }: Model,
  slots: readonly number[],
  scales: Float64Array,
  fixedScaleOf: (constraint: number) => number,
): Column[] {
  const isOpen = new Set(slots);
  const rows = new Map<number, Row>();
  const readRow = (constraint: number): Row => {
    const fixed = fixedScaleOf(constraint);
    const bound = Math.log2(boundSize(constraints, constraint));
    const scale = fixed > 0 ? Math.log2(fixed) : Number.NaN;
    const row = {
      scale,
      isFixed: fixed > 0,
      bound,
      columns: [],
      othersSum: 0,
      othersCount: 0,
      sum: 0,
      isReached: false,
    };
    const { start, end, index, value } = matrix.rows;
    for (let at = start[constraint]; at < end[constraint] && !row.isFixed; at++) {
      if (isOpen.has(index[at])) continue;
      row.othersSum += Math.log2(Math.abs(value[at]) * scales[index[at]]);
      row.othersCount++;
    }
    rows.set(constraint, row);
    return row;
  };
  const { start, end, index, value } = matrix.columns;
  return slots.map((slot) => {
    const bound = Math.log2(boundSize(variables, slot));
    const column: Column = { slot, scale: Number.NaN, bound, rows: [], entries: [], isReached: false };
    for (let at = start[slot]; at < end[slot]; at++) {
      const row = rows.get(index[at]) ?? readRow(index[at]);
      row.columns.push(column);
      column.rows.push(row);
      column.entries.push(Math.log2(Math.abs(value[at])));
    }
    return column;
  });
}

function* componentsOf(all: Column[]): Generator<Component> {
  for (const first of all) {
    if (first.isReached) continue;
    first.isReached = true;
    const component: Component = { columns: [first], rows: [] };
    for (const { rows } of component.columns) {
      for (const row of rows) {
        if (row.isReached) continue;
        row.isReached = true;
        component.rows.push(row);
        for (const column of row.columns) {
          if (!column.isReached) component.columns.push(column);
          column.isReached = true;
        }
      }
    }
    yield component;
  }
}

/** Gives each variable a first scale: from its bounds, or else from its neighbours. Where there are no bounds, a cost will do. */
function seed({ columns, rows }: Component, { variables }: Model): void {
  for (const row of rows) {
    if (row.isFixed) continue;
    if (row.othersCount > 0) row.scale = -row.othersSum / row.othersCount;
    else if (row.bound < Infinity) row.scale = USUAL_VALUE - row.bound;
  }
  // A bound that stands for "practically none" must not count, so the smaller size wins.
  for (const column of columns) {
    const fromRows = scaleFromRows(column);
    const own = column.bound < Infinity ? column.bound - USUAL_VALUE : Number.NaN;
    column.scale = Number.isNaN(own) || fromRows < own ? fromRows : own;
  }
  const seeded = columns.filter(({ scale }) => !Number.isNaN(scale));
  if (seeded.length === 0) {
    const first = columns.find(({ slot }) => variables.cost[slot] !== 0) ?? columns[0];
    first.scale = -Math.log2(Math.abs(variables.cost[first.slot]) || 1);
    seeded.push(first);
  }
  for (const from of seeded) {
    from.rows.forEach((row, k) => {
      if (!Number.isNaN(row.scale)) return;
      row.scale = -from.entries[k] - from.scale;
      for (const column of row.columns) {
        if (!Number.isNaN(column.scale)) continue;
        column.scale = scaleFromRows(column);
        seeded.push(column);
      }
    });
  }
}

/** The scale that centres a column's entries in the rows that have a scale, or NaN. */
function scaleFromRows({ rows, entries }: Column): number {
  let sum = 0;
  let count = 0;
  for (let k = 0; k < rows.length; k++) {
    if (Number.isNaN(rows[k].scale)) continue;
    sum += entries[k] + rows[k].scale;
    count++;
  }
  return -sum / count;
}

/** Centres the entries of each row, then of each column. Returns the most that a column's scale has moved. */
function evenOut({ columns, rows }: Component): number {
  if (rows.length === 0) return 0;
  for (const row of rows) row.sum = row.othersSum;
  for (const column of columns)
    for (let k = 0; k < column.rows.length; k++) column.rows[k].sum += column.entries[k] + column.scale;
  for (const row of rows) if (!row.isFixed) row.scale = -row.sum / (row.columns.length + row.othersCount);
  let most = 0;
  for (const column of columns) {
    const scale = scaleFromRows(column);
    most = Math.max(most, Math.abs(scale - column.scale));
    column.scale = scale;
  }
  return most;
}

/** The size of the smaller scaled values, going by the bounds. Those of constraints are less often mere placeholders. */
function usualValueOf({ columns, rows }: Component): number {
  const ofRows = rows.map(({ bound, scale }) => bound + scale);
  const ofColumns = columns.map(({ bound, scale }) => bound - scale);
  const size = Math.min(quantile([...ofRows, ...ofColumns], 0.25), quantile(ofRows, 0.5));
  return size < Infinity ? size : USUAL_VALUE;
}

/** Among the finite values, or Infinity if there are none. */
function quantile(values: number[], share: number): number {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? Infinity;
}
