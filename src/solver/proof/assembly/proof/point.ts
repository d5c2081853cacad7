import { Floats, gather, Ints, pairAt, sumOfLanes } from "../../../../linalg/assembly/support/lanes";
import { Catalog, Lines } from "../../../../linalg/assembly/support/records";

function areInside(values: Floats, low: Floats, high: Floats, at: i32, tolerances: v128): v128 {
  const pair = pairAt(values, at);
  return v128.and(
    f64x2.le(f64x2.sub(pairAt(low, at), pair), tolerances),
    f64x2.le(f64x2.sub(pair, pairAt(high, at)), tolerances),
  );
}

export function listOutside(catalog: Catalog, values: Floats, tolerance: f64, listed: Ints): i32 {
  const low = catalog.min;
  const high = catalog.max;
  const count = catalog.slotCount;
  const tolerances = f64x2.splat(tolerance);
  let found = 0;
  for (let k = 0; k < count; k += 4) {
    const first = inline.always(areInside(values, low, high, k, tolerances));
    const second = inline.always(areInside(values, low, high, k + 2, tolerances));
    let outside = i32x4.bitmask(i32x4.shuffle(first, second, 0, 2, 4, 6)) ^ 15;
    for (; outside !== 0 && k + ctz(outside) < count; outside &= outside - 1) listed[found++] = k + ctz(outside);
  }
  return found;
}

export function largestOf(values: Floats, count: i32): f64 {
  let first = f64x2.splat(0);
  let second = first;
  let k = 0;
  for (; k + 4 <= count; k += 4) {
    first = f64x2.pmax(first, f64x2.abs(pairAt(values, k)));
    second = f64x2.pmax(second, f64x2.abs(pairAt(values, k + 2)));
  }
  for (; k < count; k++) first = f64x2.pmax(first, f64x2.splat(abs(values[k])));
  return largerLane(f64x2.pmax(first, second));
}

function largerLane(pair: v128): f64 {
  return max(f64x2.extract_lane(pair, 0), f64x2.extract_lane(pair, 1));
}

export function multiplyListed(lines: Lines, listed: Ints, count: i32, point: Floats, products: Floats): void {
  const index = lines.index;
  const value = lines.value;
  for (let k = 0; k < count; k++) {
    const line = listed[k];
    const stop = lines.end[line];
    let at = lines.start[line];
    let sums = f64x2.splat(0);
    for (; at + 2 <= stop; at += 2) {
      sums = f64x2.add(sums, f64x2.mul(pairAt(value, at), gather(point, index[at], index[at + 1])));
    }
    products[line] = sumOfLanes(sums) + (at < stop ? value[at] * point[index[at]] : 0);
  }
}
