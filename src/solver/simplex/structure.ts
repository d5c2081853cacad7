import { eachInSlices } from "../../linalg/slices.js";
import { PackedVector } from "../../linalg/sparse-vector.js";
import { assert } from "../../model/assert.js";
import type { Column, Row, Slot } from "../../model/indices.js";
import { Coefficients } from "./coefficients.js";
import { IMMOBILE, type Vertex } from "./vertex.js";

/** Adds and removes rows and columns under a vertex, keeping its point, active faces and factors. */
export class Structure {
  readonly coefficients: Coefficients;
  private readonly retiredColumns: number[] = [];
  private readonly retiredRows: number[] = [];
  private readonly basicEntries: PackedVector;

  constructor(private readonly vertex: Vertex) {
    this.coefficients = new Coefficients(vertex);
    this.basicEntries = new PackedVector(vertex.lp.heap);
  }

  /** The new column rests on the bound nearest to zero, or at zero if it has none. */
  addVariable(variable: Slot): void {
    const { vertex } = this;
    const column = vertex.lp.addVariable(variable);
    this.initialize(column);
    const min = vertex.min[column];
    const max = vertex.max[column];
    const nearest = Math.abs(min) <= Math.abs(max) ? min : max;
    vertex.basis.setNonbasic(column);
    vertex.rest(column, vertex.restingValue(nearest, 0));
  }

  /** The new row's slack is basic, which leaves the point and every multiplier as they were. */
  addConstraint(constraint: Slot): void {
    const { vertex, basicEntries } = this;
    const { lp, basis } = vertex;
    const row = lp.addConstraint(constraint);
    this.takeRow(row);
    if (basis.stale) return;

    const { start, end, index, value } = lp.matrix.rows;
    basicEntries.count = 0;
    for (let at = start[row], stop = end[row]; at < stop; at++) {
      const position = basis.position[index[at]];
      if (position < 0 || position === row) continue;
      basicEntries.index[basicEntries.count] = position;
      basicEntries.value[basicEntries.count++] = value[at];
    }
    if (!basis.factors.addRow(row, basicEntries) || basis.factors.isFull) vertex.invalidate("added-rows");
  }

  *addAllConstraints(): Generator<void, void> {
    const { lp } = this.vertex;
    yield* lp.addAllConstraints();
    yield* eachInSlices(lp.rowCount, (row) => this.takeRow(row));
  }

  /** Gives a row the elastic columns that its constraint's penalty calls for, or takes them away. */
  takePenalty(row: Row): void {
    const { vertex } = this;
    const { lp } = vertex;
    if (lp.model.constraints.cost[lp.constraintAt[row]] === 0) {
      this.removeElastics(row);
      return;
    }
    const isNew = lp.shortage[row] < 0;
    if (isNew) {
      lp.shortage[row] = lp.addElastic(row, 1);
      lp.surplus[row] = lp.addElastic(row, -1);
    }
    lp.readPenalty(row);
    for (const column of [lp.shortage[row], lp.surplus[row]]) {
      if (!isNew) {
        vertex.shifted.add(column);
        continue;
      }
      this.initialize(column);
      vertex.basis.setNonbasic(column);
      vertex.noteEntryChange(row, column, column === lp.shortage[row] ? 1 : -1);
      vertex.rest(column, 0);
    }
  }

  /** A basic column stays, fixed at zero, until a step has taken it out of the basis. */
  removeColumn(column: Column): void {
    const { vertex } = this;
    vertex.lp.retireColumn(column);
    vertex.takeBounds(column);
    if (vertex.basis.position[column] >= 0) this.retiredColumns.push(column);
    else this.freeColumn(column);
  }

  /** The row stays, without bounds, until the next factorization that finds its slack basic. */
  removeRow(row: Row): void {
    const { lp, basis } = this.vertex;
    this.removeElastics(row);
    lp.retireRow(row);
    this.vertex.takeBounds(lp.slack[row]);
    this.retiredRows.push(row);
    basis.factors.noteDeadEntries(lp.matrix.rows.length(row));
  }

  /** Takes the retired columns out of the basis without a step. False if there were none in it. */
  evictRetired(): boolean {
    const basic = this.retiredBasics;
    for (const column of basic) this.vertex.evict(column);
    return basic.length > 0;
  }

  /** Takes all that is retired out of the basis or, for a row, out of the active set. */
  dropRetired(): void {
    const { vertex } = this;
    this.evictRetired();
    for (const row of this.retiredRows) vertex.admit(vertex.lp.slack[row]);
  }

  /** The retired columns that are still basic. */
  get retiredBasics(): number[] {
    return this.retiredColumns.filter((column) => this.vertex.basis.position[column] >= 0);
  }

  /** Frees the retired rows and columns that no longer hold the point. */
  purge(): void {
    const { lp, basis } = this.vertex;
    assert(basis.stale, "rows are freed only while a factorization is due");
    drain(
      this.retiredColumns,
      (column) => basis.position[column] < 0,
      (column) => this.freeColumn(column),
    );
    drain(
      this.retiredRows,
      (row) => basis.position[lp.slack[row]] >= 0,
      (row) => lp.freeRow(row),
    );
  }

  private takeRow(row: Row): void {
    const { vertex } = this;
    const { lp } = vertex;
    const slack = lp.slack[row];
    this.initialize(slack);
    vertex.x[slack] = -lp.matrix.rows.dot(row, vertex.x);
    vertex.primalInfeasible.add(slack);
    // A new row adds a position of the same number.
    vertex.basis.setBasic(slack, row as number);
    if (lp.model.constraints.cost[lp.constraintAt[row]] > 0) this.takePenalty(row);
  }

  private removeElastics(row: Row): void {
    const { shortage, surplus } = this.vertex.lp;
    if (shortage[row] < 0) return;
    this.removeColumn(shortage[row]);
    this.removeColumn(surplus[row]);
    shortage[row] = surplus[row] = -1;
  }

  private initialize(column: Column): void {
    const { vertex } = this;
    const { lp } = vertex;
    vertex.fit();
    if (this.basicEntries.value.length < lp.min.length) this.basicEntries.resize(lp.min.length);
    vertex.min[column] = lp.min[column];
    vertex.max[column] = lp.max[column];
    vertex.cost[column] = vertex.reduced[column] = lp.cost[column];
    vertex.x[column] = 0;
    vertex.side[column] = IMMOBILE;
    vertex.weight[column] = 1;
  }

  private freeColumn(column: Column): void {
    const { vertex } = this;
    // Dropping a column leaves the multipliers alone, but a widened bound may have kept it off zero.
    vertex.takeBounds(column);
    vertex.lp.freeColumn(column);
    vertex.basis.unlist(column);
    vertex.cost[column] = 0;
  }
}

/** Takes the items that are `ready` out of a list, and hands them to `use`. */
function drain(items: number[], ready: (item: number) => boolean, use: (item: number) => void): void {
  let kept = 0;
  for (const item of items) {
    if (ready(item)) use(item);
    else items[kept++] = item;
  }
  items.length = kept;
}
