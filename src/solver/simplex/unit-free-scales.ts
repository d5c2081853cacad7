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

/** The variables that are being scaled, or the constraints that have a term in them, numbered from 0. */
class Nodes {
  /** NaN while it has none. */
  readonly scale: Float64Array;
  readonly bound: Float64Array;
  /** The neighbours of node k are from `start[k]` up to `start[k + 1]`. */
  readonly start: Int32Array;
  /** The sum and count of its entries. A constraint's include the scaled ones in variables that are not being scaled. */
  readonly entrySum: Float64Array;
  readonly entryCount: Int32Array;
  readonly isFixed: Uint8Array;
  readonly isReached: Uint8Array;

  constructor(
    readonly slots: readonly number[],
    catalog: Catalog,
    readonly neighbour: Int32Array,
  ) {
    const { length } = slots;
    this.scale = new Float64Array(length).fill(Number.NaN);
    this.bound = new Float64Array(length);
    for (let k = 0; k < length; k++) this.bound[k] = Math.log2(boundSize(catalog, slots[k]));
    this.start = new Int32Array(length + 1);
    this.entrySum = new Float64Array(length);
    this.entryCount = new Int32Array(length);
    this.isFixed = new Uint8Array(length);
    this.isReached = new Uint8Array(length);
  }

  /** Centres the entries of each node that is not fixed. Returns the most that a scale has moved. */
  centre(nodes: readonly number[], crossingScale: Float64Array): number {
    const { start, neighbour, scale } = this;
    let most = 0;
    for (const node of nodes) {
      if (this.isFixed[node]) continue;
      let sum = this.entrySum[node];
      for (let at = start[node], end = start[node + 1]; at < end; at++) sum += crossingScale[neighbour[at]];
      const centred = -sum / this.entryCount[node];
      most = Math.max(most, Math.abs(centred - scale[node]));
      scale[node] = centred;
    }
    return most;
  }

  /** Adds a node's neighbours that have not been reached yet to a list. */
  reachFrom(node: number, { isReached }: Nodes, reached: number[]): void {
    for (let at = this.start[node]; at < this.start[node + 1]; at++) {
      if (!isReached[this.neighbour[at]]) reached.push(this.neighbour[at]);
      isReached[this.neighbour[at]] = 1;
    }
  }
}

interface Graph {
  columns: Nodes;
  rows: Nodes;
  /** Beside the columns' neighbours. */
  entries: Float32Array;
}

/** Variables and constraints that are joined by their terms. */
interface Component {
  columns: number[];
  rows: number[];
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
  if (slots.length === 0) return;
  const graph = graphOf(model, slots);
  const { columns, rows } = graph;
  tieToOthers(model, graph, scales, fixedScaleOf);
  for (const component of componentsOf(graph)) {
    const isTied = component.rows.some((row) => !Number.isNaN(rows.scale[row]));
    seed(graph, component, model);
    for (let sweep = 0; sweep < MOST_SWEEPS && component.rows.length > 0; sweep++) {
      rows.centre(component.rows, columns.scale);
      if (!(columns.centre(component.columns, rows.scale) > SETTLED)) break;
    }
    const most = isTied ? MOST_PULL : Infinity;
    const shift = Math.max(-most, Math.min(most, usualValueOf(graph, component) - USUAL_VALUE));
    for (const column of component.columns)
      scales[slots[column]] = nearestPowerOfTwo(2 ** (columns.scale[column] + shift));
  }
}

function graphOf({ matrix, variables, constraints }: Model, slots: readonly number[]): Graph {
  const { start, end, index, value } = matrix.columns;
  const total = slots.reduce((sum, slot) => sum + end[slot] - start[slot], 0);
  const columns = new Nodes(slots, variables, new Int32Array(total));
  const entries = new Float32Array(total);
  const rowOf = new Map<number, number>();
  for (let column = 0, to = 0; column < slots.length; column++) {
    for (let at = start[slots[column]]; at < end[slots[column]]; at++, to++) {
      const row = rowOf.get(index[at]);
      columns.neighbour[to] = row ?? rowOf.size;
      if (row === undefined) rowOf.set(index[at], rowOf.size);
      entries[to] = Math.log2(Math.abs(value[at]));
      columns.entrySum[column] += entries[to];
    }
    columns.entryCount[column] = to - columns.start[column];
    columns.start[column + 1] = to;
  }
  const rows = new Nodes([...rowOf.keys()], constraints, new Int32Array(total));
  for (let at = 0; at < total; at++) rows.start[columns.neighbour[at] + 1]++;
  for (let row = 0; row < rowOf.size; row++) rows.start[row + 1] += rows.start[row];
  for (let column = 0; column < slots.length; column++) {
    for (let at = columns.start[column]; at < columns.start[column + 1]; at++) {
      const row = columns.neighbour[at];
      rows.neighbour[rows.start[row] + rows.entryCount[row]++] = column;
      rows.entrySum[row] += entries[at];
    }
  }
  return { columns, rows, entries };
}

