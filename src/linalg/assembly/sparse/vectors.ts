// Loops over one vector.
import { Floats, Ints, listPair, negligible, storeUnlessNoise } from "./entries";

export function relist(x: Floats, size: i32, listed: Ints, factor: Floats): i32 {
  const values = changetype<usize>(x);
  const factors = changetype<usize>(factor);
  const noise = f64x2.splat(negligible);
  let count = 0;
  // Two entries at a time, and masks rather than branches: which entries are zero cannot be predicted.
  for (let at = 0; at < size; at += 2) {
    let pair = v128.load(values + (at << 3));
    const kept = f64x2.gt(f64x2.abs(pair), noise);
    if (factors !== 0) pair = f64x2.mul(pair, v128.load(factors + (at << 3)));
    v128.store(values + (at << 3), v128.and(pair, kept));
    count = inline.always(listPair(kept, at, listed, count));
  }
  return count;
}

export function listAll(size: i32, listed: Ints): void {
  const four = i32x4.splat(4);
  let at = 0;
  for (let places = i32x4(0, 1, 2, 3); at + 4 <= size; at += 4, places = i32x4.add(places, four)) {
    v128.store(changetype<usize>(listed) + (at << 2), places);
  }
  for (; at < size; at++) listed[at] = at;
}

export function scale(x: Floats, listed: Ints, count: i32, factor: Floats): void {
  for (let k = 0; k < count; k++) x[listed[k]] *= factor[listed[k]];
}

export function clear(x: Floats, listed: Ints, count: i32, size: i32): void {
  if (count > 32 && 16 * count > size) memory.fill(changetype<usize>(x), 0, usize(size) << 3);
  else clearAt(x, listed, count);
}

export function clearAt(x: Floats, index: Ints, count: i32): void {
  for (let k = 0; k < count; k++) x[index[k]] = 0;
}

export function copy(x: Floats, listed: Ints, count: i32, toX: Floats, toListed: Ints): void {
  for (let k = 0; k < count; k++) {
    toListed[k] = listed[k];
    toX[listed[k]] = x[listed[k]];
  }
}

export function pack(x: Floats, listed: Ints, count: i32, index: Ints, value: Floats): i32 {
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const entry = x[listed[k]];
    index[kept] = listed[k];
    value[kept] = entry;
    kept += i32(abs(entry) > negligible);
  }
  return kept;
}

export function keepOnly(x: Floats, listed: Ints, count: i32, wanted: Ints): i32 {
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const at = listed[k];
    listed[kept] = at;
    kept += inline.always(storeUnlessNoise(x, at, x[at], i32(wanted[at] !== 0)));
  }
  return kept;
}

export function renumber(
  from: Floats,
  fromListed: Ints,
  fromCount: i32,
  place: Ints,
  wanted: Ints,
  x: Floats,
  listed: Ints,
  count: i32,
): i32 {
  for (let k = 0; k < fromCount; k++) {
    const at = place[fromListed[k]];
    listed[count] = at;
    count += inline.always(storeUnlessNoise(x, at, from[fromListed[k]], i32(wanted[at] !== 0)));
  }
  return count;
}

export function squaredNorm(x: Floats, listed: Ints, count: i32): f64 {
  let sum: f64 = 0;
  for (let k = 0; k < count; k++) sum += x[listed[k]] * x[listed[k]];
  return sum;
}

export function denseDot(a: Floats, b: Floats, count: i32): f64 {
  let sums = f64x2.splat(0);
  let k = 0;
  for (; k + 1 < count; k += 2) {
    sums = f64x2.add(
      sums,
      f64x2.mul(v128.load(changetype<usize>(a) + (k << 3)), v128.load(changetype<usize>(b) + (k << 3))),
    );
  }
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  return k < count ? sum + a[k] * b[k] : sum;
}

export function denseCopy(from: Floats, count: i32, to: Floats): void {
  memory.copy(changetype<usize>(to), changetype<usize>(from), usize(count) << 3);
}
