import { FLOAT_ZERO, NO_INTS } from "../../linalg/arrays.js";
import { IndexSet } from "../../linalg/index-set.js";
import { Factors } from "../../linalg/lu/factors.js";
import { SparseVector } from "../../linalg/sparse-vector.js";
import type { Column, Indices, Position } from "../../model/indices.js";
import { hashOfColumn } from "./cycle-watch.js";
import type { RefactorReason } from "./invalidation.js";
import { PricedRows } from "./priced-rows.js";
import type { WorkingModel } from "./working-model.js";

/** The passes over each column that go with a factorization. In a wide model they cost more than the elimination. */
const REFRESH_WORK = 4;

/**
 * Which columns are basic, and the factors of their matrix B. The nonbasic columns are the active faces: they hold the
 * point, and the basic ones follow from them.
 */
export class Basis {
  readonly factors: Factors;
  /** How often each reason has led to a factorization. */
  readonly refactorings: Partial<Record<RefactorReason, number>> = {};
  /** By position: the basic column. */
  head: Indices<Column> = NO_INTS;
  /** By column: its position, or -1 if it is nonbasic. */
  position: Indices<Position> = NO_INTS;
  readonly nonbasic: IndexSet;
  readonly pricedRows: PricedRows;
  /** Changes with each exchange, and is the same again when the exchanges have led back to the same columns. */
  hash = 0;
  /** The nonbasic columns that are not slacks. */
  private readonly nonbasicVariables: IndexSet;

  /** The last solved column: B⁻¹ a, the edge that opens when that column moves. */
  readonly column: SparseVector;
  /** The last solved row of B⁻¹. */
  readonly inverseRow: SparseVector;
  /** The last combination of the rows that was priced, on the nonbasic columns. */
  readonly pivotRow: SparseVector;

  /** In all: roughly the entries that were read for pricing, and the exchanges of columns. */
  pricingWork = FLOAT_ZERO;
  exchanges = 0;

  private dueFor: RefactorReason | undefined = "first-basis";
  /** The entries of B at the last factorization. */
  private basicEntries = 0;
  /** Those of the columns whose pricing is suspended. */
  private unpricedEntries = 0;
  private candidates = NO_INTS;

  constructor(private readonly lp: WorkingModel) {
    this.factors = new Factors(lp.heap);
    this.nonbasic = new IndexSet(lp.heap);
    this.pricedRows = new PricedRows(lp);
    this.nonbasicVariables = new IndexSet(lp.heap);
    this.column = new SparseVector(lp.heap);
    this.inverseRow = new SparseVector(lp.heap);
    this.pivotRow = new SparseVector(lp.heap);
  }

  /** The factors do not match the basic columns. Until they do, `position` only tells basic from nonbasic. */
  get stale(): boolean {
    return this.dueFor !== undefined;
  }

  get isPricedInFull(): boolean {
    return this.unpricedEntries === 0;
  }

  refactorFor(reason: RefactorReason): void {
    this.dueFor ??= reason;
  }

  resize(rows: number, columns: number): void {
    if (rows > this.head.length) {
      this.head = this.lp.heap.resized(this.head, rows);
      for (const part of [this.factors, this.column, this.inverseRow]) part.resize(rows);
    }
    if (columns > this.position.length) {
      this.position = this.lp.heap.resized(this.position, columns, -1);
      this.candidates = this.lp.heap.resized(this.candidates, columns);
      for (const part of [this.nonbasic, this.nonbasicVariables, this.pivotRow]) part.resize(columns);
    }
  }

  setBasic(column: Column, position: Position): void {
    this.position[column] = position;
    this.head[position] = column;
    this.unlist(column);
  }

  setNonbasic(column: Column): void {
    this.position[column] = -1;
    this.nonbasic.add(column);
    this.pricedRows.add(column);
    if (this.lp.slackRow[column] < 0) this.nonbasicVariables.add(column);
  }

  /** For a column that is no longer nonbasic, or no longer there. */
  unlist(column: Column): void {
    this.nonbasic.delete(column);
    this.nonbasicVariables.delete(column);
  }

  /** Lets `price` leave a nonbasic column out. */
  suspendPricing(column: Column): void {
    this.unlist(column);
    this.unpricedEntries += this.lp.matrix.columns.length(column);
  }

  resumePricing(column: Column): void {
    this.setNonbasic(column);
    this.unpricedEntries = Math.max(0, this.unpricedEntries - this.lp.matrix.columns.length(column));
  }

  /** Factorizes anew. A dependent column is made nonbasic and reported, and a slack takes its place. */
  *factorize(onEvicted: (column: Column) => void): Generator<void, void> {
    const { lp, candidates, factors } = this;
    const count = this.listCandidates();
    this.adoptPivots(yield* factors.factorize(lp.matrix.columns, candidates, count, lp.rowCount), onEvicted);
  }

  solveColumn(column: Column): void {
    this.loadColumn(column);
    this.factors.solve(this.column, true);
  }

