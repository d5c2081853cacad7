import { FAR, LOOSE, type Vertex } from "./vertex.js";

/** A pivot this much smaller than one that was passed is not worth the longer step. */
const WEAK_PIVOT = 0.1;

/**
 * Chooses the face to let go of in a dual step. Breakpoints are taken in groups that lie within the tolerance of each
 * other, and the largest pivot of a group wins (Harris 1973). A group of boxed columns is passed, flipping them to their
 * other bound, as long as the leaving column stays beyond its own (Fourer 1994; Koberstein 2005).
 */
export class DualRatioTest {
  /** The columns to flip are the first `flipCount` of `columns`. */
  flipCount = 0;
  columns = new Int32Array(0);
  /** With no column chosen: how far the leaving column stays beyond its bound when all have been flipped. */
  shortfall = 0;
  /** The chosen column's entry of the pivot row. */
  pivot = 0;

  private count = 0;
  private entries = new Float64Array(0);
  private ratios = new Float64Array(0);
  private groupEnd = new Int32Array(0);
  private groupBest = new Int32Array(0);

  constructor(private readonly vertex: Vertex) {}

  /** The entering column, or -1. `excess` is the leaving column's: positive above its max, negative below its min. */
  choose(excess: number): number {
    const { min, max, tolerances } = this.vertex;
    let reach = this.gather(excess > 0 ? 1 : -1);
    const { columns, entries, ratios, groupEnd, groupBest } = this;
    const tolerance = tolerances.dual;
    let remaining = Math.abs(excess);
    let passed = 0;
    let groups = 0;
    let largest = 0;
    while (passed < this.count && remaining > tolerances.primal) {
      let nextReach = Infinity;
      let best = passed;
      for (let k = passed, count = this.count; k < count; k++) {
        const size = Math.abs(entries[k]);
        if (ratios[k] > reach) {
          const limit = ratios[k] + tolerance / size;
          if (limit < nextReach) nextReach = limit;
          continue;
        }
        const column = columns[k];
        const range = max[column] - min[column];
        remaining -= range < FAR && this.vertex.side[column] !== LOOSE ? size * range : Infinity;
        this.swap(k, passed);
        if (size > Math.abs(entries[best])) best = passed;
        passed++;
      }
      largest = Math.max(largest, Math.abs(entries[best]));
      groupBest[groups] = best;
      groupEnd[groups++] = passed;
      reach = nextReach;
      if (groups === 3 && remaining > 0) this.dropBeyondReach(passed, reach, remaining);
    }
    this.shortfall = remaining;
    if (remaining > tolerances.primal) return -1;

    let group = groups - 1;
    while (Math.abs(entries[groupBest[group]]) < WEAK_PIVOT * Math.min(1, largest)) group--;
    this.flipCount = group > 0 ? groupEnd[group - 1] : 0;
    this.pivot = entries[groupBest[group]];
    return columns[groupBest[group]];
  }

  /** Lists the columns that limit the step, up to the first that cannot be flipped. Returns the first group's reach. */
  private gather(direction: number): number {
    const { side, reduced, min, max, tolerances, basis } = this.vertex;
    const { index, value, count: rowLength } = basis.pivotRow;
    if (this.columns.length < side.length) this.allocate(side.length);
    const { columns, entries, ratios } = this;
    const { dual: tolerance, pivot: smallest } = tolerances;
    let reach = Infinity;
    let wall = Infinity;
    let count = 0;
    for (let k = 0; k < rowLength; k++) {
      const column = index[k];
      const way = side[column] === LOOSE ? (direction * value[k] > 0 ? 1 : -1) : side[column];
      const size = direction * way * value[k];
      const room = way * reduced[column];
      if (size <= smallest || room > wall * size) continue;
      const limit = (room + tolerance) / size;
      if (limit < reach) reach = limit;
      if (limit < wall && max[column] - min[column] >= FAR) wall = limit;
      columns[count] = column;
      entries[count] = value[k];
      ratios[count++] = room / size;
    }
    this.count = count;
    return reach;
  }

  /** Many small groups would take quadratic time, so this finds roughly where the step ends and drops the rest. */
  private dropBeyondReach(passed: number, reach: number, remaining: number): void {
    const { min, max } = this.vertex;
    const { columns, entries, ratios, count } = this;
    let kept = passed;
    let left = remaining;
    for (let limit = Math.max(reach, 1e-12); left > 0 && kept < count; limit *= 3) {
      for (let k = kept; k < count; k++) {
        if (ratios[k] > limit) continue;
        left -= Math.abs(entries[k]) * (max[columns[k]] - min[columns[k]]);
        this.swap(k, kept++);
      }
      // Breakpoints just past the limit may share the last group.
      if (left <= 0) for (let k = kept; k < count; k++) if (ratios[k] <= 1.5 * limit) this.swap(k, kept++);
    }
    this.count = kept;
  }

  private swap(a: number, b: number): void {
    const { columns, entries, ratios } = this;
    const column = columns[a];
    const entry = entries[a];
    const ratio = ratios[a];
    columns[a] = columns[b];
    entries[a] = entries[b];
    ratios[a] = ratios[b];
    columns[b] = column;
    entries[b] = entry;
    ratios[b] = ratio;
  }

  private allocate(capacity: number): void {
    this.columns = new Int32Array(capacity);
    this.entries = new Float64Array(capacity);
    this.ratios = new Float64Array(capacity);
    this.groupEnd = new Int32Array(capacity);
    this.groupBest = new Int32Array(capacity);
  }
}
