/** Reduces a problem as far as pays, and takes a solution of what is left back through the reductions. */
import { removeDominated } from "./dominated.js";
import { reduceColumn, reduceRow } from "./line-rules.js";
import { mergeParallelColumns, mergeParallelRows } from "./parallel.js";
import type { Problem } from "./problem.js";

/** Another round follows one that has removed this share of the rows and columns. */
const WORTHWHILE_ROUND = 0.03;
/** Presolve ends after reading each entry and line about this often. Only very long lines, met again and again, get there. */
const MOST_PASSES = 100;

/** It may be paused at each yield. */
export function* presolve(problem: Problem): Generator<void, void> {
  const { rows, columns, matrix } = problem;
  const mostWork = MOST_PASSES * (matrix.entryCount + problem.size);
  for (let before = Infinity; problem.size < (1 - WORTHWHILE_ROUND) * before && problem.work < mostWork; ) {
    before = problem.size;
    for (const lines of [rows, columns])
      for (let line = 0; line < lines.count; line++) if (lines.isLive[line]) lines.enqueue(line);
    for (const pass of [undefined, removeDominated, mergeParallelRows, mergeParallelColumns]) {
      if (pass) yield* pass(problem);
      while (problem.work < mostWork && reduceChangedLines(problem)) yield;
    }
  }
}

/** Rows come first, as their reductions are the cheapest and add no entries. True if it stopped for a pause. */
function reduceChangedLines(problem: Problem): boolean {
  const { rows, columns } = problem;
  while (!problem.isPauseDue()) {
    problem.work++;
    const row = rows.dequeue();
    const column = row < 0 ? columns.dequeue() : -1;
    if (row >= 0) reduceRow(problem, row);
    else if (column >= 0) reduceColumn(problem, column);
    else return false;
  }
  return true;
}
