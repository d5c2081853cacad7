// What the loops over columns share.
import { Ints } from "../../../../linalg/assembly/support/lanes";
import { SUPERBASIC } from "./records";

export function include(column: i32, members: Ints, place: Ints, count: i32): i32 {
  if (place[column] !== 0) return count;
  members[count] = column;
  place[column] = count + 1;
  return count + 1;
}

/** The larger of two numbers, without the care for NaN that makes `max` slow. */
export function larger(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

/** The gain per unit along a column's edge. */
export function slopeOf(side: i32, reduced: f64): f64 {
  return side === SUPERBASIC ? abs(reduced) : -f64(side) * reduced;
}

export function excessOf(values: v128, lows: v128, highs: v128): v128 {
  return f64x2.pmax(f64x2.sub(lows, values), f64x2.sub(values, highs));
}

export function fourSidesAt(side: Ints, at: i32): v128 {
  return v128.load(changetype<usize>(side) + (at << 2));
}

export function firstTwo(sides: v128): v128 {
  return f64x2.convert_low_i32x4_s(sides);
}

export function lastTwo(sides: v128): v128 {
  return f64x2.convert_low_i32x4_s(i64x2.shuffle(sides, sides, 1, 1));
}

/** Two masks of two lanes as one of four. */
export function joined(first: v128, second: v128): v128 {
  return i32x4.shuffle(first, second, 0, 2, 4, 6);
}

/** A pivot row this full is read straight through, four columns at a time, rather than by its list. */
export function isFull(count: i32, columns: i32): bool {
  return 5 * count > columns;
}
