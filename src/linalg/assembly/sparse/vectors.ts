// Loops over one vector.
import { Floats, floatsFrom, gather, Ints, pairAt, setPair, sumOfLanes } from "../support/lanes";
import { IndexSet, Vector } from "../support/records";
import { listFour, negligible, storeUnlessNoise } from "./entries";

export function relist(vector: Vector, size: i32, factor: Floats): i32 {
  const x = vector.value;
  const listed = vector.index;
  const noise = f64x2.splat(negligible);
  let count = 0;
  // Masks rather than branches: which entries are zero cannot be predicted.
  for (let at = 0; at < size; at += 4) {
    const four = floatsFrom(x, at);
    let first = pairAt(four, 0);
    let second = pairAt(four, 2);
    const firstKept = f64x2.gt(f64x2.abs(first), noise);
    const secondKept = f64x2.gt(f64x2.abs(second), noise);
    if (changetype<usize>(factor) !== 0) {
      first = f64x2.mul(first, pairAt(factor, at));
      second = f64x2.mul(second, pairAt(factor, at + 2));
    }
    setPair(four, 0, v128.and(first, firstKept));
    setPair(four, 2, v128.and(second, secondKept));
    count = listFour(firstKept, secondKept, at, listed, count);
  }
  return count;
}

export function listAll(size: i32, listed: Ints): void {
  for (let at = 0, places = i32x4(0, 1, 2, 3); at < size; at += 8, places = i32x4.add(places, i32x4.splat(8))) {
    v128.store(changetype<usize>(listed) + (at << 2), places);
    v128.store(changetype<usize>(listed) + (at << 2), i32x4.add(places, i32x4.splat(4)), 16);
  }
}

export function scale(vector: Vector, count: i32, factor: Floats): void {
  const x = vector.value;
  const listed = vector.index;
  for (let k = 0; k < count; k++) x[listed[k]] *= factor[listed[k]];
}

export function clear(vector: Vector, count: i32, size: i32): void {
  const x = vector.value;
  const listed = vector.index;
  if (count > 32 && 16 * count > size) memory.fill(changetype<usize>(x), 0, usize(size) << 3);
  else clearAt(x, listed, count);
}

export function clearAt(x: Floats, index: Ints, count: i32): void {
  for (let k = 0; k < count; k++) x[index[k]] = 0;
}

export function copy(vector: Vector, count: i32, to: Vector): void {
  const x = vector.value;
  const listed = vector.index;
  const toX = to.value;
  const toListed = to.index;
  for (let k = 0; k < count; k++) {
    toListed[k] = listed[k];
    toX[listed[k]] = x[listed[k]];
  }
}

export function pack(vector: Vector, count: i32, packed: Vector): i32 {
  const x = vector.value;
  const listed = vector.index;
  const index = packed.index;
  const value = packed.value;
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const entry = x[listed[k]];
    index[kept] = listed[k];
    value[kept] = entry;
    kept += i32(abs(entry) > negligible);
  }
  return kept;
}

export function keepOnly(vector: Vector, count: i32, set: IndexSet): i32 {
  const x = vector.value;
  const listed = vector.index;
  const wanted = set.place;
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const at = listed[k];
    listed[kept] = at;
    kept += inline.always(storeUnlessNoise(x, at, x[at], i32(wanted[at] !== 0)));
  }
  return kept;
}

export function renumber(source: Vector, fromCount: i32, place: Ints, set: IndexSet, vector: Vector, count: i32): i32 {
  const from = source.value;
  const fromListed = source.index;
  const wanted = set.place;
  const x = vector.value;
  const listed = vector.index;
  for (let k = 0; k < fromCount; k++) {
    const at = place[fromListed[k]];
    listed[count] = at;
    count += inline.always(storeUnlessNoise(x, at, from[fromListed[k]], i32(wanted[at] !== 0)));
  }
  return count;
}

export function squaredNorm(vector: Vector, count: i32): f64 {
  const x = vector.value;
  const listed = vector.index;
  let sums = f64x2.splat(0);
  let k = 0;
  for (; k + 2 <= count; k += 2) {
    const two = gather(x, listed[k], listed[k + 1]);
    sums = f64x2.add(sums, f64x2.mul(two, two));
  }
  return sumOfLanes(sums) + (k < count ? x[listed[k]] * x[listed[k]] : 0);
}

export function denseDot(a: Floats, b: Floats, count: i32): f64 {
  let first = f64x2.splat(0);
  let second = f64x2.splat(0);
  let k = 0;
  for (; k + 4 <= count; k += 4) {
    first = f64x2.add(first, f64x2.mul(pairAt(a, k), pairAt(b, k)));
    second = f64x2.add(second, f64x2.mul(pairAt(a, k + 2), pairAt(b, k + 2)));
  }
  let sum = sumOfLanes(f64x2.add(first, second));
  for (; k < count; k++) sum += a[k] * b[k];
  return sum;
}

export function denseCopy(from: Floats, count: i32, to: Floats): void {
  memory.copy(changetype<usize>(to), changetype<usize>(from), usize(count) << 3);
}
