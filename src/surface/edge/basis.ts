import { resized } from "../../linalg/arrays.js";
import { IndexSet } from "../../linalg/index-set.js";
import { Factors } from "../../linalg/lu/factors.js";
import { NEGLIGIBLE, PackedVector, SparseVector } from "../../linalg/sparse-vector.js";
import type { WorkingModel } from "./working-model.js";

/**
 * Which columns are basic, and the factors of their matrix B. The nonbasic columns are the active faces: they hold the
 * point, and the basic ones follow from them.
 */
export class Basis {
  readonly factors = new Factors();
  /** The factors do not match the basic columns. Until they do, `position` only tells basic from nonbasic. */
  stale = true;
  /** By position: the basic column. */
  head = new Int32Array(0);
  /** By column: its position, or -1 if it is nonbasic. */
  position = new Int32Array(0);
  readonly nonbasic = new IndexSet();

  /** After `solveColumn`: B⁻¹ a, the edge that opens when that column moves. */
  readonly column = new SparseVector();
  /** After `solveRow`: a row of B⁻¹. */
  readonly inverseRow = new SparseVector();
  /** After `price`: a combination of the rows, on the nonbasic columns. */
  readonly pivotRow = new PackedVector();

  private candidates = new Int32Array(0);
  private readonly priced = new SparseVector();

  constructor(private readonly lp: WorkingModel) {}

  resize(rows: number, columns: number): void {
    if (rows > this.head.length) {
      this.head = resized(this.head, rows);
      for (const part of [this.factors, this.column, this.inverseRow]) part.resize(rows);
    }
    if (columns > this.position.length) {
      this.position = resized(this.position, columns, -1);
      this.candidates = resized(this.candidates, columns);
      for (const part of [this.nonbasic, this.pivotRow, this.priced]) part.resize(columns);
    }
  }

  setBasic(column: number, position: number): void {
    this.position[column] = position;
    this.head[position] = column;
    this.nonbasic.delete(column);
  }

  setNonbasic(column: number): void {
    this.position[column] = -1;
    this.nonbasic.add(column);
  }

  /** Factorizes anew. A dependent column is made nonbasic and reported, and a slack takes its place. */
  *factorize(onEvicted: (column: number) => void): Generator<void, void> {
    const { lp, position, candidates, factors } = this;
    let count = 0;
    for (let row = 0; row < lp.rowCount; row++) if (position[lp.slack[row]] >= 0) candidates[count++] = lp.slack[row];
    for (let j = 0; j < lp.columnCount; j++) if (position[j] >= 0 && lp.slackRow[j] < 0) candidates[count++] = j;
    yield* factors.factorize(lp.matrix.columns, candidates, count, lp.rowCount);
    this.adoptPivots(count, onEvicted);
  }

  solveColumn(column: number): void {
    const { start, end, index, value } = this.lp.matrix.columns;
    const vector = this.column;
    vector.clear();
    for (let at = start[column], stop = end[column]; at < stop; at++) {
      vector.value[index[at]] = value[at];
      vector.index[vector.count++] = index[at];
    }
    this.factors.solve(vector, true);
  }

  solveRow(position: number): void {
    this.inverseRow.clear();
    this.inverseRow.add(position, 1);
    this.factors.solveTransposed(this.inverseRow, true);
  }

  /** pivotRow = multipliers · A, by whichever of rows and columns has fewer entries to read. */
  price(multipliers: SparseVector): void {
    const { matrix, columnCount } = this.lp;
    const { start, end } = matrix.rows;
    let byRows = 0;
    for (let k = 0; k < multipliers.count; k++) byRows += end[multipliers.index[k]] - start[multipliers.index[k]];
    const byColumns = this.nonbasic.count * (2 + matrix.entryCount / columnCount);
    if (2 * byRows < byColumns) this.priceByRows(multipliers);
    else this.priceByColumns(multipliers.value);
  }

  /** Swaps the last solved column for the one at the last solved row. */
  exchange(entering: number, position: number): void {
    this.factors.replaceColumn(position, this.column.value[position]);
    this.setNonbasic(this.head[position]);
    this.setBasic(entering, position);
    if (this.factors.isFull) this.stale = true;
  }

  private priceByRows({ index: rows, value: multiplier, count: rowCount }: SparseVector): void {
    const { start, end, index, value } = this.lp.matrix.rows;
    const { position, pivotRow } = this;
    const { value: sums, index: touched } = this.priced;
    let touchedCount = 0;
    for (let k = 0; k < rowCount; k++) {
      const row = rows[k];
      const factor = multiplier[row];
      for (let at = start[row], stop = end[row]; at < stop; at++) {
        const column = index[at];
        if (position[column] >= 0) continue;
        const before = sums[column];
        if (before === 0) touched[touchedCount++] = column;
        const sum = before + factor * value[at];
        sums[column] = sum === 0 ? 1e-100 : sum;
      }
    }
    const { index: columns, value: entries } = pivotRow;
    let count = 0;
    for (let k = 0; k < touchedCount; k++) {
      const column = touched[k];
      const sum = sums[column];
      sums[column] = 0;
      if (Math.abs(sum) <= NEGLIGIBLE) continue;
      columns[count] = column;
      entries[count++] = sum;
    }
    pivotRow.count = count;
  }

  private priceByColumns(multiplier: Float64Array): void {
    const { start, end, index, value } = this.lp.matrix.columns;
    const { members, count: nonbasicCount } = this.nonbasic;
    const { index: columns, value: entries } = this.pivotRow;
    let count = 0;
    for (let k = 0; k < nonbasicCount; k++) {
      const column = members[k];
      let sum = 0;
      for (let at = start[column], stop = end[column]; at < stop; at++) sum += value[at] * multiplier[index[at]];
      columns[count] = column;
      entries[count] = sum;
      count += +(Math.abs(sum) > NEGLIGIBLE);
    }
    this.pivotRow.count = count;
  }

  private adoptPivots(count: number, onEvicted: (column: number) => void): void {
    const { lp, head, candidates } = this;
    const { rowOf } = this.factors.pivots;
    head.fill(-1);
    for (let k = 0; k < count; k++) {
      if (rowOf[k] >= 0) {
        this.setBasic(candidates[k], rowOf[k]);
      } else {
        this.setNonbasic(candidates[k]);
        onEvicted(candidates[k]);
      }
    }
    for (let row = 0; row < lp.rowCount; row++) if (head[row] < 0) this.setBasic(lp.slack[row], row);
    this.stale = false;
  }
}
