import type { Cut } from "../problem.js";
import { type Knapsack, ON_BOUND } from "./knapsack.js";

/** A cover must exceed the capacity by this share of the terms, and weights within it count as equal. */
const MARGIN = 1e-8;

/**
 * For a knapsack of binaries: a cover is a set that does not fit, so one of its members must stay out. The other
 * variables are lifted all at once (Letchford and Souli 2019).
 */
export function coverCut(knapsack: Knapsack): Cut | undefined {
  const { weight, value, range, wholeCount } = knapsack;
  for (let at = 0; at < wholeCount; at++) if (range[at] !== 1) return undefined;
  const used: number[] = [];
  for (let at = 0; at < wholeCount; at++) {
    if (weight[at] < 0) knapsack.complement(at);
    if (value[at] > ON_BOUND) used.push(at);
  }
  const margin = MARGIN * knapsack.size;
  used.sort((a, b) => (1 - value[a]) / weight[a] - (1 - value[b]) / weight[b] || weight[b] - weight[a]);
  let excess = knapsack.continuousSum - knapsack.capacity;
  let size = 0;
  while (size < used.length && excess <= margin) excess += weight[used[size++]];
  if (excess <= margin || size === 0) return undefined;
  const cover: number[] = [];
  for (const at of used.slice(0, size).sort((a, b) => value[a] - value[b] || weight[a] - weight[b])) {
    if (excess - weight[at] > margin) excess -= weight[at];
    else cover.push(at);
  }
  if (cover.length === 0) return undefined;
  cover.sort((a, b) => weight[b] - weight[a]);

  if (knapsack.continuousNorm > 0) return mixedCover(knapsack, cover, excess - knapsack.continuousSum);

  // The heaviest members are cut down to a common level, at which the cover just fits.
  let heavy = 0;
  let level = Infinity;
  for (let sum = -excess; heavy < cover.length && (heavy === 0 || level < weight[cover[heavy]]); level = sum / heavy)
    sum += weight[cover[heavy++]];
  const filled = [0];
  for (const at of cover) filled.push(filled[filled.length - 1] + Math.min(level, weight[at]));
  const lifted = (at: number): number => {
    let members = 0;
    while (members < cover.length && weight[at] > filled[members + 1] + margin) members++;
    return members === 0 && cover.includes(at) ? 1 : members;
  };
  return knapsack.toCut(lifted, 0, cover.length - 1);
}

/** Where continuous terms can make room, leaving one member out saves them `excess` at most (Marchand and Wolsey 1999). */
function mixedCover(knapsack: Knapsack, cover: number[], excess: number): Cut | undefined {
  const { weight } = knapsack;
  const heavy = cover.filter((at) => weight[at] > excess);
  if (heavy.length === 0) return undefined;
  const lifted = (at: number): number => {
    if (cover.includes(at)) return Math.min(excess, weight[at]);
    let rest = weight[at];
    let passed = 0;
    while (passed < heavy.length - 1 && rest >= weight[heavy[passed]]) rest -= weight[heavy[passed++]];
    return passed * excess + Math.max(0, rest - weight[heavy[passed]] + excess);
  };
  return knapsack.toCut(
    lifted,
    1,
    cover.reduce((sum, at) => sum + lifted(at), -excess),
  );
}
