// Products of a vector with the rows, or the columns, of a sparse matrix.
import { Floats, Ints } from "../support/lanes";
import { add, addLine, storeUnlessNoise } from "./entries";

export function countEntries(start: Ints, end: Ints, lines: Ints, count: i32): i32 {
  let entries = 0;
  for (let k = 0; k < count; k++) entries += end[lines[k]] - start[lines[k]];
  return entries;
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
    if (factor[line] !== 0) inline.always(addLine(index, value, start[line], end[line], factor[line], x));
  }
}
