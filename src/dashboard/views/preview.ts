import type { ResultMessage, Sense } from "../../model/messages.js";
import { valueIn } from "../data/vector.js";
import type { Preview } from "../data/what-if.js";
import { find, setText } from "./dom.js";
import { formatMiss, formatNumber, formatSigned } from "./format.js";

const NAMES_SHOWN = 3;
/** Relative to a value's size, a smaller difference between two solves is rounding. */
const UNCHANGED = 1e-9;

/** What a change would do: the status, the objective with its difference, what moves most, and what is missed. */
export function showPreview(root: HTMLElement, preview: Preview | undefined, sense: Sense | undefined): void {
  root.hidden = !preview;
  if (!preview) return;
  const { result, baseline } = preview;
  const objective = result.status === "unbounded" ? undefined : result.objective;
  const before = baseline?.status === "optimal" ? baseline.objective : undefined;
  const difference = objective === undefined || before === undefined ? undefined : differenceOf(objective, before);
  root.dataset.status = result.status;
  setText(find(root, ".indicator"), result.status);
  setText(find(root, ".outcome"), objective === undefined ? "" : `objective ${formatNumber(objective, 6)}`);
  const effect = find(root, ".effect");
  const verdict = difference && difference > 0 === (sense === "max") ? "better" : "worse";
  effect.dataset.verdict = difference ? verdict : "";
  setText(effect, difference === undefined ? "" : difference ? `${formatSigned(difference)}, ${verdict}` : "unchanged");
  setText(find(root, ".detail"), detailOf(result, baseline));
}

/** The variables whose values differ from the baseline's. */
export function movesOf(
  { x }: ResultMessage,
  baseline: ResultMessage | undefined,
): { name: string; value: number; before: number }[] {
  const start = baseline?.x ?? baseline?.shortfall?.x;
  return Object.entries(x ?? {})
    .map(([name, value]) => ({ name, value, before: valueIn(start, name) ?? value }))
    .filter(({ value, before }) => differenceOf(value, before) !== 0);
}

function detailOf(result: ResultMessage, baseline: ResultMessage | undefined): string {
  const { conflict, violations, shortfall } = result;
  const misses = Object.entries(violations ?? shortfall?.violations ?? {})
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .map(([name, amount]) => `${name} ${formatMiss(amount)}`);
  const members = conflict ? [...conflict.constraints, ...conflict.variables] : [];
  const moves = movesOf(result, baseline)
    .sort((a, b) => Math.abs(b.value - b.before) - Math.abs(a.value - a.before))
    .map(({ name, value, before }, k) =>
      k < NAMES_SHOWN ? `${name} ${formatNumber(before, 4)} → ${formatNumber(value, 4)}` : name,
    );
  const parts = [conflict && `Conflict: ${listOf(members)}`, listOf(moves), misses[0] && `Missed: ${listOf(misses)}`];
  return parts.filter(Boolean).join(". ");
}

function differenceOf(value: number, before: number): number {
  return Math.abs(value - before) > UNCHANGED * (1 + Math.abs(before)) ? value - before : 0;
}

function listOf(items: readonly string[]): string {
  const more = items.length > NAMES_SHOWN ? ` and ${formatNumber(items.length - NAMES_SHOWN)} more` : "";
  return items.slice(0, NAMES_SHOWN).join(", ") + more;
}
