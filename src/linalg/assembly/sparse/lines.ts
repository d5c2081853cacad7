// Products of a vector with the rows, or the columns, of a sparse matrix.
import { Floats, Ints } from "../support/lanes";
import { IndexSet, Lines, Vector } from "../support/records";
import { add, addLine, dot, storeUnlessNoise } from "./entries";

export function countEntries(matrix: Lines, lines: Ints, count: i32): i32 {
  const start = matrix.start;
  const end = matrix.end;
  let entries = 0;
  for (let k = 0; k < count; k++) entries += end[lines[k]] - start[lines[k]];
  return entries;
}

export function dotLines(matrix: Lines, chosen: IndexSet, count: i32, factor: Floats, vector: Vector): i32 {
  const start = matrix.start;
  const end = matrix.end;
  const index = matrix.index;
  const value = matrix.value;
  const lines = chosen.members;
  const x = vector.value;
  const listed = vector.index;
  let kept = 0;
  for (let k = 0; k < count; k++) {
    const line = lines[k];
    const sum = inline.always(dot(index, value, start[line], end[line], factor));
    listed[kept] = line;
    kept += inline.always(storeUnlessNoise(x, line, sum, 1));
  }
  return kept;
}

export function combineLines(matrix: Lines, factors: Vector, count: i32, vector: Vector): i32 {
  const start = matrix.start;
  const end = matrix.end;
  const index = matrix.index;
  const value = matrix.value;
  const lines = factors.index;
  const factor = factors.value;
  const x = vector.value;
  const listed = vector.index;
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

export function multiply(matrix: Lines, factor: Floats, count: i32, x: Floats, size: i32): void {
  const start = matrix.start;
  const end = matrix.end;
  const index = matrix.index;
  const value = matrix.value;
  memory.fill(changetype<usize>(x), 0, usize(size) << 3);
  for (let line = 0; line < count; line++) {
    if (factor[line] !== 0) inline.always(addLine(index, value, start[line], end[line], factor[line], x));
  }
}
