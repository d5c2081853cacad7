// The row operations of the Forrest–Tomlin updates.
import { Floats, Ints } from "../support/lanes";
import { Etas, Vector } from "../support/records";
import { add, addLine, dot, negligible } from "./entries";

export function pushEta(etas: Etas, eta: i32, target: i32, packed: Vector, count: i32, factor: f64): i32 {
  const from = packed.index;
  const entries = packed.value;
  const index = etas.index;
  const value = etas.value;
  const etaOf = etas.etaOf;
  const earlierUse = etas.earlierUse;
  const lastUse = etas.lastUse;
  let at = etas.start[eta];
  for (let k = 0; k < count; k++) {
    const source = from[k];
    if (source === target) continue;
    index[at] = source;
    value[at] = factor * entries[k];
    etaOf[at] = eta;
    earlierUse[at] = lastUse[source];
    lastUse[source] = ++at;
  }
  etas.target[eta] = target;
  etas.start[eta + 1] = at;
  return eta + i32(at > etas.start[eta]);
}

export function forgetEtas(etas: Etas, size: i32): void {
  memory.fill(changetype<usize>(etas.lastUse), 0, usize(size) << 2);
}

/** Sets the bits of the etas after `after` along a chain of uses. */
function markReaders(use: i32, earlierUse: Ints, etaOf: Ints, after: i32, pending: Ints): void {
  for (; use > 0; use = earlierUse[use - 1]) {
    const eta = etaOf[use - 1];
    if (eta <= after) break;
    pending[eta >> 5] |= 1 << eta;
  }
}

export function sweepEtas(etas: Etas, etaCount: i32, vector: Vector, count: i32): i32 {
  const start = etas.start;
  const index = etas.index;
  const value = etas.value;
  const etaOf = etas.etaOf;
  const earlierUse = etas.earlierUse;
  const lastUse = etas.lastUse;
  const pending = etas.pending;
  const x = vector.value;
  const listed = vector.index;
  for (let k = 0; k < count; k++) inline.always(markReaders(lastUse[listed[k]], earlierUse, etaOf, -1, pending));
  for (let word = 0; word << 5 < etaCount; word++) {
    while (pending[word] !== 0) {
      const eta = (word << 5) + ctz(pending[word]);
      pending[word] &= pending[word] - 1;
      const sum = inline.always(dot(index, value, start[eta], start[eta + 1], x));
      if (sum === 0) continue;
      const target = etas.target[eta];
      if (x[target] === 0) inline.always(markReaders(lastUse[target], earlierUse, etaOf, eta, pending));
      count = inline.always(add(x, listed, count, target, sum));
    }
  }
  return count;
}

export function applyEtas(etas: Etas, etaCount: i32, vector: Vector, count: i32): i32 {
  const target = etas.target;
  const start = etas.start;
  const index = etas.index;
  const value = etas.value;
  const x = vector.value;
  const listed = vector.index;
  for (let eta = 0; eta < etaCount; eta++) {
    const sum = inline.always(dot(index, value, start[eta], start[eta + 1], x));
    if (sum !== 0) count = inline.always(add(x, listed, count, target[eta], sum));
  }
  return count;
}

export function applyEtasTransposed(etas: Etas, etaCount: i32, vector: Vector, count: i32): i32 {
  const target = etas.target;
  const start = etas.start;
  const index = etas.index;
  const value = etas.value;
  const x = vector.value;
  const listed = vector.index;
  for (let eta = etaCount - 1; eta >= 0; eta--) {
    const factor = x[target[eta]];
    if (abs(factor) <= negligible) continue;
    for (let at = start[eta], end = start[eta + 1]; at < end; at++) {
      count = inline.always(add(x, listed, count, index[at], factor * value[at]));
    }
  }
  return count;
}

export function streamEtasTransposed(etas: Etas, etaCount: i32, x: Floats): void {
  const target = etas.target;
  const start = etas.start;
  const index = etas.index;
  const value = etas.value;
  for (let eta = etaCount - 1; eta >= 0; eta--) {
    const factor = x[target[eta]];
    if (abs(factor) > negligible) inline.always(addLine(index, value, start[eta], start[eta + 1], factor, x));
  }
}
