// Two vectors, interleaved, that go through a solve together.
import { Floats, Ints, listPair, negligible } from "./entries";

export function zip(x: usize, y: usize, size: i32, pairs: usize): void {
  for (let at = 0; at < size; at += 2) {
    const xs = v128.load(x + (at << 3));
    const ys = v128.load(y + (at << 3));
    v128.store(pairs + (at << 4), i64x2.shuffle(xs, ys, 0, 2));
    v128.store(pairs + (at << 4), i64x2.shuffle(xs, ys, 1, 3), 16);
  }
}

export function streamPairs(
  target: Ints,
  source: Ints,
  value: Floats,
  from: i32,
  to: i32,
  direction: i32,
  pairs: usize,
): void {
  for (let at = from; at !== to; at += direction) {
    const address = pairs + (target[at] << 4);
    const change = f64x2.mul(
      v128.load64_splat(changetype<usize>(value) + (at << 3)),
      v128.load(pairs + (source[at] << 4)),
    );
    v128.store(address, f64x2.sub(v128.load(address), change));
  }
}

export function applyEtasToPairs(target: Ints, start: Ints, index: Ints, value: usize, etas: i32, pairs: usize): void {
  for (let eta = 0, at = 0; eta < etas; eta++) {
    const address = pairs + (target[eta] << 4);
    let sum = v128.load(address);
    for (const end = start[eta + 1]; at < end; at++) {
      sum = f64x2.add(sum, f64x2.mul(v128.load64_splat(value + (at << 3)), v128.load(pairs + (index[at] << 4))));
    }
    v128.store(address, sum);
  }
}

export function packFirstOfPairs(pairs: usize, size: i32, index: Ints, value: Floats): i32 {
  const noise = f64x2.splat(negligible);
  let count = 0;
  for (let at = 0; at < size; at += 2) {
    const xs = i64x2.shuffle(v128.load(pairs + (at << 4)), v128.load(pairs + (at << 4), 16), 0, 2);
    count = inline.always(listPair(f64x2.gt(f64x2.abs(xs), noise), at, index, count));
  }
  for (let k = 0; k < count; k++) value[k] = load<f64>(pairs + (index[k] << 4));
  return count;
}

export function unzip(pairs: usize, size: i32, factor: usize, x: usize, listed: Ints, y: usize): i32 {
  const noise = f64x2.splat(negligible);
  let count = 0;
  for (let at = 0; at < size; at += 2) {
    const first = v128.load(pairs + (at << 4));
    const second = v128.load(pairs + (at << 4), 16);
    const factors = v128.load(factor + (at << 3));
    const xs = i64x2.shuffle(first, second, 0, 2);
    const kept = f64x2.gt(f64x2.abs(xs), noise);
    v128.store(x + (at << 3), v128.and(f64x2.mul(xs, factors), kept));
    v128.store(y + (at << 3), v128.and(f64x2.mul(i64x2.shuffle(first, second, 1, 3), factors), kept));
    count = inline.always(listPair(kept, at, listed, count));
  }
  return count;
}
