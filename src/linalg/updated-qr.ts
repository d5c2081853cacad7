import { resized, roomFor } from "./arrays.js";
import { addScaled, dot } from "./vectors.js";

/** Smaller entries of a unit vector are rounding, and are not worth a rotation. */
const NEGLIGIBLE = 1e-18;

/** One column of Q with the row of R that it multiplies. A rotation always acts on both alike. */
interface Line {
  q: Float64Array;
  r: Float64Array;
  /** The product of `q` with the target. */
  target: number;
}

/**
 * N = QR with Q square, for a matrix of independent columns that gains and loses rows and columns. Each change is a
 * sweep of plane rotations and takes quadratic time (Gill, Golub, Murray and Saunders 1974). The first `columnCount`
 * columns of Q span N and the others span its complement. A target vector is rotated along, which makes its
 * least-squares coefficients and its residual cheap at any moment.
 */
export class UpdatedQr {
  rowCount = 0;
  columnCount = 0;
  private readonly lines: Line[] = [];
  private capacity = 0;
  private work = new Float64Array(0);

  clear(): void {
    this.rowCount = this.columnCount = 0;
  }

  /** Adds a last column, given sparse, unless it lies within `tolerance` of the others' span. */
  appendColumn(rows: Int32Array, values: Float64Array, count: number, tolerance: number): boolean {
    const { lines, work, rowCount, columnCount } = this;
    for (let line = 0; line < rowCount; line++) {
      const { q } = lines[line];
      let sum = 0;
      for (let k = 0; k < count; k++) sum += values[k] * q[rows[k]];
      work[line] = sum;
    }
    if (dot(work, work, columnCount, rowCount) <= tolerance * tolerance) return false;
    work[columnCount] = this.gatherComplement(columnCount);
    for (let line = 0; line <= columnCount; line++) lines[line].r[columnCount] = work[line];
    this.columnCount++;
    return true;
  }

  /** Later columns move down by one. */
  removeColumn(column: number): void {
    const { lines } = this;
    const last = --this.columnCount;
    for (let line = 0; line <= last; line++) {
      const first = Math.max(column, line - 1);
      lines[line].r.copyWithin(first, first + 1, last + 1);
    }
    for (let line = column; line < last; line++) {
      this.rotate(lines[line], lines[line + 1], lines[line].r[line], lines[line + 1].r[line], line);
    }
  }

  /** Adds a last row, with its entry of the target. */
  appendRow(values: Float64Array, target: number): void {
    const row = this.rowCount++;
    if (row === this.capacity) this.grow(roomFor(row));
    const { lines, columnCount, capacity } = this;
    lines[row] ??= { q: new Float64Array(capacity), r: new Float64Array(capacity), target: 0 };
    const added = lines[row];
    for (let line = 0; line < row; line++) lines[line].q[row] = 0;
    added.q.fill(0, 0, row);
    added.q[row] = 1;
    added.target = target;
    for (let column = 0; column < columnCount; column++) added.r[column] = values[column];
    for (let line = 0; line < columnCount; line++) {
      this.rotate(lines[line], added, lines[line].r[line], added.r[line], line);
    }
  }

  /** Removes a row, unless its unit vector lies within `tolerance` of the columns' span. The last row takes its place. */
  removeRow(row: number, tolerance: number): boolean {
    const { lines, work, rowCount, columnCount } = this;
    for (let line = columnCount; line < rowCount; line++) work[line] = lines[line].q[row];
    if (dot(work, work, columnCount, rowCount) <= tolerance * tolerance) return false;
    const last = rowCount - 1;
    this.gatherComplement(last);
    // The leaving line takes over the whole of the row, from the bottom up so that R stays triangular.
    const leaving = lines[last];
    leaving.r.fill(0, 0, columnCount);
    for (let line = columnCount - 1; line >= 0; line--) {
      const entry = lines[line].q[row];
      if (Math.abs(entry) > NEGLIGIBLE) this.rotate(leaving, lines[line], leaving.q[row], entry, line);
    }
    for (let line = 0; line < last; line++) lines[line].q[row] = lines[line].q[last];
    this.rowCount--;
    return true;
  }

