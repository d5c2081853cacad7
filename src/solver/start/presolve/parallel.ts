/** Rows, and columns, that are multiples of each other. */
import type { SparseLines } from "../../../linalg/sparse-lines.js";
import { Place } from "../../active-set.js";
import { scatter } from "../../simplex/tolerances.js";
import { isNear, type Lines, type Problem, sumOf } from "./problem.js";
import { fixColumn, mergeColumn, mergeRow } from "./reductions.js";

export function* mergeParallelRows(problem: Problem): Generator<void, void> {
  const { rows, columns } = problem;
  yield* findParallel(problem, rows, columns.count, (row, kept, ratio) => mergeRow(problem, row, rows, kept, ratio));
}

/** Columns whose costs are in the same ratio become one. Otherwise the dearer is fixed, if the other can do all its work. */
export function* mergeParallelColumns(problem: Problem): Generator<void, void> {
  const { rows, columns, cost } = problem;
  yield* findParallel(problem, columns, rows.count, (column, kept, ratio) => {
    const extraCost = sumOf(cost[column], -ratio * cost[kept]);
    if (extraCost === 0) mergeColumn(problem, column, kept, ratio);
    else if (!fixInFavourOf(problem, column, kept, ratio, extraCost))
      fixInFavourOf(problem, kept, column, 1 / ratio, -extraCost / ratio);
  });
}

/** The column's reduced cost is `extraCost` plus `ratio` times the other's, which an infinite bound gives a sign. */
function fixInFavourOf(problem: Problem, column: number, other: number, ratio: number, extraCost: number): boolean {
  const { min, max } = problem.columns;
  const isUnlimited = ratio * extraCost > 0 ? max[other] === Infinity : min[other] === -Infinity;
  if (!isUnlimited || !isNear((extraCost > 0 ? min : max)[column])) return false;
  fixColumn(problem, column, extraCost > 0 ? Place.min : Place.max);
  return true;
}

/** Hashes each line by a number that its multiples share, and reports it with the last line before it that is one. */
function* findParallel(
  problem: Problem,
  lines: Lines,
  crossingCount: number,
  report: (line: number, earlier: number, ratio: number) => void,
): Generator<void, void> {
  const { entries, isLive } = lines;
  const mask = 2 ** (33 - Math.clz32(lines.liveCount)) - 1;
  const buckets = new Int32Array(mask + 1).fill(-1);
  const signatures = new Float32Array(lines.count);
  const bits = new Int32Array(signatures.buffer);
  const dense = new Float64Array(crossingCount);
  for (let line = 0; line < lines.count; line++) {
    if (entries.length(line) === 0) continue;
    signatures[line] = signatureOf(entries, line);
    let bucket = (Math.imul(bits[line], 0x9e3779b1) >>> 7) & mask;
    while (buckets[bucket] >= 0 && bits[buckets[bucket]] !== bits[line]) bucket = (bucket + 1) & mask;
    const earlier = buckets[bucket];
    const ratio = earlier < 0 ? 0 : ratioOf(entries, line, earlier, dense);
    if (ratio !== 0) report(line, earlier, ratio);
    if (isLive[line]) buckets[bucket] = line;
    problem.work += entries.length(line);
    if (problem.isPauseDue()) yield;
  }
}

/** The quotient of two pseudo-random combinations of the entries. */
function signatureOf({ start, end, index, value }: SparseLines, line: number): number {
  let above = 0;
  let below = 0;
  for (let at = start[line]; at < end[line]; at++) {
    const weight = scatter(index[at]);
    above += value[at] * weight * weight;
    below += value[at] / (1 + weight);
  }
  return above / below;
}

/** The number by which `other` must be multiplied to give `line`, or 0. `dense` is all zeros, before and after. */
function ratioOf(entries: SparseLines, line: number, other: number, dense: Float64Array): number {
  const { start, end, index, value } = entries;
  if (entries.length(line) !== entries.length(other)) return 0;
  entries.addTo(line, 1, dense);
  let ratio = dense[index[start[other]]] / value[start[other]];
  for (let at = start[other]; at < end[other]; at++) if (sumOf(dense[index[at]], -ratio * value[at]) !== 0) ratio = 0;
  entries.addTo(line, -1, dense);
  return ratio;
}
