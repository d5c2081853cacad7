import type { Interval } from "../../model/messages.js";
import type { Numbers } from "../data/model-replica.js";

/** Smaller values are rounding, far below what any proof resolves. */
const NOISE = 1e-11;
const TERMS_SHOWN = 6;
const formats: Intl.NumberFormat[] = [];

export function formatNumber(value: number | null | undefined, digits = 5): string {
  if (value === null || value === undefined) return "–";
  const size = Math.abs(value);
  if (size < NOISE) return "0";
  const sign = value < 0 ? "−" : "";
  if (size === Infinity) return `${sign}∞`;
  if (size < 1e-4 || size >= 1e12) return sign + size.toExponential(Math.min(digits - 1, 3)).replace(/\.?0*e\+?/, "e");
  // Whole digits are never rounded away.
  const shown = Math.max(digits, Math.floor(Math.log10(size)) + 1);
  formats[shown] ??= new Intl.NumberFormat("en-US", { maximumSignificantDigits: shown });
  return sign + formats[shown].format(size);
}

export function formatSigned(value: number): string {
  return `${value > 0 ? "+" : ""}${formatNumber(value, 4)}`;
}

/** By how much a constraint is missed, and on which side. */
export function formatMiss(amount: number): string {
  return `${formatNumber(Math.abs(amount), 4)} ${amount > 0 ? "over" : "under"}`;
}

export function formatInterval(interval: Interval | undefined, digits = 4): string {
  if (!interval) return "–";
  return `${formatNumber(interval[0] ?? -Infinity, digits)} … ${formatNumber(interval[1] ?? Infinity, digits)}`;
}

export function formatAge(seconds: number): string {
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

export function formatDuration(ms: number): string {
  if (ms >= 1000) return `${formatNumber(ms / 1000, 3)} s`;
  return `${formatNumber(ms, ms < 1 ? 2 : 3)} ms`;
}

export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatBounds({ min, max }: Numbers): string {
  if (min === max) return `= ${formatNumber(min)}`;
  if (min === -Infinity) return max === Infinity ? "free" : `≤ ${formatNumber(max)}`;
  return max === Infinity ? `≥ ${formatNumber(min)}` : `${formatNumber(min)} … ${formatNumber(max)}`;
}

/** A variable's bounds, and whether it must be whole. */
export function formatDomain(numbers: Numbers): string {
  const { integer, min, max } = numbers;
  if (!integer || min === max) return formatBounds(numbers);
  return min === 0 && max === 1 ? "0 or 1" : `whole, ${formatBounds(numbers)}`;
}

/** A constraint or a bound written out, such as `2 ≤ x − 3 y ≤ 14`. */
export function formatInequality(terms: readonly [string, number][], numbers: Numbers): string {
  const parts = terms.slice(0, TERMS_SHOWN).map(([name, coefficient], k) => {
    const sign = k === 0 ? (coefficient < 0 ? "−" : "") : coefficient < 0 ? " − " : " + ";
    return sign + (Math.abs(coefficient) === 1 ? name : `${formatNumber(Math.abs(coefficient))} ${name}`);
  });
  if (terms.length > TERMS_SHOWN) parts.push(` + ${formatNumber(terms.length - TERMS_SHOWN)} more`);
  const sum = parts.join("") || "0";
  const { min, max } = numbers;
  const isRange = min !== max && min > -Infinity && max < Infinity;
  return isRange ? `${formatNumber(min)} ≤ ${sum} ≤ ${formatNumber(max)}` : `${sum} ${formatBounds(numbers)}`;
}

/** A typed number, or nothing. A comma is refused: 1,500 means different things to different readers. */
export function parseNumber(text: string): number | undefined {
  const plain = text.trim().replace("−", "-");
  const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** The least of 1, 2, 5, 10, 20 … that reaches `value`. */
export function roundStep(value: number): number {
  const exponent = Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`)).find((step) => step >= value) ?? value;
}

/** Whether a status matters more than that its feed is behind. */
export function isAlarming(status: string | null | undefined): boolean {
  return status === "infeasible" || status === "unbounded";
}