  setTarget(target: Float64Array): void {
    const { lines, rowCount } = this;
    for (let line = 0; line < rowCount; line++) lines[line].target = dot(lines[line].q, target, 0, rowCount);
  }

  /** The coefficients with which the columns come nearest to the target. */
  fitTarget(coefficients: Float64Array): void {
    for (let line = 0; line < this.columnCount; line++) coefficients[line] = this.lines[line].target;
    this.substituteBack(coefficients);
  }

  /** The coefficients with which the columns come nearest to any vector. */
  fit(vector: Float64Array, coefficients: Float64Array): void {
    const { lines, rowCount, columnCount } = this;
    for (let line = 0; line < columnCount; line++) coefficients[line] = dot(lines[line].q, vector, 0, rowCount);
    this.substituteBack(coefficients);
  }

  /** What the columns cannot reach of the target. It is orthogonal to them however short it is. */
  targetResidual(residual: Float64Array): void {
    const { lines, rowCount } = this;
    residual.fill(0, 0, rowCount);
    for (let line = this.columnCount; line < rowCount; line++) {
      const { q, target } = lines[line];
      if (target !== 0) addScaled(residual, target, q, 0, rowCount);
    }
  }

  /** The shortest vector with the given products with the columns. It overwrites the products. */
  shortestWith(products: Float64Array, vector: Float64Array): void {
    const { lines, rowCount, columnCount } = this;
    vector.fill(0, 0, rowCount);
    for (let line = 0; line < columnCount; line++) {
      if (products[line] === 0) continue;
      const { q, r } = lines[line];
      const coordinate = products[line] / r[line];
      addScaled(products, -coordinate, r, line + 1, columnCount);
      addScaled(vector, coordinate, q, 0, rowCount);
    }
  }

  private substituteBack(vector: Float64Array): void {
    const { lines, columnCount } = this;
    for (let line = columnCount - 1; line >= 0; line--) {
      const { r } = lines[line];
      vector[line] = (vector[line] - dot(r, vector, line + 1, columnCount)) / r[line];
    }
  }

  /**
   * Rotates the complement until the vector whose coordinates are in `work` has only one there, moves that line to
   * `place` and returns the coordinate. Lines that the vector misses stay untouched, which keeps a sparse Q sparse.
   */
  private gatherComplement(place: number): number {
    const { lines, work, rowCount, columnCount } = this;
    let largest = columnCount;
    for (let line = columnCount + 1; line < rowCount; line++) {
      if (Math.abs(work[line]) > Math.abs(work[largest])) largest = line;
    }
    const gatherer = lines[largest];
    let gathered = work[largest];
    for (let line = columnCount; line < rowCount; line++) {
      if (line === largest || Math.abs(work[line]) <= NEGLIGIBLE * Math.abs(gathered)) continue;
      gathered = this.rotate(gatherer, lines[line], gathered, work[line], columnCount);
    }
    lines[largest] = lines[place];
    lines[place] = gatherer;
    return gathered;
  }

  /** Turns two lines by the rotation that takes (a, b) to (length, 0), R from `firstColumn` on, and returns the length. */
  private rotate(upper: Line, lower: Line, a: number, b: number, firstColumn: number): number {
    if (b === 0) return a;
    const squared = a * a + b * b;
    const length = squared > 1e-280 && squared < 1e280 ? Math.sqrt(squared) : Math.hypot(a, b);
    const cos = a / length;
    const sin = b / length;
    turn(upper.q, lower.q, cos, sin, 0, this.rowCount);
    turn(upper.r, lower.r, cos, sin, firstColumn, this.columnCount);
    const { target } = upper;
    upper.target = cos * target + sin * lower.target;
    lower.target = cos * lower.target - sin * target;
    return length;
  }

  private grow(capacity: number): void {
    this.capacity = capacity;
    this.work = new Float64Array(capacity);
    for (const line of this.lines) {
      line.q = resized(line.q, capacity);
      line.r = resized(line.r, capacity);
    }
  }
}

function turn(upper: Float64Array, lower: Float64Array, cos: number, sin: number, first: number, end: number): void {
  for (let at = first; at < end; at++) {
    const a = upper[at];
    const b = lower[at];
    upper[at] = cos * a + sin * b;
    lower[at] = cos * b - sin * a;
  }
}
