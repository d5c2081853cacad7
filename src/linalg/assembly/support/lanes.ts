// Arrays as the kernels see them, and ways to move their entries two at a time.
// Node spends about seven instructions on each turn of a loop, so the hottest loops also do several things a turn.

export type Ints = StaticArray<i32>;
export type Floats = StaticArray<f64>;

export function pairAt(values: Floats, at: i32): v128 {
  return v128.load(changetype<usize>(values) + (at << 3));
}

export function setPair(values: Floats, at: i32, pair: v128): void {
  v128.store(changetype<usize>(values) + (at << 3), pair);
}

export function gather(values: Floats, first: i32, second: i32): v128 {
  const start = changetype<usize>(values);
  return v128.load64_lane(start + (second << 3), v128.load64_zero(start + (first << 3)), 1);
}

export function scatter(values: Floats, first: i32, second: i32, pair: v128): void {
  v128.store64_lane(changetype<usize>(values) + (first << 3), pair, 0);
  v128.store64_lane(changetype<usize>(values) + (second << 3), pair, 1);
}

export function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** Repeats a list's last entry after it, so that a list of odd length can be taken in pairs. */
export function padList(listed: Ints, count: i32): void {
  if (count > 0) listed[count] = listed[count - 1];
}

/** The array from `at` on. Constant indices into it cost no instruction. */
export function intsFrom(values: Ints, at: i32): Ints {
  return changetype<Ints>(changetype<usize>(values) + (at << 2));
}

export function floatsFrom(values: Floats, at: i32): Floats {
  return changetype<Floats>(changetype<usize>(values) + (at << 3));
}
