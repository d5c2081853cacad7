// AssemblyScript. The inner loops of the sparse solves and products; `sparse-kernel.ts` says what each one does.
// A vector is `x`, held in full, with its nonzeros in `listed`.

type Ints = StaticArray<i32>;
type Floats = StaticArray<f64>;

const LISTED_ZERO: f64 = 1e-100;

let negligible: f64 = 1e-14;

export function setNegligible(size: f64): void {
  negligible = size;
}

export function sortByColumn(
  fromRow: Ints,
  fromColumn: Ints,
  fromValue: Floats,
  count: i32,
  sequence: Ints,
  size: i32,
  places: Ints,
  row: Ints,
  column: Ints,
  value: Floats,
  first: i32,
): void {
  for (let k = 0; k < size; k++) places[k] = 0;
  for (let k = 0; k < count; k++) places[fromColumn[k]] += 1;
  for (let k = 0, place = first; k < size; k++) {
    const length = places[sequence[k]];
    places[sequence[k]] = place;
    place += length;
  }
  for (let k = 0; k < count; k++) {
    const at = places[fromColumn[k]];
    places[fromColumn[k]] = at + 1;
    row[at] = fromRow[k];
    column[at] = fromColumn[k];
    value[at] = fromValue[k];
  }
}

export function link(line: Ints, from: i32, to: i32, size: i32, firstEntry: Ints, nextEntry: Ints): void {
  memory.fill(changetype<usize>(firstEntry), 0xff, usize(size) << 2);
  for (let at = from; at < to; at++) {
    nextEntry[at] = firstEntry[line[at]];
    firstEntry[line[at]] = at;
  }
}

export function replaceColumn(
  pivot: i32,
  index: Ints,
  entries: Floats,
  count: i32,
  factor: f64,
  row: Ints,
  column: Ints,
  value: Floats,
  end: i32,
  firstInRow: Ints,
  nextInRow: Ints,
  firstInColumn: Ints,
  nextInColumn: Ints,
): i32 {
  for (let at = firstInRow[pivot]; at >= 0; at = nextInRow[at]) value[at] = 0;
  for (let at = firstInColumn[pivot]; at >= 0; at = nextInColumn[at]) value[at] = 0;
  let previous = -1;
  for (let k = 0; k < count; k++) {
    if (index[k] === pivot) continue;
    row[end] = index[k];
    column[end] = pivot;
    value[end] = factor * entries[k];
    nextInRow[end] = firstInRow[index[k]];
    nextInColumn[end] = previous;
    firstInRow[index[k]] = end;
    previous = end++;
  }
  firstInRow[pivot] = -1;
  firstInColumn[pivot] = previous;
  return end;
}

export function rankPivots(sequence: Ints, size: i32, first: i32, pivotAt: Ints, rankOf: Ints): void {
  for (let k = 0; k < size; k++) {
    pivotAt[first + k] = sequence[k];
    rankOf[sequence[k]] = first + k;
  }
}

export function sweep(
  firstEntry: Ints,
  nextEntry: Ints,
  target: Ints,
  value: Floats,
  pivotAt: Ints,
  rankOf: Ints,
  pending: Ints,
  x: Floats,
  listed: Ints,
  count: i32,
  direction: i32,
): i32 {
  let lowest = i32.MAX_VALUE;
  let highest = -1;
  let waiting = 0;
  for (let k = 0; k < count; k++) {
    const rank = rankOf[listed[k]];
    waiting += (~pending[rank >> 5] >>> rank) & 1;
    pending[rank >> 5] |= 1 << rank;
    lowest = min(lowest, rank);
    highest = max(highest, rank);
  }
  let found = 0;
  let word = (direction > 0 ? lowest : highest) >> 5;
  for (; waiting > 0; waiting--) {
    while (pending[word] === 0) word += direction;
    const bits = pending[word];
    const place = select(ctz(bits), 31 - clz(bits), direction > 0);
    pending[word] = bits ^ (1 << place);
    const pivot = pivotAt[(word << 5) + place];
    const solved = x[pivot];
    if (abs(solved) <= negligible) {
      x[pivot] = 0;
      continue;
    }
    listed[found++] = pivot;
    for (let at = firstEntry[pivot]; at >= 0; at = nextEntry[at]) {
      if (value[at] === 0) continue;
      const other = target[at];
      const rank = rankOf[other];
      const before = pending[rank >> 5];
      x[other] -= solved * value[at];
      waiting += (~before >>> rank) & 1;
      pending[rank >> 5] = before | (1 << rank);
    }
  }
  return found;
}

