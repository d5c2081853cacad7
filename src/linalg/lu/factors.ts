import { NO_FLOATS } from "../arrays.js";
import type { Heap } from "../heap.js";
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
/** From this share of nonzeros on, a solve goes through every entry. */
const DENSE_RESULT = 0.12;
/** From this share of nonzeros on, the rest of the nucleus is eliminated as a dense matrix. */
const DENSE_NUCLEUS = 0.5;
/** Multiplications between the points at which a factorization can pause. */
const WORK_PER_SLICE = 4000;
/** What factorizing costs per entry, against carrying an entry through the solves of one step. */
const FACTORING_COST = 20;

/**
 * B = L R⁻¹ U D for a square sparse matrix B that changes a column or a row at a time (Forrest and Tomlin 1972).
 * L and U have unit diagonals, D holds the pivots, and R the updates' row operations.
 * The column that pivots on row p is column p of B, so solves need no permutation.
 */
export class Factors {
  size = 0;
  updateCount = 0;

  readonly pivots = new Pivots();

  private capacity = 0;
  private readonly lower: Triangle;
  private readonly upper: Triangle;
  private readonly etas: RowEtas;
  /** D⁻¹. */
  private inversePivots = NO_FLOATS;
  private readonly singletons = new Singletons();
  private readonly nucleus = new Triplets();
  private readonly markowitz = new Markowitz(this.pivots);
  private readonly denseTail = new DenseTail(this.pivots);
  /** The entering column after L and R: the new column of U. */
  private readonly spike: PackedVector;
  /** The leaving row of U⁻¹: it eliminates that row of U. */
  private readonly leavingRow: PackedVector;
  private pairs = NO_FLOATS;
  private freshEntries = 0;
  private factoringWork = 0;
  private wastedWork = 0;

  constructor(private readonly heap: Heap) {
    this.lower = new Triangle(heap, 1, MOST_UPDATES);
    this.upper = new Triangle(heap, -1, MOST_UPDATES);
    this.etas = new RowEtas(heap, MOST_UPDATES);
    this.spike = new PackedVector(heap);
    this.leavingRow = new PackedVector(heap);
  }

  /** No further update fits. */
  get isFull(): boolean {
    return this.updateCount >= MOST_UPDATES;
  }

  /** The solves' extra work since the last factorization, as a share of what a new one costs. */
  get wear(): number {
    return Math.max(this.wastedWork / this.factoringWork, this.updateCount / MOST_UPDATES);
  }

  /** Entries up to `negligible` are dropped, and a pivot is at least `threshold` times the largest entry of its column. */
  setPrecision(negligible: number, threshold: number): void {
    this.heap.sparse.setNegligible(negligible);
    this.pivots.negligible = negligible;
    this.markowitz.threshold = threshold;
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.inversePivots = this.heap.resized(this.inversePivots, capacity);
    this.pairs = this.heap.renewed(this.pairs, 2 * capacity + 2);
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
    this.solveUpper(vector, this.solveLower(vector, entering));
  }

  /** Solves for an entering column and another vector. That one is only right where the column's result is not zero. */
  solveTogether(column: SparseVector, other: SparseVector): void {
    const columnIsDense = this.solveLower(column, true);
    const otherIsDense = this.solveLower(other, false);
    if (!columnIsDense || !otherIsDense) {
      this.solveUpper(column, columnIsDense);
      this.solveUpper(other, otherIsDense);
      return;
    }
    const { size, pairs } = this;
    const { sparse } = this.heap;
    sparse.zip(column.value.byteOffset, other.value.byteOffset, size, pairs.byteOffset);
    this.upper.streamPairs(pairs);
    column.count = sparse.unzip(
      pairs.byteOffset,
      size,
      this.inversePivots.byteOffset,
      column.value.byteOffset,
      column.index.byteOffset,
      other.value.byteOffset,
    );
    other.listAs(column);
    this.noteDensity(column);
    this.noteDensity(other);
  }

