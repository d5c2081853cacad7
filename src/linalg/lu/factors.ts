import type { SparseLines } from "../sparse-lines.js";
import { PackedVector, type SparseVector } from "../sparse-vector.js";
import { Triplets } from "../triplets.js";
import { DenseTail } from "./dense-tail.js";
import { Markowitz } from "./markowitz.js";
import { Pivots } from "./pivots.js";
import { RowEtas } from "./row-etas.js";
import { Singletons } from "./singletons.js";
import { Triangle } from "./triangle.js";

/** Updates between factorizations, at most: rounding errors add up. */
const MOST_UPDATES = 250;
/** From this share of nonzeros on, a solve sweeps every pivot. */
const DENSE_RESULT = 0.3;
/** From this share of nonzeros on, the rest of the nucleus is eliminated as a dense matrix. */
const DENSE_NUCLEUS = 0.5;
/** Multiplications between the points at which a factorization can pause. */
const WORK_PER_SLICE = 4000;
/** What factorizing costs per entry, against carrying an entry through the solves of one step. */
const FACTORING_COST = 12;

/**
 * B = L R⁻¹ U for a square sparse matrix B that changes a column or a row at a time (Forrest and Tomlin 1972).
 * The column that pivots on row p is column p of B, so solves need no permutation.
 */
export class Factors {
  size = 0;
  updateCount = 0;
  readonly markowitz = new Markowitz();
  readonly pivots = new Pivots();

  private capacity = 0;
  private readonly lower = new Triangle(MOST_UPDATES);
  private readonly upper = new Triangle(MOST_UPDATES);
  private readonly etas = new RowEtas(MOST_UPDATES);
  private readonly singletons = new Singletons();
  private readonly nucleus = new Triplets();
  private readonly denseTail = new DenseTail();
  /** The entering column after L and R: the new column of U. */
  private readonly spike = new PackedVector();
  /** The leaving row of U⁻¹: it eliminates that row of U. */
  private readonly leavingRow = new PackedVector();
  private freshEntries = 0;
  private factoringWork = 0;
  private wastedWork = 0;

  /** No further update fits. */
  get isFull(): boolean {
    return this.updateCount >= MOST_UPDATES;
  }

  /** The solves' extra work since the last factorization, as a share of what a new one costs. */
  get wear(): number {
    return Math.max(this.wastedWork / this.factoringWork, this.updateCount / MOST_UPDATES);
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.lower.resize(capacity);
    this.upper.resize(capacity);
    this.spike.resize(capacity);
    this.leavingRow.resize(capacity);
  }

  /**
   * Factorizes the columns `lines[candidates[0..count)]`, pausing at each yield. They may be dependent, too many or too
   * few: `pivots.rowOf` tells where each went, if anywhere, and rows left over get a unit column.
   */
  *factorize(lines: SparseLines, candidates: Int32Array, count: number, size: number): Generator<void, void> {
    const { pivots, markowitz, denseTail, nucleus } = this;
    this.size = size;
    pivots.reset(this.capacity, count);
    this.singletons.peel(lines, candidates, count, size, pivots, nucleus);
    if (nucleus.count > 0) {
      yield;
      markowitz.load(nucleus, size, count);
      while (this.eliminateSlice(markowitz)) yield;
      if (markowitz.active.entryCount > 0) {
        denseTail.load(markowitz.active, size, count);
        while (this.eliminateSlice(denseTail)) yield;
      }
    }
    yield;
    this.assemble();
  }

  /** Solves B x = vector in place. With `entering`, it remembers what `replaceColumn` needs of that column. */
  solve(vector: SparseVector, entering = false): void {
    const { lower, upper } = this;
    if (lower.matrix.entryCount > 0) {
      if (vector.count > DENSE_RESULT * this.size) lower.sweepAll(lower.matrix.columns, vector, 1);
      else lower.sweepUp(lower.matrix.columns, vector);
    }
    this.etas.apply(vector);
    if (entering) this.spike.copy(vector);
    if (this.expectsDense(vector)) upper.sweepAll(upper.matrix.columns, vector, -1);
    else upper.sweepDown(upper.matrix.columns, vector);
    this.noteDensity(vector);
  }

