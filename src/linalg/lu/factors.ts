import { FLOAT_ZERO, NO_FLOATS } from "../arrays.js";
import type { Heap } from "../heap.js";
import { toEnd } from "../slices.js";
import type { SparseLines } from "../sparse-lines.js";
import { PackedVector, type SparseVector } from "../sparse-vector.js";
import { Elimination } from "./elimination.js";
import { RowEtas } from "./row-etas.js";
import { Triangle } from "./triangle.js";

/**
 * Updates between factorizations, at most, since rounding errors add up. In a large matrix few of them meet each other,
 * and a factorization costs as much as hundreds of sparse steps, so the limit grows with the rows.
 */
const MOST_UPDATES = { least: 250, most: 2000, perRow: 0.1 };
/** From this share of nonzeros on, a solve goes through every entry. */
const DENSE_RESULT = 0.12;
/** A vector with this many times the nonzeros of an entering column is not worth solving for beside it. */
const MOST_DENSITY_RATIO = 8;
/** What factorizing costs per entry, against carrying an entry through the solves of one step. */
const FACTORING_COST = 7;
/** Solves that end this full pay for every entry that the updates have added. Sparser ones pay in proportion. */
const ALL_ENTRIES_MET = 0.02;

/**
 * B = L R⁻¹ U D for a square sparse matrix B that changes a column or a row at a time (Forrest and Tomlin 1972).
 * L and U have unit diagonals, D holds the pivots, and R the updates' row operations.
 * The column that pivots on row p is column p of B, so solves need no permutation.
 */
export class Factors {
  size = 0;
  updateCount = 0;
  /** What its user spends on top of each factorization, in entries carried through the solves of one step. */
  overhead = 0;

  private readonly elimination: Elimination;
  private readonly lower: Triangle;
  private readonly upper: Triangle;
  private readonly etas: RowEtas;
  /** D⁻¹. */
  private inversePivots = NO_FLOATS;
  /** The entering column after L and R: the new column of U. */
  private readonly spike: PackedVector;
  /** The leaving row of U⁻¹: it eliminates that row of U. */
  private readonly leavingRow: PackedVector;
  private pairs = NO_FLOATS;
  private mostUpdates = MOST_UPDATES.least;
  /** The share of nonzeros that recent solves ended with. */
  private density = 0;
  private freshEntries = 0;
  private factoringWork = FLOAT_ZERO;
  private wastedWork = FLOAT_ZERO;

  constructor(private readonly heap: Heap) {
    this.elimination = new Elimination(heap);
    this.lower = new Triangle(heap, 1);
    this.upper = new Triangle(heap, -1);
    this.etas = new RowEtas(heap);
    this.spike = new PackedVector(heap);
    this.leavingRow = new PackedVector(heap);
  }

  /** No further update fits. */
  get isFull(): boolean {
    return this.updateCount >= this.mostUpdates;
  }

  /** The solves' extra work since the last factorization, as a share of what a new one costs. */
  get wear(): number {
    return Math.max(this.wastedWork / (this.factoringWork + this.overhead), this.updateCount / this.mostUpdates);
  }

  /** Entries up to `negligible` are dropped, and a pivot is at least `threshold` times the largest entry of its column. */
  setPrecision(negligible: number, threshold: number): void {
    this.heap.setNegligible(negligible);
    this.elimination.negligible = negligible;
    this.elimination.threshold = threshold;
  }

  resize(capacity: number): void {
    this.inversePivots = this.heap.resized(this.inversePivots, capacity);
    this.pairs = this.heap.renewed(this.pairs, 2 * capacity + 8);
    const updates = updateLimit(capacity);
    this.lower.resize(capacity, updates);
    this.upper.resize(capacity, updates);
    this.etas.resize(capacity, updates);
    this.spike.resize(capacity);
    this.leavingRow.resize(capacity);
  }

  /**
   * Factorizes the columns `lines[candidates[0..count)]`, which are on the heap, pausing at each yield. They may be dependent, too many or too
   * few: it returns the place of each, or -1, and places left over get a unit column.
   */
  *factorize(lines: SparseLines, candidates: Int32Array, count: number, size: number): Generator<void, Int32Array> {
    const { elimination } = this;
    this.size = size;
    yield* elimination.run(lines, candidates, count, size);
    elimination.conclude(this.inversePivots);
    const { lower, upper, work } = elimination;
    this.lower.load(lower, size, 0);
    this.upper.load(upper, size, Math.min(1000, this.inversePivots.length ** 2) + size + upper.count);
    this.etas.clear();
    this.updateCount = this.wastedWork = 0;
    this.mostUpdates = updateLimit(size);
    this.freshEntries = upper.count;
    this.factoringWork = FACTORING_COST * (200 + 4 * size + upper.count + lower.count + work);
    return elimination.pivotRows(count);
  }

