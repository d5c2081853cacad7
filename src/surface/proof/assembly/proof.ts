// AssemblyScript. The proofs' passes over a whole model; `proof-kernel.ts` says what each one does.
// Every comparison is written so that NaN fails it.

import { Floats, Ints, pairAt, setPair, sumOfLanes } from "../../../linalg/assembly/support/lanes";

function pick(a: Floats, b: Floats, first: bool): Floats {
  return changetype<Floats>(select(changetype<usize>(a), changetype<usize>(b), first));
}

function areInside(values: Floats, low: Floats, high: Floats, at: i32, tolerances: v128): v128 {
  const pair = pairAt(values, at);
  return v128.and(
    f64x2.le(f64x2.sub(pairAt(low, at), pair), tolerances),
    f64x2.le(f64x2.sub(pair, pairAt(high, at)), tolerances),
  );
}

export function firstOutside(values: Floats, low: Floats, high: Floats, from: i32, end: i32, tolerance: f64): i32 {
  const tolerances = f64x2.splat(tolerance);
  let k = from;
  for (; k + 4 <= end; k += 4) {
    const first = inline.always(areInside(values, low, high, k, tolerances));
    if (!i64x2.all_true(v128.and(first, inline.always(areInside(values, low, high, k + 2, tolerances))))) break;
  }
  for (; k < end; k++) if (!(low[k] - values[k] <= tolerance && values[k] - high[k] <= tolerance)) return k;
  return -1;
}

export function subtractRows(
  start: Ints,
  end: Ints,
  index: Ints,
  value: Floats,
  low: Floats,
  high: Floats,
  sign: f64,
  rows: Ints,
  factors: Floats,
  count: i32,
  cost: Floats,
  costShare: f64,
  columns: i32,
  reduced: Floats,
  sizes: Floats,
  totals: Floats,
): i32 {
  for (let j = 0; j < columns; j += 2) {
    const costs = f64x2.mul(f64x2.splat(costShare), pairAt(cost, j));
    setPair(reduced, j, costs);
    setPair(sizes, j, f64x2.abs(costs));
  }
  let kept = 0;
  let limit: f64 = 0;
  let size: f64 = 0;
  for (let k = 0; k < count; k++) {
    const row = rows[k];
    const factor = factors[k];
    const term = factor * inline.always(pick(low, high, sign * factor > 0))[row];
    if (!(abs(term) < Infinity)) continue;
    rows[kept] = row;
    factors[kept++] = factor;
    limit += term;
    size += abs(term);
    for (let at = start[row], stop = end[row]; at < stop; at++) {
      const part = factor * value[at];
      reduced[index[at]] -= part;
      sizes[index[at]] += abs(part);
    }
  }
  totals[0] = limit;
  totals[1] = size;
  return kept;
}

export function addColumns(
  reduced: Floats,
  sizes: Floats,
  low: Floats,
  high: Floats,
  point: Floats,
  count: i32,
  sign: f64,
  noise: f64,
  floor: f64,
  totals: Floats,
): void {
  const signs = f64x2.splat(sign);
  const noises = f64x2.splat(noise);
  const floors = f64x2.splat(floor);
  let limit = f64x2.splat(0);
  let size = f64x2.splat(0);
  for (let j = 0; j < count; j += 2) {
    const slopes = pairAt(reduced, j);
    // Either the slope is noise and the point will do, or it counts all the way to its bound.
    const bounds = v128.bitselect(pairAt(low, j), pairAt(high, j), f64x2.gt(f64x2.mul(signs, slopes), f64x2.splat(0)));
    const isNoise = f64x2.le(f64x2.abs(slopes), f64x2.add(f64x2.mul(noises, pairAt(sizes, j)), floors));
    let terms = f64x2.mul(slopes, v128.bitselect(pairAt(point, j), bounds, isNoise));
    if (j + 1 === count) terms = f64x2.replace_lane(terms, 1, 0);
    limit = f64x2.add(limit, terms);
    size = f64x2.add(size, f64x2.abs(terms));
  }
  totals[0] += sumOfLanes(limit);
  totals[1] += sumOfLanes(size);
}