/** Gives a first scale to the rows that have a fixed one, or terms in variables that are not being scaled. */
function tieToOthers(
  { matrix }: Model,
  { columns, rows }: Graph,
  scales: Float64Array,
  fixedScaleOf: (constraint: number) => number,
): void {
  const { start, end, index, value } = matrix.rows;
  let isOpen: Set<number> | undefined;
  rows.slots.forEach((constraint, row) => {
    const fixed = fixedScaleOf(constraint);
    const others = matrix.rows.length(constraint) - rows.entryCount[row];
    if (fixed > 0) {
      rows.scale[row] = Math.log2(fixed);
      rows.isFixed[row] = 1;
    } else if (others > 0) {
      isOpen ??= new Set(columns.slots);
      let sum = 0;
      for (let at = start[constraint]; at < end[constraint]; at++)
        if (!isOpen.has(index[at])) sum += Math.log2(Math.abs(value[at]) * scales[index[at]]);
      rows.scale[row] = -sum / others;
      rows.entrySum[row] += sum;
      rows.entryCount[row] += others;
    }
  });
}

function* componentsOf({ columns, rows }: Graph): Generator<Component> {
  for (let first = 0; first < columns.slots.length; first++) {
    if (columns.isReached[first]) continue;
    columns.isReached[first] = 1;
    const component: Component = { columns: [first], rows: [] };
    let nextRow = 0;
    for (const column of component.columns) {
      columns.reachFrom(column, rows, component.rows);
      while (nextRow < component.rows.length) rows.reachFrom(component.rows[nextRow++], columns, component.columns);
    }
    yield component;
  }
}

/** Gives each variable a first scale: from its bounds, or else from its neighbours. Where there are no bounds, a cost will do. */
function seed(graph: Graph, component: Component, { variables }: Model): void {
  const { columns, rows, entries } = graph;
  for (const row of component.rows)
    if (Number.isNaN(rows.scale[row]) && rows.bound[row] < Infinity) rows.scale[row] = USUAL_VALUE - rows.bound[row];
  // A bound that stands for "practically none" must not count, so the smaller size wins.
  for (const column of component.columns) {
    const fromRows = scaleFromRows(graph, column);
    const own = columns.bound[column] < Infinity ? columns.bound[column] - USUAL_VALUE : Number.NaN;
    columns.scale[column] = Number.isNaN(own) || fromRows < own ? fromRows : own;
  }
  const seeded = component.columns.filter((column) => !Number.isNaN(columns.scale[column]));
  if (seeded.length === 0) {
    const costOf = (column: number): number => variables.cost[columns.slots[column]];
    const first = component.columns.find(costOf) ?? component.columns[0];
    columns.scale[first] = -Math.log2(Math.abs(costOf(first)) || 1);
    seeded.push(first);
  }
  for (const from of seeded) {
    for (let at = columns.start[from]; at < columns.start[from + 1]; at++) {
      const row = columns.neighbour[at];
      if (!Number.isNaN(rows.scale[row])) continue;
      rows.scale[row] = -entries[at] - columns.scale[from];
      for (let inRow = rows.start[row]; inRow < rows.start[row + 1]; inRow++) {
        const column = rows.neighbour[inRow];
        if (!Number.isNaN(columns.scale[column])) continue;
        columns.scale[column] = scaleFromRows(graph, column);
        seeded.push(column);
      }
    }
  }
}

/** The scale that centres a column's entries in the rows that have a scale, or NaN. */
function scaleFromRows({ columns, rows, entries }: Graph, column: number): number {
  let sum = 0;
  let count = 0;
  for (let at = columns.start[column]; at < columns.start[column + 1]; at++) {
    const scale = rows.scale[columns.neighbour[at]];
    if (Number.isNaN(scale)) continue;
    sum += entries[at] + scale;
    count++;
  }
  return -sum / count;
}

/** The size of the smaller scaled values, going by the bounds. Those of constraints are less often mere placeholders. */
function usualValueOf({ columns, rows }: Graph, component: Component): number {
  const ofRows = component.rows.map((row) => rows.bound[row] + rows.scale[row]);
  const ofColumns = component.columns.map((column) => columns.bound[column] - columns.scale[column]);
  const size = Math.min(quantile(ofRows.concat(ofColumns), 0.25), quantile(ofRows, 0.5));
  return size < Infinity ? size : USUAL_VALUE;
}

/** Among the finite values, or Infinity if there are none. */
function quantile(values: number[], share: number): number {
  const sorted = new Float64Array(values.filter(Number.isFinite)).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? Infinity;
}
