import { setImmediate as nextTurn } from "node:timers/promises";
import { gapOf } from "../files/whole-numbers.js";
import type { Field } from "../model/messages.js";
import type { Solution } from "../solver/solution.js";
import type { Solver } from "../solver/solver.js";
import { joinSlices } from "../tracker/slices.js";
import { isComplete } from "../wire/result-filter.js";
import { clip, counted, figure, percent } from "./cells.js";
import { CLEAR_LINE } from "./terminal.js";

/** How often the line of progress is drawn and Ctrl-C is heard. */
const SLICE_MS = 200;
/** What the solver gets after Ctrl-C, to make a feasible point of the one at which it stands. */
const LAST_SLICE_MS = 200;

/**
 * Solves until the deadline or Ctrl-C, and returns the best there is by then. Meanwhile a terminal shows how far it has
 * come. A second Ctrl-C ends the process.
 */
export async function solveWithProgress(
  solver: Solver,
  deadline: number,
  fields: Field[],
): Promise<{ solution: Solution; isInterrupted: boolean }> {
  let end = deadline;
  let isInterrupted = false;
  const interrupt = () => {
    isInterrupted = true;
    end = Math.min(end, performance.now() + LAST_SLICE_MS);
  };
  process.once("SIGINT", interrupt);
  try {
    for (let sum: Solution | undefined; ; await nextTurn()) {
      const left = Math.max(0, end - performance.now());
      const isLast = left < 2 * SLICE_MS;
      const slice = solver.solve({ budgetMs: isLast ? left : SLICE_MS, fields, isSlice: !isLast });
      sum = sum ? joinSlices(sum, slice) : slice;
      if (isComplete(sum, fields)) return { solution: sum, isInterrupted: false };
      if (isLast) return { solution: sum, isInterrupted };
      showProgress(describeProgress(sum));
    }
  } finally {
    process.off("SIGINT", interrupt);
    showProgress("");
  }
}

/** Takes the place of the last line of progress, if a terminal is there to show it. */
export function showProgress(text: string): void {
  const { stderr } = process;
  if (stderr.isTTY) stderr.write(CLEAR_LINE + clip(text, (stderr.columns || 80) - 1));
}

/** Such as `2.4 s, 8,120 steps; objective 1520.5, 310 bounds missed`. */
export function describeProgress({ status, solveMs, steps, nodes, objective, bound, progress }: Solution): string {
  const effort = [`${(solveMs / 1000).toFixed(1)} s`, counted(steps, "step")];
  if (nodes !== undefined) effort.push(counted(nodes, "node"));
  const state: string[] = [];
  if (status === "infeasible") state.push("infeasible, finding the nearest point");
  else if (objective !== undefined) state.push(`best ${figure(objective)}`);
  else if (progress && !nodes) {
    state.push(`objective ${figure(progress.objective)}`);
    state.push(progress.violated > 0 ? `${counted(progress.violated, "bound")} missed` : "feasible");
  } else state.push(steps === 0 ? "setting up" : "no point yet");
  if (bound !== undefined) state.push(`bound ${figure(bound)}`);
  if (bound !== undefined && objective !== undefined) state.push(`gap ${percent(gapOf({ objective, bound }))}`);
  return `${effort.join(", ")}; ${state.join(", ")}`;
}