  factorizeAtOnce(lines: SparseLines, candidates: Int32Array, size: number): Int32Array {
    return toEnd(this.factorize(lines, candidates, candidates.length, size));
  }

  /** Solves B x = vector in place. With `entering`, it remembers what `replaceColumn` needs of that column. */
  solve(vector: SparseVector, entering = false): void {
    const { lower, upper, size } = this;
    const startsDense = vector.count > DENSE_RESULT * size;
    if (startsDense) lower.stream(vector, false);
    else lower.sweep(vector, false);
    this.etas.apply(vector);
    if (entering) {
      if (startsDense) vector.relist(size);
      this.spike.copy(vector);
    }
    if (startsDense || this.expectsDense(vector)) {
      upper.stream(vector, false);
      vector.relist(size, this.inversePivots);
    } else {
      upper.sweep(vector, false);
      vector.scale(this.inversePivots);
    }
    this.noteDensity(vector);
  }

  /**
   * Solves for an entering column in place, and B result = other, at least wherever the column's result is not zero.
   * Unless it `isNeeded`, the second solve is left out if it would cost many times the first, and the result is then false.
   */
  solveTogether(column: SparseVector, other: SparseVector, result: SparseVector, isNeeded: boolean): boolean {
    if (!this.expectsDense(column)) {
      this.solve(column, true);
      if (!isNeeded && other.count > MOST_DENSITY_RATIO * Math.max(column.count, 12)) return false;
      result.copy(other);
      this.solve(result);
      return true;
    }
    const { size, pairs, spike } = this;
    const { sparse } = this.heap;
    sparse.zip(column.value.byteOffset, other.value.byteOffset, size, pairs.byteOffset);
    this.lower.streamPairs(pairs);
    this.etas.applyToPairs(pairs);
    spike.count = sparse.packFirstOfPairs(pairs.byteOffset, size, spike.at);
    this.upper.streamPairs(pairs);
    column.count = sparse.unzip(
      pairs.byteOffset,
      size,
      this.inversePivots.byteOffset,
      column.at,
      result.value.byteOffset,
    );
    result.listAs(column);
    this.noteDensity(column);
    return true;
  }

  /** Solves Bᵀ y = vector in place. With `leaving`, the vector is the unit vector of the column to be replaced. */
  solveTransposed(vector: SparseVector, leaving = false): void {
    const { lower, upper, size } = this;
    vector.scale(this.inversePivots);
    const endsDense = this.expectsDense(vector);
    // One row of U⁻¹ is sparse even when the same row of B⁻¹ is not.
    if (leaving ? this.leavingRow.count > 2 * DENSE_RESULT * size : endsDense) {
      upper.stream(vector, true);
      if (leaving) vector.relist(size);
    } else {
      upper.sweep(vector, true);
    }
    if (leaving) this.leavingRow.copy(vector);
    if (endsDense || this.expectsDense(vector)) {
      this.etas.streamTransposed(vector);
      lower.stream(vector, true);
      vector.relist(size);
    } else {
      this.etas.applyTransposed(vector);
      lower.sweep(vector, true);
    }
    this.noteDensity(vector);
  }

  /** Puts the last entering column in the place of the last leaving one. `pivot` is entry `place` of its solve. */
  replaceColumn(place: number, pivot: number): void {
    const { upper, inversePivots } = this;

    this.etas.push(place, this.leavingRow, 1 / inversePivots[place]);
    inversePivots[place] /= pivot;
    upper.putLast(place, this.spike, inversePivots[place]);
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

  /** Runs solves into these vectors that are to have no effect on the choice of method for later ones, and so on their rounding. */
  aside<Result>(vectors: readonly SparseVector[], solve: () => Result): Result {
    const { density, leavingRow } = this;
    const { count } = leavingRow;
    const densities = vectors.map((vector) => vector.density);
    const result = solve();
    this.density = density;
    leavingRow.count = count;
    for (const [k, vector] of vectors.entries()) vector.density = densities[k];
    return result;
  }

  private expectsDense(vector: SparseVector): boolean {
    return vector.density > DENSE_RESULT || vector.count > DENSE_RESULT * this.size;
  }

  private noteDensity(vector: SparseVector): void {
    const density = vector.count / (this.size + 1);
    vector.density += 0.1 * (density - vector.density);
    this.density += 0.1 * (density - this.density);
  }

  private noteUpdate(): void {
    this.updateCount++;
    const share = Math.min(1, this.density / ALL_ENTRIES_MET);
    this.wastedWork += share * (this.etas.entryCount + this.upper.entryCount - this.freshEntries);
  }
}

function updateLimit(rows: number): number {
  return Math.max(MOST_UPDATES.least, Math.min(MOST_UPDATES.most, Math.floor(MOST_UPDATES.perRow * rows)));
}
