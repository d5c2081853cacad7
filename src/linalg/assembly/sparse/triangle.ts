// Building a unit triangle, and substituting through it.
import { Floats, floatsFrom, Ints, intsFrom } from "../support/lanes";
import { Eliminated, Triangle, Vector } from "../support/records";
import { add, negligible, storeUnlessNoise } from "./entries";

export function loadTriangle(triangle: Triangle, from: Eliminated, size: i32, first: i32, firstRank: i32): void {
  sortByColumn(triangle, from, size, first);
  link(triangle.row, first, first + from.count, size, triangle.firstInRow, triangle.nextInRow);
  link(triangle.column, first, first + from.count, size, triangle.firstInColumn, triangle.nextInColumn);
  rankPivots(from.sequence, size, firstRank, triangle.pivotAt, triangle.rankOf);
}

/** Copies the entries to the places from `first` on, column by column in the order of the pivots. */
function sortByColumn(triangle: Triangle, from: Eliminated, size: i32, first: i32): void {
  const fromRow = from.row;
  const fromColumn = from.column;
  const fromValue = from.value;
  const count = from.count;
  const sequence = from.sequence;
  const row = triangle.row;
  const column = triangle.column;
  const value = triangle.value;
  // The ranks are set afterwards, so their array is free.
  const places = triangle.rankOf;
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

/** Chains the entries of each line. -1 ends a chain. */
function link(line: Ints, from: i32, to: i32, size: i32, firstEntry: Ints, nextEntry: Ints): void {
  memory.fill(changetype<usize>(firstEntry), 0xff, usize(size) << 2);
  for (let at = from; at < to; at++) {
    nextEntry[at] = firstEntry[line[at]];
    firstEntry[line[at]] = at;
  }
}

export function replaceColumn(triangle: Triangle, end: i32, pivot: i32, packed: Vector, count: i32, factor: f64): i32 {
  const index = packed.index;
  const entries = packed.value;
  const row = triangle.row;
  const column = triangle.column;
  const value = triangle.value;
  const firstInRow = triangle.firstInRow;
  const nextInRow = triangle.nextInRow;
  const firstInColumn = triangle.firstInColumn;
  const nextInColumn = triangle.nextInColumn;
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

function rankPivots(sequence: Ints, size: i32, first: i32, pivotAt: Ints, rankOf: Ints): void {
  for (let k = 0; k < size; k++) {
    pivotAt[first + k] = sequence[k];
    rankOf[sequence[k]] = first + k;
  }
}

/** The nearest word with a bit set, in one direction. There is one, and all words on the other side are empty. */
function nextWord(pending: Ints, word: i32, direction: i32): i32 {
  const zero = i32x4.splat(0);
  for (let first = word & ~7; ; first += direction << 3) {
    const address = changetype<usize>(pending) + (first << 2);
    const low = v128.load(address);
    const high = v128.load(address, 16);
    if (!v128.any_true(v128.or(low, high))) continue;
    const filled = i32x4.bitmask(i32x4.ne(low, zero)) | (i32x4.bitmask(i32x4.ne(high, zero)) << 4);
    return first + select(ctz(filled), 31 - clz(filled), direction > 0);
  }
}

export function sweep(triangle: Triangle, transposed: bool, direction: i32, vector: Vector, count: i32): i32 {
  const firstEntry = transposed ? triangle.firstInRow : triangle.firstInColumn;
  const nextEntry = transposed ? triangle.nextInRow : triangle.nextInColumn;
  const target = transposed ? triangle.column : triangle.row;
  const value = triangle.value;
  const pivotAt = triangle.pivotAt;
  const rankOf = triangle.rankOf;
  const pending = triangle.pending;
  const x = vector.value;
  const listed = vector.index;
  let lowest = i32.MAX_VALUE;
  let highest = -1;
  let waiting = 0;
  // Only pivots with entries have to wait for their turn. Most have none, and are just listed.
  let found = 0;
  for (let k = 0; k < count; k++) {
    const pivot = listed[k];
    listed[found] = pivot;
    found += i32(x[pivot] !== 0);
    if (firstEntry[pivot] < 0) continue;
    const rank = rankOf[pivot];
    waiting += (~pending[rank >> 5] >>> rank) & 1;
    pending[rank >> 5] |= 1 << rank;
    lowest = min(lowest, rank);
    highest = max(highest, rank);
  }
  const noise = negligible;
  let visits = 0;
  let word = (direction > 0 ? lowest : highest) >> 5;
  for (; waiting > 0; waiting--) {
    if (pending[word] === 0) word = inline.always(nextWord(pending, word, direction));
    const bits = pending[word];
    const place = select(ctz(bits), 31 - clz(bits), direction > 0);
    pending[word] = bits ^ (1 << place);
    const pivot = pivotAt[(word << 5) + place];
    const solved = x[pivot];
    if (abs(solved) <= noise) continue;
    for (let at = firstEntry[pivot]; at >= 0; at = nextEntry[at]) {
      visits++;
      if (value[at] === 0) continue;
      const other = target[at];
      const rank = rankOf[other];
      const before = pending[rank >> 5];
      const hasEntries = ~firstEntry[other] >>> 31;
      found = inline.always(add(x, listed, found, other, -solved * value[at]));
      waiting += (~before >>> rank) & hasEntries;
      pending[rank >> 5] = before | (hasEntries << rank);
    }
  }
  triangle.visits[0] = visits;
  let kept = 0;
  for (let k = 0; k < found; k++) {
    const pivot = listed[k];
    listed[kept] = pivot;
    kept += inline.always(storeUnlessNoise(x, pivot, x[pivot], 1));
  }
  return kept;
}

function substitute(target: Ints, source: Ints, value: Floats, at: i32, x: Floats): void {
  x[target[at]] -= value[at] * x[source[at]];
}

function substituteFour(targets: Ints, sources: Ints, values: Floats, backwards: bool, x: Floats): void {
  // Along a dense line, each entry would wait for the store of the one before.
  if (i32x4.all_true(i32x4.eq(v128.load(changetype<usize>(targets)), i32x4.splat(targets[0])))) {
    x[targets[0]] -=
      values[0] * x[sources[0]] + values[1] * x[sources[1]] + (values[2] * x[sources[2]] + values[3] * x[sources[3]]);
    return;
  }
  substitute(targets, sources, values, backwards ? 3 : 0, x);
  substitute(targets, sources, values, backwards ? 2 : 1, x);
  substitute(targets, sources, values, backwards ? 1 : 2, x);
  substitute(targets, sources, values, backwards ? 0 : 3, x);
}

export function stream(triangle: Triangle, transposed: bool, from: i32, to: i32, x: Floats): void {
  const target = transposed ? triangle.column : triangle.row;
  const source = transposed ? triangle.row : triangle.column;
  const value = triangle.value;
  const direction = to > from ? 1 : -1;
  let at = from;
  for (; at + 4 <= to; at += 4) {
    inline.always(substituteFour(intsFrom(target, at), intsFrom(source, at), floatsFrom(value, at), false, x));
  }
  for (; at - 4 >= to; at -= 4) {
    inline.always(
      substituteFour(intsFrom(target, at - 3), intsFrom(source, at - 3), floatsFrom(value, at - 3), true, x),
    );
  }
  for (; at !== to; at += direction) substitute(target, source, value, at, x);
}
