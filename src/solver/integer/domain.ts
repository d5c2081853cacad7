import type { Problem } from "./problem.js";

/** A row rules a value out only if it would be missed by more than this share of its terms. */
export const ROW_TOLERANCE = 1e-9;
/** A continuous column's implied bound is loosened by this share of the row's terms, for their rounding. */
export const ROUNDING = 1e-14;
/** Such a bound is taken only if it cuts off this share of the range. Smaller gains can follow each other for ever. */
const LEAST_SHRINK = 0.2;
/** Implied bounds beyond this are of no use, and whole numbers stop being exact not far above it. */
const LARGEST_BOUND = 1e13;
/** One propagation reads each row this many times on average, at most. */
const MOST_PASSES = 10;

/** The least and the most that a row's terms can add up to, without the terms that have no limit. */
export class Activity {
  least = 0;
  most = 0;
  /** How many terms were left out of each. */
  endlessBelow = 0;
  endlessAbove = 0;
  /** The sums of the sizes of their terms. */
  leastSize = 0;
  mostSize = 0;
  /** The largest range of one term. */
  widest = 0;

  measure({ lp }: Problem, row: number, min: Float64Array, max: Float64Array): this {
    const { start, end, index, value } = lp.matrix.rows;
    let least = 0;
    let most = 0;
    let leastSize = 0;
    let mostSize = 0;
    let widest = 0;
    this.endlessBelow = this.endlessAbove = 0;
    for (let at = start[row], stop = end[row]; at < stop; at++) {
      const entry = value[at];
      const low = entry * (entry > 0 ? min : max)[index[at]];
      const high = entry * (entry > 0 ? max : min)[index[at]];
      if (low === -Infinity) this.endlessBelow++;
      else {
        least += low;
        leastSize += Math.abs(low);
      }
      if (high === Infinity) this.endlessAbove++;
      else {
        most += high;
        mostSize += Math.abs(high);
      }
      if (high - low > widest) widest = high - low;
    }
    this.least = least;
    this.most = most;
    this.leastSize = leastSize;
    this.mostSize = mostSize;
    this.widest = widest;
    return this;
  }
}

/** The columns' bounds at the current node, with what the rows imply of them, and a trail on which to go back. */
export class Domain {
  readonly min: Float64Array;
  readonly max: Float64Array;
  /** A column, and the two bounds that it had before, for each change. */
  private readonly trail: number[] = [];
  private readonly queue: number[] = [];
  private readonly isQueued: Uint8Array;
  private readonly activity = new Activity();
  private isEmpty = false;

  constructor(private readonly problem: Problem) {
    const { variables, constraints } = problem.lp;
    this.min = new Float64Array(variables.min.subarray(0, problem.columnCount));
    this.max = new Float64Array(variables.max.subarray(0, problem.columnCount));
    this.isQueued = new Uint8Array(problem.rowLimit);
    for (let row = 0; row < constraints.slotCount; row++) this.enqueue(row);
  }

  /** A moment that `undo` can go back to. */
  get mark(): number {
    return this.trail.length;
  }

  isFixed(column: number): boolean {
    return this.min[column] === this.max[column];
  }

  undo(mark: number): void {
    const { trail, min, max } = this;
    for (let at = trail.length - 3; at >= mark; at -= 3) {
      min[trail[at]] = trail[at + 1];
      max[trail[at]] = trail[at + 2];
    }
    trail.length = mark;
    this.clearQueue();
    this.isEmpty = false;
  }

  /** Keeps only the values from `low` to `high`. `cause` is a row that need not be read again for it. */
  narrow(column: number, low: number, high: number, cause = -1): void {
    const { min, max, problem } = this;
    const rises = low > min[column];
    const falls = high < max[column];
    if (!rises && !falls) return;
    this.trail.push(column, min[column], max[column]);
    if (rises) min[column] = low;
    if (falls) max[column] = high;
    if (min[column] > max[column]) this.isEmpty = true;
    const { start, end, index, value } = problem.lp.matrix.columns;
    const { min: rowMin, max: rowMax } = problem.lp.constraints;
    for (let at = start[column], stop = end[column]; at < stop; at++) {
      const row = index[at];
      if (problem.isCut[row] || row === cause) continue;
      const isPositive = value[at] > 0;
      if (
        ((isPositive ? rises : falls) && rowMax[row] < Infinity) ||
        ((isPositive ? falls : rises) && rowMin[row] > -Infinity)
      )
        this.enqueue(row);
    }
  }