export function stream(target: Ints, source: Ints, value: Floats, from: i32, to: i32, direction: i32, x: Floats): void {
  for (let at = from; at !== to; at += direction) x[target[at]] -= value[at] * x[source[at]];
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

export function zip(x: usize, y: usize, size: i32, pairs: usize): void {
  for (let at = 0; at < size; at += 2) {
    const xs = v128.load(x + (at << 3));
    const ys = v128.load(y + (at << 3));
    v128.store(pairs + (at << 4), i64x2.shuffle(xs, ys, 0, 2));
    v128.store(pairs + (at << 4), i64x2.shuffle(xs, ys, 1, 3), 16);
  }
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

function listPair(kept: v128, at: i32, listed: Ints, count: i32): i32 {
  const bits = i64x2.bitmask(kept);
  listed[count] = at;
  listed[count + (bits & 1)] = at + 1;
  return count + (bits & 1) + (bits >> 1);
}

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

export function scale(x: Floats, listed: Ints, count: i32, factor: Floats): void {
  for (let k = 0; k < count; k++) x[listed[k]] *= factor[listed[k]];
}

export function clear(x: Floats, listed: Ints, count: i32, size: i32): void {
  if (count > 32 && 16 * count > size) memory.fill(changetype<usize>(x), 0, usize(size) << 3);
  else clearAt(x, listed, count);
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

export function squaredNorm(x: Floats, listed: Ints, count: i32): f64 {
  let sum: f64 = 0;
  for (let k = 0; k < count; k++) sum += x[listed[k]] * x[listed[k]];
  return sum;
}

function add(x: Floats, listed: Ints, count: i32, at: i32, amount: f64): i32 {
  const before = x[at];
  const sum = before + amount;
  x[at] = sum === 0 ? LISTED_ZERO : sum;
  listed[count] = at;
  return count + i32(before === 0);
}

function dot(index: Ints, value: Floats, start: i32, end: i32, x: Floats): f64 {
  let even: f64 = 0;
  let odd: f64 = 0;
  let at = start;
  for (; at + 1 < end; at += 2) {
    even += value[at] * x[index[at]];
    odd += value[at + 1] * x[index[at + 1]];
  }
  return at < end ? even + odd + value[at] * x[index[at]] : even + odd;
}

export function applyEtas(
  target: Ints,
  start: Ints,
  index: Ints,
  value: Floats,
  etas: i32,
  x: Floats,
  listed: Ints,
  count: i32,
): i32 {
  for (let eta = 0; eta < etas; eta++) {
    const sum = inline.always(dot(index, value, start[eta], start[eta + 1], x));
    if (sum !== 0) count = inline.always(add(x, listed, count, target[eta], sum));
  }
  return count;
}

export function applyEtasTransposed(
  target: Ints,
  start: Ints,
  index: Ints,
  value: Floats,
  etas: i32,
  x: Floats,
  listed: Ints,
  count: i32,
): i32 {
  for (let eta = etas - 1; eta >= 0; eta--) {
    const factor = x[target[eta]];
    if (abs(factor) <= negligible) continue;
    for (let at = start[eta], end = start[eta + 1]; at < end; at++) {
      count = inline.always(add(x, listed, count, index[at], factor * value[at]));
    }
  }
  return count;
}

export function dotLines(
  start: Ints,
  end: Ints,
  index: Ints,
  value: Floats,
  lines: Ints,
  count: i32,
  factor: Floats,
  x: Floats,
  listed: Ints,
): i32 {
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const line = lines[k];
    let sum: f64 = 0;
    for (let at = start[line], stop = end[line]; at < stop; at++) sum += value[at] * factor[index[at]];
    listed[kept] = line;
    kept += inline.always(storeUnlessNoise(x, line, sum, 1));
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

/** Returns 1 if it stored the value, and 0 if it stored zero. */
function storeUnlessNoise(x: Floats, at: i32, value: f64, wanted: i32): i32 {
  const kept = i32(abs(value) > negligible) & wanted;
  x[at] = reinterpret<f64>(reinterpret<i64>(value) & -i64(kept));
  return kept;
}

export function countEntries(start: Ints, end: Ints, lines: Ints, count: i32): i32 {
  let entries = 0;
  for (let k = 0; k < count; k++) entries += end[lines[k]] - start[lines[k]];
  return entries;
}

export function combineLines(
  start: Ints,
  end: Ints,
  index: Ints,
  value: Floats,
  lines: Ints,
  count: i32,
  factor: Floats,
  x: Floats,
  listed: Ints,
): i32 {
  let found = 0;
  for (let k = 0; k < count; k++) {
    const line = lines[k];
    const times = factor[line];
    for (let at = start[line], stop = end[line]; at < stop; at++) {
      found = inline.always(add(x, listed, found, index[at], times * value[at]));
    }
  }
  return found;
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

export function clearAt(x: Floats, index: Ints, count: i32): void {
  for (let k = 0; k < count; k++) x[index[k]] = 0;
}

export function multiply(
  start: Ints,
  end: Ints,
  index: Ints,
  value: Floats,
  factor: Floats,
  count: i32,
  x: Floats,
  size: i32,
): void {
  memory.fill(changetype<usize>(x), 0, usize(size) << 3);
  for (let line = 0; line < count; line++) {
    const times = factor[line];
    if (times === 0) continue;
    let at = start[line];
    const stop = end[line];
    for (; at + 1 < stop; at += 2) {
      x[index[at]] += times * value[at];
      x[index[at + 1]] += times * value[at + 1];
    }
    if (at < stop) x[index[at]] += times * value[at];
  }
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
