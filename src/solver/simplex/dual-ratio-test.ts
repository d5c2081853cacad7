import { NO_FLOATS, NO_INTS } from "../../linalg/arrays.js";
import { KernelRecord } from "../../linalg/record.js";
import { HUGE_BOUND, SUPERBASIC, type Vertex } from "./vertex.js";

/** A pivot this much smaller than one that was passed is not worth the longer step. */
const WEAK_PIVOT = 0.1;

/**
 * Chooses the entering column of a dual step. Breakpoints are taken in groups that lie within the tolerance of each
 * other, and the largest pivot of a group wins (Harris 1973). A group of boxed columns is passed, flipping them to their
 * other bound, as long as the leaving column stays beyond its own (Fourer 1994; Koberstein 2005).
 */
export class DualRatioTest {
  /** The columns to flip are the first `flipCount` of `columns`. */
  flipCount = 0;
  columns = NO_INTS;
  /** With no column chosen: how far the leaving column stays beyond its bound when all have been flipped. */
  shortfall = 0;
  /** The chosen column's entry of the pivot row. */
  pivot = 0;

  private count = 0;
  private entries = NO_FLOATS;
  private ratios = NO_FLOATS;
  private groupEnd = NO_INTS;
  private groupBest = NO_INTS;
  private readonly record: KernelRecord;

  constructor(private readonly vertex: Vertex) {
    this.record = new KernelRecord(vertex.lp.heap, 3);
  }

  /** The entering column, or -1. `excess` is the leaving column's: positive above its max, negative below its min. */
  choose(excess: number): number {
    const { min, max, tolerances } = this.vertex;
    let reach = this.gather(excess);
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
        remaining -= range < HUGE_BOUND && this.vertex.side[column] !== SUPERBASIC ? size * range : Infinity;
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

  /** Lists the columns that limit the step, up to the first that cannot be passed. Returns the first group's reach. */
  private gather(excess: number): number {
    const { side, tolerances, basis, kernel, lp, at } = this.vertex;
    const { pivotRow: row } = basis;
    if (this.columns.length < side.length) this.allocate(side.length);
    const { entries, ratios, record } = this;
    const { dual, pivot } = tolerances;
    this.count = kernel.gatherBreakpoints(at, row.at, row.count, lp.columnCount, excess, dual, pivot, record.at);
    let reach = Infinity;
    for (let k = 0; k < this.count; k++) {
      const limit = ratios[k] + tolerances.dual / Math.abs(entries[k]);
      if (limit < reach) reach = limit;
    }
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
    const { heap } = this.vertex.lp;
    this.columns = heap.renewed(this.columns, capacity);
    this.entries = heap.renewed(this.entries, capacity);
    this.ratios = heap.renewed(this.ratios, capacity);
    this.groupEnd = heap.renewed(this.groupEnd, capacity);
    this.groupBest = heap.renewed(this.groupBest, capacity);
    this.record.write({ columns: this.columns, entries: this.entries, ratios: this.ratios });
  }
}
