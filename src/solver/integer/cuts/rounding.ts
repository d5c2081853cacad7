/** Mixed-integer rounding (Marchand and Wolsey 2001). On a row of the tableau, with a divisor of 1, it is Gomory's cut. */
import type { Cut } from "../problem.js";
import { type Knapsack, LARGEST_TERMS, ON_BOUND } from "./knapsack.js";

/** A right side nearer than this to a whole number gives a cut that is weak, or made of rounding errors. */
const LEAST_FRACTION = 0.01;
const MOST_DIVISORS = 8;
/** A cut must be this far from the point. */
export const LEAST_EFFICACY = 1e-4;

export function roundingCut(knapsack: Knapsack): Cut | undefined {
  const { weight, value, range, wholeCount } = knapsack;
  const inner: number[] = [];
  const divisors: number[] = [];
  for (let at = 0; at < wholeCount && inner.length < 2 * MOST_DIVISORS; at++) {
    if (value[at] <= ON_BOUND) continue;
    inner.push(at);
    if (divisors.length < MOST_DIVISORS && !divisors.includes(Math.abs(weight[at])))
      divisors.push(Math.abs(weight[at]));
  }
  let best = LEAST_EFFICACY;
  let divisor = 0;
  const improves = (candidate: number): boolean => {
    const efficacy = efficacyOf(knapsack, candidate);
    if (!(efficacy > best)) return false;
    best = efficacy;
    divisor = candidate;
    return true;
  };
  divisors.forEach(improves);
  if (divisor === 0) return undefined;
  [divisor / 2, divisor / 4, divisor / 8].forEach(improves);
  for (const at of inner) {
    if (range[at] === Infinity) continue;
    knapsack.complement(at);
    if (!improves(divisor)) knapsack.complement(at);
  }
  const limit = Math.floor(knapsack.capacity / divisor);
  const fraction = knapsack.capacity / divisor - limit;
  return knapsack.toCut((at) => rounded(weight[at] / divisor, fraction), 1 / (divisor * (1 - fraction)), limit);
}

function rounded(weight: number, fraction: number): number {
  const floor = Math.floor(weight);
  const rest = weight - floor - fraction;
  return rest > 0 ? floor + rest / (1 - fraction) : floor;
}

/** How far the point is beyond the cut that a divisor gives. */
function efficacyOf(knapsack: Knapsack, divisor: number): number {
  const { weight, value, wholeCount, capacity } = knapsack;
  const unit = 1 / divisor;
  const limit = Math.floor(capacity * unit);
  const fraction = capacity * unit - limit;
  if (fraction < LEAST_FRACTION || fraction > 1 - LEAST_FRACTION || knapsack.size * unit > LARGEST_TERMS) return 0;
  const share = unit / (1 - fraction);
  let excess = share * knapsack.continuousSum - limit;
  let norm = share * share * knapsack.continuousNorm;
  for (let at = 0; at < wholeCount; at++) {
    const coefficient = rounded(weight[at] * unit, fraction);
    excess += coefficient * value[at];
    norm += coefficient * coefficient;
  }
  return excess / Math.sqrt(norm);
}
