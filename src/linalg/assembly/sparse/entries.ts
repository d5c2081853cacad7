// What the sparse loops share. A vector is `x`, held in full, with its nonzeros in `listed`.

export type Ints = StaticArray<i32>;
export type Floats = StaticArray<f64>;

const LISTED_ZERO: f64 = 1e-100;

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

export function listPair(kept: v128, at: i32, listed: Ints, count: i32): i32 {
  const bits = i64x2.bitmask(kept);
  listed[count] = at;
  listed[count + (bits & 1)] = at + 1;
  return count + (bits & 1) + (bits >> 1);
}