  /** Also makes `overlap` B⁻¹ times the last solved row, as far as the edge reaches. False if that would not pay, unless it `isNeeded`. */
  solveColumnWith(column: Column, overlap: SparseVector, isNeeded: boolean): boolean {
    this.loadColumn(column);
    return this.factors.solveTogether(this.column, this.inverseRow, overlap, isNeeded);
  }

  solveRow(position: Position): void {
    this.inverseRow.clear();
    this.inverseRow.add(position, 1);
    this.factors.solveTransposed(this.inverseRow, true);
  }

  /** pivotRow = multipliers · A, in whichever way has the least to read. */
  price(multipliers: SparseVector): void {
    const { lp, nonbasic, nonbasicVariables, pivotRow } = this;
    const { rows, columns, entryCount } = lp.matrix;
    const { sparse } = lp.heap;
    const { count } = multipliers;
    const factors = multipliers.value.byteOffset;
    const entries = sparse.countEntries(rows.at, multipliers.index.byteOffset, count);
    const pricedShare = 2 * this.unpricedEntries > entryCount ? 1 - this.unpricedEntries / entryCount : 1;
    const bySparseRows = 3 * pricedShare * entries + 4 * count;
    const byDenseRows = entries + 4 * count + lp.rowCount + 0.6 * lp.columnCount;
    const byColumns =
      2 * count + 5 * nonbasicVariables.count - nonbasic.count + entryCount - this.basicEntries - this.unpricedEntries;
    pivotRow.clear();
    if (byColumns < Math.min(bySparseRows, byDenseRows)) {
      const found = sparse.dotLines(columns.at, nonbasicVariables.at, nonbasicVariables.count, factors, pivotRow.at);
      pivotRow.count = sparse.renumber(multipliers.at, count, lp.slack.byteOffset, nonbasic.at, pivotRow.at, found);
    } else if (bySparseRows < byDenseRows) {
      const priced = pricedShare < 1 ? this.pricedRows.covering(nonbasic) : rows;
      const touched = sparse.combineLines(priced.at, multipliers.at, count, pivotRow.at);
      pivotRow.count = sparse.keepOnly(pivotRow.at, touched, nonbasic.at);
    } else {
      sparse.multiply(rows.at, factors, lp.rowCount, pivotRow.value.byteOffset, 0);
      sparse.clearAt(pivotRow.value.byteOffset, this.head.byteOffset, lp.rowCount);
      pivotRow.listAll(lp.columnCount);
    }
    // The ratio test and the update of the reduced costs each read the result.
    this.pricingWork += Math.min(byColumns, bySparseRows, byDenseRows) + 2 * pivotRow.count;
  }

  /** Swaps the last solved column for the one at the last solved row. */
  exchange(entering: Column, position: Position): void {
    this.factors.replaceColumn(position, this.column.value[position]);
    this.hash ^= hashOfColumn(entering) ^ hashOfColumn(this.head[position]);
    this.setNonbasic(this.head[position]);
    this.setBasic(entering, position);
    this.exchanges++;
    if (this.factors.isFull) this.refactorFor("update-limit");
  }

  private loadColumn(column: Column): void {
    const { start, end, index, value } = this.lp.matrix.columns;
    const vector = this.column;
    vector.clear();
    for (let at = start[column], stop = end[column]; at < stop; at++) {
      vector.value[index[at]] = value[at];
      vector.index[vector.count++] = index[at];
    }
  }

  /** Lists the basic columns, slacks first. Which they are cannot be predicted, so it counts sign bits rather than branch. */
  private listCandidates(): number {
    const { position, candidates } = this;
    const { slack, slackRow, rowCount, columnCount } = this.lp;
    let count = 0;
    for (let row = 0; row < rowCount; row++) {
      candidates[count] = slack[row];
      count += ~position[slack[row]] >>> 31;
    }
    for (let column = 0; column < columnCount; column++) {
      candidates[count] = column;
      count += (~position[column] & slackRow[column]) >>> 31;
    }
    return count;
  }

  private adoptPivots(rowOf: Int32Array, onEvicted: (column: Column) => void): void {
    const { lp, head, position, candidates } = this;
    head.fill(-1);
    for (let k = 0; k < rowOf.length; k++) {
      if (rowOf[k] >= 0) {
        position[candidates[k]] = rowOf[k];
        head[rowOf[k]] = candidates[k];
      } else {
        this.setNonbasic(candidates[k]);
        onEvicted(candidates[k]);
      }
    }
    for (let row = 0; row < lp.rowCount; row++) if (head[row] < 0) this.setBasic(lp.slack[row], row);
    this.basicEntries = lp.heap.sparse.countEntries(lp.matrix.columns.at, head.byteOffset, lp.rowCount);
    this.factors.overhead = REFRESH_WORK * lp.columnCount;
    const reason = this.dueFor as RefactorReason;
    this.refactorings[reason] = (this.refactorings[reason] ?? 0) + 1;
    this.dueFor = undefined;
  }
}
