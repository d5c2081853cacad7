import { resized } from "../arrays.js";
import type { SparseLines } from "../sparse-lines.js";
import { SparseMatrix } from "../sparse-matrix.js";
import { NEGLIGIBLE, type SparseVector } from "../sparse-vector.js";

/**
 * A matrix that is triangular once its pivots are put in order. Pivot p owns row p and column p.
 *
 * A sparse sweep keeps one bit for each pivot that is still to be visited, by rank. The next pivot is the next set bit,
 * so its cost follows the nonzeros of the result, without the depth-first search that is usual for this.
 */
export class Triangle {
  /** The entries off the diagonal. */
  readonly matrix = new SparseMatrix();
  /** By pivot: one over the diagonal entry. */
  inverse = new Float64Array(0);
  /** Pivots by rank, from `first` up to `end`; -1 where one has moved away. */
  private pivotAt = new Int32Array(0);
  private rankOf = new Int32Array(0);
  private pending = new Int32Array(0);
  private first = 0;
  private end = 0;

  /** `moves` is how often a pivot may be put first, and how often last, before the next `arrange`. */
  constructor(private readonly moves: number) {}

  resize(capacity: number): void {
    this.matrix.ensureSize(capacity, capacity);
    this.inverse = resized(this.inverse, capacity, 1);
    this.rankOf = resized(this.rankOf, capacity, -1);
    this.pivotAt = resized(this.pivotAt, capacity + 2 * this.moves);
    this.pending = new Int32Array((this.pivotAt.length >> 5) + 1);
  }

  arrange(sequence: Int32Array, count: number): void {
    const { pivotAt, rankOf, moves } = this;
    for (let k = 0; k < count; k++) {
      pivotAt[moves + k] = sequence[k];
      rankOf[sequence[k]] = moves + k;
    }
    this.first = moves;
    this.end = moves + count;
  }

  putFirst(pivot: number): void {
    this.move(pivot, --this.first);
  }

  putLast(pivot: number): void {
    this.move(pivot, this.end++);
  }

  /** Substitutes from the first pivot to the last along `lines`, visiting only the nonzeros. */
  sweepUp(lines: SparseLines, vector: SparseVector): void {
    const { start, end, index, value } = lines;
    const { pivotAt, rankOf, pending, inverse } = this;
    const { value: x, index: listed } = vector;
    this.seed(vector);
    let count = 0;
    for (let word = this.first >> 5, last = this.end >> 5; word <= last; word++) {
      for (let bits = pending[word]; bits !== 0; bits = pending[word]) {
        const bit = bits & -bits;
        pending[word] = bits ^ bit;
        const pivot = pivotAt[(word << 5) + 31 - Math.clz32(bit)];
        if (Math.abs(x[pivot]) <= NEGLIGIBLE) {
          x[pivot] = 0;
          continue;
        }
        const solved = x[pivot] * inverse[pivot];
        x[pivot] = solved;
        listed[count++] = pivot;
        for (let at = start[pivot], stop = end[pivot]; at < stop; at++) {
          const other = index[at];
          const rank = rankOf[other];
          x[other] -= solved * value[at];
          pending[rank >> 5] |= 1 << rank;
        }
      }
    }
    vector.count = count;
  }

  /** Substitutes from the last pivot to the first along `lines`, visiting only the nonzeros. */
  sweepDown(lines: SparseLines, vector: SparseVector): void {
    const { start, end, index, value } = lines;
    const { pivotAt, rankOf, pending, inverse } = this;
    const { value: x, index: listed } = vector;
    this.seed(vector);
    let count = 0;
    for (let word = this.end >> 5, last = this.first >> 5; word >= last; word--) {
      for (let bits = pending[word]; bits !== 0; bits = pending[word]) {
        const place = 31 - Math.clz32(bits);
        pending[word] = bits ^ (1 << place);
        const pivot = pivotAt[(word << 5) + place];
        if (Math.abs(x[pivot]) <= NEGLIGIBLE) {
          x[pivot] = 0;
          continue;
        }
        const solved = x[pivot] * inverse[pivot];
        x[pivot] = solved;
        listed[count++] = pivot;
        for (let at = start[pivot], stop = end[pivot]; at < stop; at++) {
          const other = index[at];
          const rank = rankOf[other];
          x[other] -= solved * value[at];
          pending[rank >> 5] |= 1 << rank;
        }
      }
    }
    vector.count = count;
  }

  /** Substitutes through every pivot, up (1) or down (-1). Faster when much of the result is nonzero. */
  sweepAll(lines: SparseLines, vector: SparseVector, direction: 1 | -1): void {
    const { start, end, index, value } = lines;
    const { pivotAt, inverse } = this;
    const { value: x, index: listed } = vector;
    const last = direction > 0 ? this.end : this.first - 1;
    let count = 0;
    for (let rank = direction > 0 ? this.first : this.end - 1; rank !== last; rank += direction) {
      const pivot = pivotAt[rank];
      if (pivot < 0) continue;
      if (Math.abs(x[pivot]) <= NEGLIGIBLE) {
        x[pivot] = 0;
        continue;
      }
      const solved = x[pivot] * inverse[pivot];
      x[pivot] = solved;
      listed[count++] = pivot;
      for (let at = start[pivot], stop = end[pivot]; at < stop; at++) x[index[at]] -= solved * value[at];
    }
    vector.count = count;
  }

  private seed({ index, count }: SparseVector): void {
    const { rankOf, pending } = this;
    for (let k = 0; k < count; k++) {
      const rank = rankOf[index[k]];
      pending[rank >> 5] |= 1 << rank;
    }
  }

  private move(pivot: number, rank: number): void {
    if (this.rankOf[pivot] >= 0) this.pivotAt[this.rankOf[pivot]] = -1;
    this.pivotAt[rank] = pivot;
    this.rankOf[pivot] = rank;
  }
}