  /** Solves Bᵀ y = vector in place. With `leaving`, the vector is the unit vector of the column to be replaced. */
  solveTransposed(vector: SparseVector, leaving = false): void {
    const { lower, upper, size } = this;
    vector.scale(this.inversePivots);
    // One row of U⁻¹ is sparse even when the same row of B⁻¹ is not.
    if (leaving ? this.leavingRow.count > 2 * DENSE_RESULT * size : this.expectsDense(vector)) {
      upper.stream(vector, true);
      vector.relist(size);
    } else {
      upper.sweep(vector, true);
    }
    if (leaving) this.leavingRow.copy(vector);
    this.etas.apply(vector, true);
    if (this.expectsDense(vector)) {
      lower.stream(vector, true);
      vector.relist(size);
    } else {
      lower.sweep(vector, true);
    }
    this.noteDensity(vector);
  }

  /** Puts the last entering column in the place of the last leaving one. `pivot` is entry `place` of its solve. */
  replaceColumn(place: number, pivot: number): void {
    const { upper, inversePivots } = this;
    const { index, value, count } = this.spike;
    this.etas.push(place, this.leavingRow, 1 / inversePivots[place]);
    const inverse = inversePivots[place] / pivot;
    inversePivots[place] = inverse;
    upper.putLast(place);
    upper.reserve(count);
    for (let k = 0; k < count; k++) if (index[k] !== place) upper.append(index[k], place, value[k] * inverse);
    this.noteUpdate();
  }

  /**
   * Adds a row that has a unit column of its own. `row` is either the next new one, or one that has held nothing but
   * its unit column since the last factorization. The entries are its values in the other columns. False if they do not fit.
   */
  addRow(row: number, { index, value, count }: PackedVector): boolean {
    const { upper, inversePivots } = this;
    if (!upper.canPrepend(count)) return false;
    if (row === this.size) {
      this.size++;
      this.lower.putFirst(row);
    }
    upper.putFirst(row);
    inversePivots[row] = 1;
    for (let k = 0; k < count; k++) upper.prepend(row, index[k], value[k] * inversePivots[index[k]]);
    this.freshEntries += count;
    this.noteUpdate();
    return true;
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
      if (!stage.step()) return false;
    }
    return true;
  }

  private assemble(): void {
    const { pivots, lower, upper, inversePivots, size } = this;
    const { diagonal, rowOf } = pivots;
    for (let row = 0; row < size; row++) {
      if (diagonal[row] === 0) pivots.accept(row, -1, 1);
      inversePivots[row] = 1 / diagonal[row];
    }
    const { row, column, value, count } = pivots.upper;
    let kept = 0;
    for (let k = 0; k < count; k++) {
      if (rowOf[column[k]] < 0) continue;
      row[kept] = row[k];
      column[kept] = rowOf[column[k]];
      value[kept] = value[k] * inversePivots[column[kept]];
      kept++;
    }
    pivots.upper.count = kept;
    lower.load(pivots.lower, pivots.sequence, size, 0);
    upper.load(pivots.upper, pivots.sequence, size, 1000 + size + kept);
    this.etas.clear();
    this.updateCount = this.wastedWork = 0;
    this.freshEntries = kept;
    this.factoringWork = FACTORING_COST * (20 + 2 * size + kept + pivots.lower.count + pivots.work);
  }

  /** Applies L⁻¹ and R. Returns whether to go on densely, in which case the vector's list may be void. */
  private solveLower(vector: SparseVector, entering: boolean): boolean {
    const startsDense = vector.count > DENSE_RESULT * this.size;
    if (startsDense) this.lower.stream(vector, false);
    else this.lower.sweep(vector, false);
    this.etas.apply(vector, false);
    if (entering) {
      if (startsDense) vector.relist(this.size);
      this.spike.copy(vector);
    }
    return startsDense || this.expectsDense(vector);
  }

  private solveUpper(vector: SparseVector, dense: boolean): void {
    if (dense) {
      this.upper.stream(vector, false);
      vector.relist(this.size, this.inversePivots);
    } else {
      this.upper.sweep(vector, false);
      vector.scale(this.inversePivots);
    }
    this.noteDensity(vector);
  }

  private expectsDense(vector: SparseVector): boolean {
    return vector.density > DENSE_RESULT || vector.count > DENSE_RESULT * this.size;
  }

  private noteDensity(vector: SparseVector): void {
    vector.density += 0.1 * (vector.count / (this.size + 1) - vector.density);
  }

  private noteUpdate(): void {
    this.updateCount++;
    this.wastedWork += this.etas.entryCount + this.upper.entryCount - this.freshEntries;
  }
}
