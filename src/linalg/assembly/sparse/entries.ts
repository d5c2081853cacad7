// What the sparse loops share. A vector is `x`, held in full, with its nonzeros in `listed`.

import { Floats, floatsFrom, gather, Ints, intsFrom, pairAt, sumOfLanes } from "../support/lanes";

const LISTED_ZERO: f64 = 1e-100;
/** For each number below 16, the places of its set bits, a byte each, from the lowest byte up. */
const SET_BITS = memory.data<u32>([
  0x0, 0x0, 0x1, 0x100, 0x2, 0x200, 0x201, 0x20100, 0x3, 0x300, 0x301, 0x30100, 0x302, 0x30200, 0x30201, 0x3020100,
]);

export let negligible: f64 = 1e-14;

export function setNegligible(size: f64): void {
  negligible = size;
}

export function add(x: Floats, listed: Ints, count: i32, at: i32, amount: f64): i32 {
  const before = x[at];
  const sum = before + amount;
  x[at] = sum === 0 ? LISTED_ZERO : sum;
  listed[count] = at;
  return count + i32(before === 0);
}

/** Returns 1 if it stored the value, and 0 if it stored zero. */
export function storeUnlessNoise(x: Floats, at: i32, value: f64, wanted: i32): i32 {
  const kept = i32(abs(value) > negligible) & wanted;
  x[at] = reinterpret<f64>(reinterpret<i64>(value) & -i64(kept));
  return kept;
}

/** Lists those of the four entries from `at` on whose lanes are set in the two masks. */
export function listFour(first: v128, second: v128, at: i32, listed: Ints, count: i32): i32 {
  const bits = i32x4.bitmask(i32x4.shuffle(first, second, 0, 2, 4, 6));
  const places = i32x4.extend_low_i16x8_u(v128.load8x8_u(SET_BITS + (bits << 2)));
  v128.store(changetype<usize>(listed) + (count << 2), i32x4.add(places, i32x4.splat(at)));
  return count + popcnt(bits);
}

/** x += times × the entries from `at` up to `stop`. */
export function addLine(index: Ints, value: Floats, at: i32, stop: i32, times: f64, x: Floats): void {
  for (; at + 2 <= stop; at += 2) {
    const indices = intsFrom(index, at);
    const values = floatsFrom(value, at);
    x[indices[0]] += times * values[0];
    x[indices[1]] += times * values[1];
  }
  if (at < stop) x[index[at]] += times * value[at];
}

/** The product of x with the entries from `at` up to `stop`. */
export function dot(index: Ints, value: Floats, at: i32, stop: i32, x: Floats): f64 {
  let sums = f64x2.splat(0);
  for (; at + 2 <= stop; at += 2) {
    const indices = intsFrom(index, at);
    sums = f64x2.add(sums, f64x2.mul(pairAt(value, at), gather(x, indices[0], indices[1])));
  }
  return at < stop ? sumOfLanes(sums) + value[at] * x[index[at]] : sumOfLanes(sums);
}
