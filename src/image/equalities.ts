import { dot, norm } from "../linalg/vectors.js";
import type { Model } from "../model/model.js";

/** A vector is flat once it leaves the equalities at less than this angle. */
const FLAT = 1e-7;
/** Entries of the matrix that one call may read, which keeps a picture of a huge model cheap. */
const MAX_WORK = 4e6;

/** The space that a model's equalities and fixed variables leave. */
export class EqualitySpace {
  private readonly rows: number[] = [];
  /** One over the squared length of each row. */
  private readonly weights: number[] = [];
  private readonly stillVariables: number[] = [];
  private entryCount = 0;

  constructor(private readonly model: Model) {
    const { constraints, variables } = model;
    const { start, end, value } = model.matrix.rows;
    for (let row = 0; row < constraints.slotCount; row++) {
      if (constraints.min[row] !== constraints.max[row] || start[row] === end[row]) continue;
      this.rows.push(row);
      this.weights.push(1 / dot(value, value, start[row], end[row]));
      this.entryCount += end[row] - start[row];
    }
    for (let slot = 0; slot < variables.slotCount; slot++) {
      const still = variables.min[slot] === variables.max[slot] || variables.nameAt[slot] === undefined;
      if (still) this.stillVariables.push(slot);
    }
  }

  /** Whether a projection is exact and costs next to nothing. */
  get isSimple(): boolean {
    return this.rows.length <= 1;
  }

  /**
   * Projects a vector onto the space by conjugate residuals (CGLS), which needs no factorization and costs one pass for
   * a vector that is flat already. Says whether it got there; if not, another call goes on from where this one ended.
   */
  flatten(vector: Float64Array): boolean {
    const { rows, weights, stillVariables } = this;
    const lines = this.model.matrix.rows;
    for (const slot of stillVariables) vector[slot] = 0;
    if (rows.length === 0) return true;
    const enough = (FLAT * norm(vector)) ** 2;
    const search = new Float64Array(vector.length);
    const slopes = new Float64Array(rows.length);
    for (let work = 0, lastTilt = Infinity; work < MAX_WORK; work += 2 * this.entryCount + 4 * vector.length) {
      let tilt = 0;
      for (let k = 0; k < rows.length; k++) {
        slopes[k] = lines.dot(rows[k], vector);
        tilt += weights[k] * slopes[k] ** 2;
      }
      if (tilt <= enough) return true;
      for (let slot = 0; slot < search.length; slot++) search[slot] *= tilt / lastTilt;
      for (let k = 0; k < rows.length; k++) lines.addTo(rows[k], weights[k] * slopes[k], search);
      for (const slot of stillVariables) search[slot] = 0;
      const step = dot(search, vector) / dot(search, search);
      if (!Number.isFinite(step)) return true;
      for (let slot = 0; slot < search.length; slot++) vector[slot] -= step * search[slot];
      lastTilt = tilt;
    }
    return false;
  }
}
