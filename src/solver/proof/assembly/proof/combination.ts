import { Floats, Ints, pairAt, setPair, sumOfLanes } from "../../../../linalg/assembly/support/lanes";
import { Lines, Vector } from "../../../../linalg/assembly/support/records";
import { Model } from "./model";

/** A combination y of the constraints, as `Duality` writes it. */
@unmanaged
class Combination {
  /** Two entries for each variable: its entry of Aᵀy, and the sum of the sizes of that entry's terms. */
  sums: Floats;
  totals: Floats;
  /** y by constraint slot, for which `sums` holds, and room for the next. */
  known: Floats;
  next: Floats;
  /** The entries of the rows that were last combined in full. */
  entries: i32;
  /** Whether `known` is up to date. */
  isKnown: i32;
  /** Room to list the variables whose reduced costs point to a missing bound. */
  unbounded: Ints;
}

// The entries of `totals`.
const LIMIT = 0;
const SIZE = 1;
const FAR_SIZE = 2;
const DROWNED = 3;

/** A cost below this share of its reduced cost's terms has too few digits left in their sum. */
const DROWNED_SHARE = 1e-8;

function pick(a: Floats, b: Floats, first: bool): Floats {
  return changetype<Floats>(select(changetype<usize>(a), changetype<usize>(b), first));
}

/** A term, and beside it its size. */
function withSize(term: f64): v128 {
  return f64x2(term, abs(term));
}

function addPair(sums: Floats, column: i32, pair: v128): void {
  setPair(sums, 2 * column, f64x2.add(pairAt(sums, 2 * column), pair));
}

export function combineRows(
  model: Model,
  combination: Combination,
  multipliers: Vector,
  count: i32,
  sign: f64,
  penaltyShare: f64,
): i32 {
  const rows = multipliers.index;
  const factors = multipliers.value;
  const low = model.constraints.min;
  const high = model.constraints.max;
  const penalty = model.constraints.cost;
  let kept = 0;
  let limit: f64 = 0;
  let size: f64 = 0;
  for (let k = 0; k < count; k++) {
    const row = rows[k];
    let factor = factors[k];
    if (penalty[row] > 0) factor = copysign(min(abs(factor), penaltyShare * penalty[row]), factor);
    const term = factor * inline.always(pick(low, high, sign * factor > 0))[row];
    if (!(abs(term) < Infinity) || factor === 0) continue;
    rows[kept] = row;
    factors[kept++] = factor;
    limit += term;
    size += abs(term);
  }
  combination.totals[LIMIT] = limit;
  combination.totals[SIZE] = size;
  if (!updateSums(model, combination, rows, factors, kept)) sumRows(model, combination, rows, factors, kept);
  return kept;
}

function sumRows(model: Model, combination: Combination, rows: Ints, factors: Floats, count: i32): void {
  const start = model.rows.start;
  const end = model.rows.end;
  const index = model.rows.index;
  const value = model.rows.value;
  const sums = combination.sums;
  let entries = 0;
  memory.fill(changetype<usize>(sums), 0, usize(model.variables.slotCount) << 4);
  for (let k = 0; k < count; k++) {
    const factor = factors[k];
    const stop = end[rows[k]];
    entries += stop - start[rows[k]];
    const both = f64x2.splat(factor);
    let at = start[rows[k]];
    for (; at + 2 <= stop; at += 2) {
      const terms = f64x2.mul(both, pairAt(value, at));
      const sizes = f64x2.abs(terms);
      inline.always(addPair(sums, index[at], f64x2.shuffle(terms, sizes, 0, 2)));
      inline.always(addPair(sums, index[at + 1], f64x2.shuffle(terms, sizes, 1, 3)));
    }
    if (at < stop) inline.always(addPair(sums, index[at], withSize(factor * value[at])));
  }
  combination.entries = entries;
}

/**
 * Sums anew only the columns in which some multiplier has changed. No sum is ever corrected, so no error builds up.
 * False if the sums are not known, or summing all rows is quicker.
 */
function updateSums(model: Model, combination: Combination, rows: Ints, factors: Floats, count: i32): bool {
  const wasKnown = combination.isKnown;
  const height = model.constraints.slotCount;
  combination.isKnown = i32(combination.entries > max(height, 200));
  if (!combination.isKnown) return false;
  const before = combination.known;
  const after = combination.next;
  combination.known = after;
  combination.next = before;
  memory.fill(changetype<usize>(after), 0, usize(height) << 3);
  for (let k = 0; k < count; k++) after[rows[k]] = factors[k];
  if (!wasKnown) return false;

  let workLeft = combination.entries >> 2;
  for (let first = 0; first < height; first += 4) {
    const differ = v128.or(
      v128.xor(pairAt(before, first), pairAt(after, first)),
      v128.xor(pairAt(before, first + 2), pairAt(after, first + 2)),
    );
    if (!v128.any_true(differ)) continue;
    for (let row = first; row < min(first + 4, height); row++) {
      if (before[row] === after[row]) continue;
      for (let at = model.rows.start[row]; at < model.rows.end[row]; at++) {
        const column = model.rows.index[at];
        workLeft -= 2 + model.columns.end[column] - model.columns.start[column];
        if (workLeft < 0) return false;
        setPair(combination.sums, 2 * column, sumLine(model.columns, column, after));
      }
    }
  }
  return true;
}

