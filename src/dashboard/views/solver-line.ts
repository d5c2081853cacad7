import { isFinal, type ResultSummary } from "../../model/messages.js";
import type { ArrayResult } from "../../wire/result-binary.js";
import type { Solve, Stage } from "../data/effort.js";
import { now, type Session } from "../data/session.js";
import { find, setText } from "./dom.js";
import { formatAge, formatCount, formatDuration, formatNumber } from "./format.js";

/** The line under the headline: how far a long solve has come, or else what the answer took, and where the time goes. */
export function showSolverLine(root: HTMLElement, { effort, summary, answer, fault }: Session): void {
  const { solve } = effort;
  // `summary` holds a late result back until it has lasted.
  const isSolving =
    !!solve &&
    !!summary &&
    !isFinal(summary.status) &&
    !isFinal(solve.latest.status) &&
    fault?.seq !== solve.latest.seq;
  let text = "";
  if (isSolving) text = describeProgress(solve);
  else if (answer && isFinal(answer.result.status))
    text = describeAnswer(answer.result, solve?.latest.seq === answer.result.seq ? solve : answer.result);
  root.classList.toggle("solving", isSolving);
  setText(find(root, ".doing"), text);
  find(root, ".doing").title = text;
  showShares(find(root, ".stages"), effort.shares);
}

type Work = Pick<ResultSummary, "steps" | "nodes" | "solveMs"> & { isPartial?: boolean };

function describeProgress(solve: Solve): string {
  const { seq, objective, bound, progress } = solve.latest;
  const parts = countsOf(solve);
  if (objective !== undefined) parts.push(`best ${formatNumber(objective, 6)}`);
  else if (progress) parts.push(`objective ${formatNumber(progress.objective, 6)}`);
  if (progress?.violated) parts.push(`${formatCount(progress.violated, "bound")} still missed`);
  if (bound !== undefined) parts.push(`bound ${formatNumber(bound, 6)}`, ...gapOf(solve.latest));
  return listAfter(`Solving update ${formatNumber(seq)} for ${formatAge(Math.max(1, now() - solve.arrivedAt))}`, parts);
}

function describeAnswer(result: ArrayResult, work: Work): string {
  const { stats, tieBreaks, recoveries, imprecise } = result;
  const parts = work.isPartial ? [] : countsOf(work);
  if (work.nodes !== undefined) parts.push(...gapOf(result));
  // After late results, the last one's count is only a part.
  if (stats?.factorizations && !work.isPartial && work.steps === result.steps)
    parts.push(formatCount(stats.factorizations, "factorization"));
  if (stats?.carriedHorizon) parts.push("moved on with the horizon");
  if (recoveries) parts.push(`proved at try ${recoveries + 1}`);
  if (imprecise) parts.push(`rounding leaves the bound at ${formatNumber(result.bound, 9)}`);
  const values = tieBreaks?.map((value) => (value === null ? "no best" : formatNumber(value, 6)));
  const ties = values?.length ? `. Tie-breaks: ${values.join("; ")}` : "";
  const took = work.isPartial
    ? `${formatDuration(result.latencyMs)} after it arrived`
    : `in ${formatDuration(work.solveMs)}`;
  return listAfter(`Solved ${took}`, parts) + ties;
}

function listAfter(lead: string, parts: string[]): string {
  return parts.length > 0 ? `${lead}: ${parts.join(", ")}` : lead;
}

function countsOf({ steps, nodes, isPartial }: Work): string[] {
  const counts = [formatCount(steps, "step"), ...(nodes === undefined ? [] : [formatCount(nodes, "node")])];
  return isPartial ? counts.flatMap((count) => (count.startsWith("0 ") ? [] : `at least ${count}`)) : counts;
}

/** As the model's `gap` counts it: against the size of the objective, so there is none at 0. */
function gapOf({ objective, bound }: ResultSummary): string[] {
  if (!objective || bound === undefined) return [];
  return [`gap ${formatNumber(Math.round(1e6 * Math.abs(1 - bound / objective)) / 1e4, 2)}%`];
}

function showShares(root: HTMLElement, shares: [Stage, number][]): void {
  root.hidden = shares.length === 0;
  for (const [stage, share] of shares) {
    find(root, `.split [data-stage=${stage}]`).style.flexGrow = String(share);
    setText(find(root, `.key[data-stage=${stage}] .reading`), `${Math.round(100 * share)}%`);
  }
}
