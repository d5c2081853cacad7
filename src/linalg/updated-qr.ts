import type { Heap } from "./heap.js";
import { dot } from "./vectors.js";

/** Smaller entries of a unit vector are rounding, and are not worth a rotation. */
const NEGLIGIBLE = 1e-18;

/** The functions of assembly/dense.ts. */
interface DenseKernel {
  dot(a: number, b: number, first: number, end: number): number;
  addScaled(target: number, factor: number, source: number, first: number, end: number): void;
  turn(upper: number, lower: number, cos: number, sin: number, first: number, end: number): void;
  shiftDown(vector: number, first: number, end: number): void;
}

/** One column of Q with the row of R that it multiplies. A rotation always acts on both alike. */
interface Line {
  q: Float64Array;
  r: Float64Array;
  /** Their addresses on the heap. */
  qAt: number;
  rAt: number;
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
  private readonly kernel: DenseKernel;
  /** The kernel reaches only the heap, so the callers' vectors pass through these: one by line, and one by row. */
  private work = new Float64Array(0);
  private staged = new Float64Array(0);

  constructor(private readonly heap: Heap) {
    this.kernel = heap.kernel("dense");
  }

  /** Makes room for that many rows. It copies the factors, so it is best done while they are small. */
  reserve(rowCount: number): void {
    if (rowCount <= this.capacity) return;
    this.capacity = rowCount + (rowCount >> 3) + 8;
    this.work = this.heap.renewed(this.work, this.capacity);
    this.staged = this.heap.renewed(this.staged, this.capacity);
    for (const line of this.lines) this.enlarged(line);
  }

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
      this.kernel.shiftDown(lines[line].rAt, Math.max(column + 1, line), last + 1);
    }
    for (let line = column; line < last; line++) {
      this.rotate(lines[line], lines[line + 1], lines[line].r[line], lines[line + 1].r[line], line);
    }
  }

  /** Adds a last row, with its entry of the target. */
  appendRow(values: Float64Array, target: number): void {
    const row = this.rowCount++;
    this.reserve(this.rowCount);
    const { lines, columnCount } = this;
    lines[row] ??= this.enlarged({ q: new Float64Array(0), r: new Float64Array(0), qAt: 0, rAt: 0, target: 0 });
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
    this.multiplyLines(target, this.rowCount);
    for (let line = 0; line < this.rowCount; line++) this.lines[line].target = this.work[line];
  }

  /** The coefficients with which the columns come nearest to the target. */
  fitTarget(coefficients: Float64Array): void {
    for (let line = 0; line < this.columnCount; line++) this.work[line] = this.lines[line].target;
    this.substituteBack(coefficients);
  }

  /** The coefficients with which the columns come nearest to any vector. */
  fit(vector: Float64Array, coefficients: Float64Array): void {
    this.multiplyLines(vector, this.columnCount);
    this.substituteBack(coefficients);
  }

  /** What the columns cannot reach of the target. It is orthogonal to them however short it is. */
  targetResidual(residual: Float64Array): void {
    const { lines, kernel, staged, rowCount } = this;
    const stagedAt = staged.fill(0, 0, rowCount).byteOffset;
    for (let line = this.columnCount; line < rowCount; line++) {
      const { qAt, target } = lines[line];
      if (target !== 0) kernel.addScaled(stagedAt, target, qAt, 0, rowCount);
    }
    copy(staged, residual, rowCount);
  }

  /** The shortest vector with the given products with the columns. */
  shortestWith(products: Float64Array, vector: Float64Array): void {
    const { lines, kernel, work, staged, rowCount, columnCount } = this;
    const workAt = work.byteOffset;
    const stagedAt = staged.fill(0, 0, rowCount).byteOffset;
    copy(products, work, columnCount);
    for (let line = 0; line < columnCount; line++) {
      if (work[line] === 0) continue;
      const { r, qAt, rAt } = lines[line];
      const coordinate = work[line] / r[line];
      kernel.addScaled(workAt, -coordinate, rAt, line + 1, columnCount);
      kernel.addScaled(stagedAt, coordinate, qAt, 0, rowCount);
    }
    copy(staged, vector, rowCount);
  }

  /** Puts a vector's products with the first `count` columns of Q in `work`. */
  private multiplyLines(vector: Float64Array, count: number): void {
    const { lines, kernel, work, staged, rowCount } = this;
    const stagedAt = staged.byteOffset;
    copy(vector, staged, rowCount);
    for (let line = 0; line < count; line++) work[line] = kernel.dot(lines[line].qAt, stagedAt, 0, rowCount);
  }

  /** Solves R × coefficients = `work`. */
  private substituteBack(coefficients: Float64Array): void {
    const { lines, kernel, work, columnCount } = this;
    const workAt = work.byteOffset;
    for (let line = columnCount - 1; line >= 0; line--) {
      const { r, rAt } = lines[line];
      work[line] = (work[line] - kernel.dot(rAt, workAt, line + 1, columnCount)) / r[line];
    }
    copy(work, coefficients, columnCount);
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
    this.kernel.turn(upper.qAt, lower.qAt, cos, sin, 0, this.rowCount);
    this.kernel.turn(upper.rAt, lower.rAt, cos, sin, firstColumn, this.columnCount);
    const { target } = upper;
    upper.target = cos * target + sin * lower.target;
    lower.target = cos * lower.target - sin * target;
    return length;
  }

  private enlarged(line: Line): Line {
    line.q = this.heap.resized(line.q, this.capacity);
    line.r = this.heap.resized(line.r, this.capacity);
    line.qAt = line.q.byteOffset;
    line.rAt = line.r.byteOffset;
    return line;
  }
}

function copy(from: Float64Array, to: Float64Array, count: number): void {
  for (let at = 0; at < count; at++) to[at] = from[at];
}