  /** Solves Bᵀ y = vector in place. With `leaving`, the vector is the unit vector of the column to be replaced. */
  solveTransposed(vector: SparseVector, leaving = false): void {
    const { lower, upper } = this;
    const dense = this.expectsDense(vector);
    if (dense) upper.sweepAll(upper.matrix.rows, vector, 1);
    else upper.sweepUp(upper.matrix.rows, vector);
    if (leaving) this.leavingRow.copy(vector);
    this.etas.applyTransposed(vector);
    if (lower.matrix.entryCount > 0) {
      if (dense) lower.sweepAll(lower.matrix.rows, vector, -1);
      else lower.sweepDown(lower.matrix.rows, vector);
    }
    this.noteDensity(vector);
  }

  /** Puts the last entering column in the place of the last leaving one. `pivot` is entry `place` of its solve. */
  replaceColumn(place: number, pivot: number): void {
    const { upper, spike } = this;
    const { matrix } = upper;
    this.etas.push(place, this.leavingRow, 1 / upper.inverse[place]);
    matrix.clearColumn(place);
    matrix.clearRow(place);
    matrix.columns.reserve(place, spike.count);
    for (let k = 0; k < spike.count; k++) {
      if (spike.index[k] !== place) matrix.insert(spike.index[k], place, spike.value[k]);
    }
    upper.inverse[place] /= pivot;
    upper.putLast(place);
    this.noteUpdate();
  }

  /**
   * Adds a row that has a unit column of its own. `row` is either the next new one, or one that has held nothing but
   * its unit column since the last factorization. `entries` are its values in the other columns.
   */
  addRow(row: number, entries: PackedVector): void {
    const { upper } = this;
    if (row === this.size) {
      this.size++;
      this.lower.putFirst(row);
    }
    upper.matrix.rows.reserve(row, entries.count);
    for (let k = 0; k < entries.count; k++) upper.matrix.insert(row, entries.index[k], entries.value[k]);
    upper.inverse[row] = 1;
    upper.putFirst(row);
    this.freshEntries += entries.count;
    this.noteUpdate();
  }

  /** Counts entries that a new factorization would drop, so that they bring it nearer. */
  noteDeadEntries(count: number): void {
    this.freshEntries -= count;
  }

  /** True if there is more to do. The sparse stage stops early when what is left has filled in. */
  private eliminateSlice(stage: Markowitz | DenseTail): boolean {
    const { pivots, markowitz } = this;
    for (const limit = pivots.work + WORK_PER_SLICE; pivots.work < limit; pivots.work += 8) {
      const area = markowitz.openRows * markowitz.openColumns;
      if (stage === markowitz && area > 64 && markowitz.active.entryCount > DENSE_NUCLEUS * area) return false;
      if (!stage.step(pivots)) return false;
    }
    return true;
  }

  private assemble(): void {
    const { pivots, lower, upper, size } = this;
    const { diagonal, rowOf } = pivots;
    for (let row = 0; row < size; row++) {
      if (diagonal[row] === 0) pivots.accept(row, -1, 1);
      upper.inverse[row] = 1 / diagonal[row];
    }
    const { row, column, value, count } = pivots.upper;
    let kept = 0;
    for (let k = 0; k < count; k++) {
      if (rowOf[column[k]] < 0) continue;
      row[kept] = row[k];
      column[kept] = rowOf[column[k]];
      value[kept++] = value[k];
    }
    pivots.upper.count = kept;
    lower.matrix.load(pivots.lower, 0);
    upper.matrix.load(pivots.upper, 4);
    lower.arrange(pivots.sequence, size);
    upper.arrange(pivots.sequence, size);
    this.etas.clear();
    this.updateCount = this.wastedWork = 0;
    this.freshEntries = kept;
    this.factoringWork = FACTORING_COST * (20 + 2 * size + kept + pivots.lower.count + pivots.work);
  }

  private expectsDense(vector: SparseVector): boolean {
    return vector.density > DENSE_RESULT || vector.count > DENSE_RESULT * this.size;
  }

  private noteDensity(vector: SparseVector): void {
    vector.density += 0.1 * (vector.count / (this.size + 1) - vector.density);
  }

  private noteUpdate(): void {
    this.updateCount++;
    this.wastedWork += this.etas.entryCount + Math.max(0, this.upper.matrix.entryCount - this.freshEntries);
  }
}
