import type { Heap } from "../../linalg/heap.js";
import { Triplets } from "../../linalg/triplets.js";
import type { Catalog } from "../../model/catalog.js";
import { hashOf } from "../../model/hash-index.js";
import { Model } from "../../model/model.js";

/** The cuts that a problem holds at once, at most. */
const MOST_CUTS = { base: 200, perColumn: 0.5 };

/** A linear inequality, terms · x ≤ max, that every whole point of interest meets. */
export interface Cut {
  columns: number[];
  values: number[];
  max: number;
  /** The model's own rows that it follows from, with the bounds of their columns. */
  sources: number[];
}

/**
 * The search's own copy of a model, which it tightens and adds cuts to. It is always minimised. Columns and rows have the
 * numbers of the model's slots; after them come two elastic columns for each soft constraint, and the cuts.
 */
export class Problem {
  readonly lp: Model;
  /** Turns the user's objective into the one that is minimised, and back. */
  readonly sign: number;
  readonly columnCount: number;
  /** No row's number reaches this. */
  readonly rowLimit: number;
  /** The columns that the user declared whole. */
  readonly integers: number[] = [];
  /** By column: whether it is whole, as declared or as the rows imply. */
  readonly isWhole: Uint8Array;
  readonly isCut: Uint8Array;
  /** By row, for those that are cuts. */
  readonly cutAt = new Map<number, Cut>();
  /** By row: whether a deduction has rested on it. If there is no whole point, those rows are a conflict. */
  readonly isUsed: Uint8Array;
  /** By soft constraint: the column that makes up for its shortage. The next one takes its surplus. */
  readonly shortageOf = new Map<number, number>();
  /** If positive, the objective of every whole point is `lp.offset` plus a multiple of this. */
  objectiveStep = 0;

  constructor(
    readonly model: Model,
    readonly heap: Heap,
  ) {
    const { variables, constraints } = model;
    this.lp = new Model({ sense: "min" }, undefined, heap);
    this.sign = model.sense === "max" ? -1 : 1;
    this.columnCount = variables.slotCount + 2 * model.softCount;
    this.rowLimit = constraints.slotCount + MOST_CUTS.base + Math.ceil(MOST_CUTS.perColumn * this.columnCount);
    this.isWhole = new Uint8Array(this.columnCount);
    this.isCut = new Uint8Array(this.rowLimit);
    this.isUsed = new Uint8Array(this.rowLimit);
    this.lp.offset = this.sign * model.offset;
    this.copyColumns();
    this.copyRows();
  }

  /** Takes as many as there is room for. */
  addCuts(cuts: readonly Cut[]): void {
    const { constraints, matrix } = this.lp;
    const rows = addSlots(constraints, Math.min(cuts.length, this.rowLimit - constraints.count));
    matrix.ensureSize(constraints.slotCount, this.columnCount);
    rows.forEach((row, k) => {
      const { columns, values, max } = cuts[k];
      matrix.rows.reserve(row, columns.length);
      for (let at = 0; at < columns.length; at++) matrix.insert(row, columns[at], values[at]);
      constraints.max[row] = max;
      this.isCut[row] = 1;
      this.cutAt.set(row, cuts[k]);
      for (const source of cuts[k].sources) this.isUsed[source] = 1;
    });
  }

  removeRows(rows: readonly number[]): void {
    for (const row of rows) {
      this.lp.matrix.clearRow(row);
      this.cutAt.delete(row);
    }
    this.lp.constraints.exchange(rows, [], []);
  }

  private copyColumns(): void {
    const { nameAt, min, max, cost, integer, slotCount } = this.model.variables;
    const { variables } = this.lp;
    addSlots(variables, this.columnCount);
    variables.min.fill(0);
    for (let j = 0; j < slotCount; j++) {
      const isEmpty = nameAt[j] === undefined;
      variables.min[j] = isEmpty ? 0 : min[j];
      variables.max[j] = isEmpty ? 0 : max[j];
      variables.setCost(j, this.sign * cost[j]);
      if (isEmpty || !integer[j]) continue;
      this.integers.push(j);
      this.isWhole[j] = 1;
      variables.min[j] = Math.ceil(min[j] - WHOLE_BOUND);
      variables.max[j] = Math.floor(max[j] + WHOLE_BOUND);
    }
  }

  private copyRows(): void {
    const { model, lp, shortageOf } = this;
    const { min, max, cost: penalty, slotCount } = model.constraints;
    const { start, end, index, value } = model.matrix.rows;
    const entries = new Triplets();
    entries.reserve(model.matrix.entryCount);
    addSlots(lp.constraints, slotCount);
    for (let row = 0; row < slotCount; row++) {
      lp.constraints.min[row] = min[row];
      lp.constraints.max[row] = max[row];
      for (let at = start[row]; at < end[row]; at++) entries.push(row, index[at], value[at]);
      if (penalty[row] === 0) continue;
      const shortage = model.variables.slotCount + 2 * shortageOf.size;
      shortageOf.set(row, shortage);
      for (const column of [shortage, shortage + 1]) {
        lp.variables.setCost(column, penalty[row]);
        entries.push(row, column, column === shortage ? 1 : -1);
      }
    }
    lp.matrix.ensureSize(slotCount, this.columnCount);
    lp.matrix.insertRows(entries);
  }
}

/** A bound this near a whole number is taken for it: 0.3 / 0.1 is not quite 3. */
export const WHOLE_BOUND = 1e-9;

/** A catalog wants names. Each slot is called by its number, and these are made once. */
const NAMES: string[] = [];
const HASHES: number[] = [];

function addSlots(catalog: Catalog, count: number): number[] {
  const slots: number[] = [];
  for (let k = 0; k < count; k++) slots.push(catalog.spareSlot(k));
  for (let slot = NAMES.length; slot < catalog.slotCount + count; slot++) {
    NAMES.push(String(slot));
    HASHES.push(hashOf(NAMES[slot]));
  }
  catalog.exchange(
    [],
    slots.map((slot) => NAMES[slot]),
    slots.map((slot) => HASHES[slot]),
  );
  return slots;
}