  /** Narrows the bounds by what the rows imply. False if no point is left. */
  propagate(): boolean {
    const { queue, problem, activity } = this;
    const { min, max, slotCount } = problem.lp.constraints;
    for (let head = 0; head < queue.length && head < MOST_PASSES * slotCount && !this.isEmpty; head++) {
      const row = queue[head];
      this.isQueued[row] = 0;
      activity.measure(problem, row, this.min, this.max);
      if (max[row] < Infinity)
        this.limitTerms(row, 1, max[row], activity.least, activity.endlessBelow, activity.leastSize);
      if (min[row] > -Infinity && !this.isEmpty)
        this.limitTerms(row, -1, -min[row], -activity.most, activity.endlessAbove, activity.mostSize);
    }
    this.clearQueue();
    return !this.isEmpty;
  }

  /** Fixes the columns in turn, skipping each that leaves no point, and takes it all back. Returns the bounds, as a node lists them. */
  fixableAt(columns: readonly number[], targetOf: (column: number) => number): number[] {
    const start = this.mark;
    const bounds: number[] = [];
    for (const j of columns) {
      const value = targetOf(j);
      if (!(value >= this.min[j] && value <= this.max[j])) continue;
      const { mark } = this;
      this.narrow(j, value, value);
      if (this.propagate()) bounds.push(j, value, value);
      else this.undo(mark);
    }
    this.undo(start);
    return bounds;
  }

  /** For sign × row ≤ limit: no term can rise above its least by more than the others leave room for. */
  private limitTerms(row: number, sign: number, limit: number, least: number, endless: number, terms: number): void {
    const room = limit - least;
    if (endless > 1 || (endless === 0 && room >= this.activity.widest)) return;
    const { problem, min, max } = this;
    const size = terms + Math.abs(limit);
    if (endless === 0 && room < -ROW_TOLERANCE * size) {
      problem.isUsed[row] = 1;
      this.isEmpty = true;
      return;
    }
    const { start, end, index, value } = problem.lp.matrix.rows;
    for (let at = start[row], stop = end[row]; at < stop; at++) {
      const column = index[at];
      const entry = sign * value[at];
      const range = max[column] - min[column];
      // Seen from the side on which the term is least, the column may go up to `reach`.
      const near = entry > 0 ? min[column] : -max[column];
      const far = entry > 0 ? max[column] : -min[column];
      if (endless === 0 ? Math.abs(entry) * range <= room : near > -Infinity) continue;
      const isWhole = problem.isWhole[column] === 1;
      const spare = isWhole ? room + ROW_TOLERANCE * size : (endless ? room : Math.max(room, 0)) + ROUNDING * size;
      let reach = (endless ? 0 : near) + spare / Math.abs(entry);
      if (isWhole) reach = Math.floor(reach);
      const leastGain = isWhole ? 0 : LEAST_SHRINK * (range < Infinity ? range : Math.abs(reach));
      if (!(far - reach > leastGain && Math.abs(reach) < LARGEST_BOUND)) continue;
      problem.isUsed[row] = 1;
      if (entry > 0) this.narrow(column, -Infinity, reach, row);
      else this.narrow(column, -reach, Infinity, row);
    }
  }

  private enqueue(row: number): void {
    if (this.isQueued[row]) return;
    this.isQueued[row] = 1;
    this.queue.push(row);
  }

  private clearQueue(): void {
    const { queue, isQueued } = this;
    while (queue.length > 0) isQueued[queue.pop() as number] = 0;
  }
}