function sumLine(lines: Lines, line: i32, factors: Floats): v128 {
  const index = lines.index;
  const value = lines.value;
  let sum = f64x2.splat(0);
  for (let at = lines.start[line], stop = lines.end[line]; at < stop; at++) {
    sum = f64x2.add(sum, inline.always(withSize(factors[index[at]] * value[at])));
  }
  return sum;
}

/** The size of each of two bounds, or 0 where it is missing. */
function finiteSizes(bounds: v128): v128 {
  const sizes = f64x2.abs(bounds);
  return v128.and(sizes, f64x2.lt(sizes, f64x2.splat(Infinity)));
}

export function addColumns(
  model: Model,
  combination: Combination,
  point: Floats,
  sign: f64,
  rounding: f64,
  unlimited: f64,
): i32 {
  const sums = combination.sums;
  const cost = model.variables.cost;
  const low = model.variables.min;
  const high = model.variables.max;
  const count = model.variables.slotCount;
  const zero = f64x2.splat(0);
  const signs = f64x2.splat(sign);
  const roundings = f64x2.splat(rounding);
  let limit = zero;
  let size = zero;
  let farSize = zero;
  let drowned = zero;
  let found = 0;
  // An odd count is made even with an empty slot.
  setPair(sums, 2 * count, zero);
  point[count] = 0;
  for (let j = 0; j < count; j += 2) {
    const first = pairAt(sums, 2 * j);
    const second = pairAt(sums, 2 * j + 2);
    const costs = pairAt(cost, j);
    const costSizes = f64x2.abs(costs);
    const slopes = f64x2.sub(costs, f64x2.shuffle(first, second, 0, 2));
    const sizes = f64x2.add(costSizes, f64x2.shuffle(first, second, 1, 3));
    const values = pairAt(point, j);
    const steepness = f64x2.abs(slopes);
    const lows = pairAt(low, j);
    const highs = pairAt(high, j);
    const bounds = v128.bitselect(lows, highs, f64x2.gt(f64x2.mul(signs, slopes), zero));
    limit = f64x2.add(limit, f64x2.mul(slopes, values));
    size = f64x2.add(size, f64x2.mul(sizes, f64x2.abs(values)));
    // As a rule, a variable is on the bound that its reduced cost points to, or the reduced cost is within its rounding.
    // It may then have either sign, so either bound can count.
    const isNoise = f64x2.le(steepness, f64x2.mul(roundings, sizes));
    const farthest = f64x2.pmax(inline.always(finiteSizes(lows)), inline.always(finiteSizes(highs)));
    farSize = f64x2.add(farSize, v128.and(isNoise, f64x2.mul(sizes, farthest)));
    const isSlight = v128.and(f64x2.lt(costSizes, f64x2.mul(f64x2.splat(DROWNED_SHARE), sizes)), f64x2.ne(costs, zero));
    const counts = v128.andnot(f64x2.ne(bounds, values), isNoise);
    if (!v128.any_true(v128.or(counts, isSlight))) continue;
    const hasBound = f64x2.lt(f64x2.abs(bounds), f64x2.splat(Infinity));
    const isCharged = v128.and(counts, hasBound);
    const distances = f64x2.sub(bounds, values);
    limit = f64x2.add(limit, v128.and(isCharged, f64x2.mul(slopes, distances)));
    farSize = f64x2.add(farSize, v128.and(isCharged, f64x2.mul(sizes, f64x2.abs(distances))));
    const isSteep = f64x2.gt(steepness, f64x2.mul(f64x2.splat(unlimited), sizes));
    drowned = v128.or(drowned, v128.andnot(isSlight, isSteep));
    const unbounded = i64x2.bitmask(v128.andnot(isSteep, hasBound));
    if (unbounded & 1) combination.unbounded[found++] = j;
    if (unbounded & 2) combination.unbounded[found++] = j + 1;
  }
  const totals = combination.totals;
  totals[LIMIT] += sumOfLanes(limit);
  totals[SIZE] += sumOfLanes(size);
  totals[FAR_SIZE] = sumOfLanes(farSize);
  totals[DROWNED] = f64(v128.any_true(drowned));
  return found;
}
