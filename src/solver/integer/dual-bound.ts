import { NO_FLOATS } from "../../linalg/arrays.js";
import type { PackedVector } from "../../linalg/sparse-vector.js";
import type { Domain } from "./domain.js";
import type { Problem } from "./problem.js";

/** The error to be expected of a sum, as a share of its terms. */
const ROUNDING = 4 * Number.EPSILON;
/** A reduced cost that points to a missing bound is taken for zero within this share of its terms, or of the largest cost. */
const SLOPE = { ofTerms: 1e-9, ofLargest: 1e-13 };
/** A bound beyond this is as good as missing: the noise of a reduced cost would spoil the sum. */
const DISTANT = 1e7;
/** A Farkas combination must miss by this share of its terms. */
const LEAST_MISS = 1e-11;

/**
 * What multipliers y of the rows prove within a domain, worked out from the problem's own numbers. With d = c − Aᵀy, every
 * point has c·x = y·Ax + d·x, and a bound limits each term on the right. Any y will do, so the simplex need not be trusted.
 */
export class DualBound {
  /** The d of the last bound. A column that leaves the bound that its d points to raises the bound by d for each unit. */
  readonly reduced: Float64Array;
  private readonly byRow: Float64Array;
  private size = 0;

  constructor(
    private readonly problem: Problem,
    private readonly domain: Domain,
    private readonly scales: Float64Array,
  ) {
    this.reduced = problem.heap.allocate(NO_FLOATS, problem.columnCount);
    this.byRow = problem.heap.allocate(NO_FLOATS, problem.rowLimit);
  }

  /** No point of the domain has a lower objective. */
  boundOf(duals: PackedVector): number {
    return this.sum(duals, 1) - ROUNDING * this.size + this.problem.lp.offset;
  }

  /** Whether the combination shows that the domain has no point. */
  refutes(farkas: PackedVector): boolean {
    if (!(this.sum(farkas, 0) > LEAST_MISS * this.size)) return false;
    for (let k = 0; k < farkas.count; k++) this.problem.isUsed[farkas.index[k]] = 1;
    return true;
  }

  private sum({ index, value, count }: PackedVector, costShare: number): number {
    const { reduced, byRow, problem } = this;
    const { variables, constraints, matrix } = problem.lp;
    const { columnCount } = problem;
    let sum = 0;
    let size = 0;
    byRow.fill(0, 0, constraints.slotCount);
    for (let k = 0; k < count; k++) {
      const term = value[k] * (value[k] > 0 ? constraints.min : constraints.max)[index[k]];
      if (!Number.isFinite(term)) continue;
      byRow[index[k]] = value[k];
      sum += term;
      size += Math.abs(term);
    }
    problem.heap.sparse.multiply(
      matrix.rows.at,
      byRow.byteOffset,
      constraints.slotCount,
      reduced.byteOffset,
      columnCount,
    );
    const { min, max } = this.domain;
    const { cost } = variables;
    for (let j = 0; j < columnCount; j++) {
      const slope = costShare * cost[j] - reduced[j];
      const bound = slope > 0 ? min[j] : max[j];
      reduced[j] = slope;
      if (bound === 0 || slope === 0) continue;
      if (Math.abs(bound) > DISTANT && this.isNoise(j, slope, costShare)) {
        reduced[j] = 0;
        continue;
      }
      sum += slope * bound;
      size += Math.abs(slope * bound);
    }
    this.size = size;
    return sum;
  }

  private isNoise(column: number, slope: number, costShare: number): boolean {
    const { byRow, scales } = this;
    const { variables, matrix } = this.problem.lp;
    const { start, end, index, value } = matrix.columns;
    let terms = costShare * Math.abs(variables.cost[column]);
    for (let at = start[column]; at < end[column]; at++) terms += Math.abs(value[at] * byRow[index[at]]);
    if (Math.abs(slope) <= SLOPE.ofTerms * terms) return true;
    // All its terms may be noise themselves.
    let largest = costShare === 0 ? 1 : 0;
    for (let j = 0; j < this.problem.columnCount; j++)
      largest = Math.max(largest, costShare * Math.abs(variables.cost[j]) * scales[j]);
    return Math.abs(slope) * scales[column] <= SLOPE.ofLargest * largest;
  }
}
