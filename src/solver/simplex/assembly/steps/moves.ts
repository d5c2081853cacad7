// Moves of the point and of the reduced costs.
import {
  floatsFrom,
  gather,
  intsFrom,
  padList,
  pairAt,
  scatter,
  setPair,
} from "../../../../linalg/assembly/support/lanes";
import { Vector } from "../../../../linalg/assembly/support/records";
import { excessOf, firstTwo, fourSidesAt, include, isFull, joined, lastTwo } from "./columns";
import { SUPERBASIC, Vertex } from "./records";

export function moveBasics(
  vertex: Vertex,
  vector: Vector,
  count: i32,
  step: f64,
  tolerance: f64,
  infeasibleCount: i32,
): i32 {
  const edge = vector.value;
  const listed = vector.index;
  const head = vertex.head;
  const x = vertex.x;
  const low = vertex.low;
  const high = vertex.high;
  const primalInfeasible = vertex.primalInfeasible.members;
  const place = vertex.primalInfeasible.place;
  const steps = f64x2.splat(step);
  const limit = f64x2.splat(tolerance);
  padList(listed, count);
  for (let k = 0; k < count; k += 2) {
    const positions = intsFrom(listed, k);
    const fall = f64x2.mul(steps, gather(edge, positions[0], positions[1]));
    const first = head[positions[0]];
    const second = head[positions[1]];
    const before = gather(x, first, second);
    const after = f64x2.sub(before, fall);
    const lows = gather(low, first, second);
    const highs = gather(high, first, second);
    scatter(x, first, second, after);
    // Many columns are beyond a bound, but few are new to it.
    const joins = i64x2.bitmask(
      v128.andnot(f64x2.gt(excessOf(after, lows, highs), limit), f64x2.gt(excessOf(before, lows, highs), limit)),
    );
    if (joins === 0) continue;
    if (joins & 1) infeasibleCount = include(first, primalInfeasible, place, infeasibleCount);
    if (joins & 2) infeasibleCount = include(second, primalInfeasible, place, infeasibleCount);
  }
  return infeasibleCount;
}

export function moveReduced(
  vertex: Vertex,
  vector: Vector,
  count: i32,
  columns: i32,
  step: f64,
  tolerance: f64,
  infeasibleCount: i32,
): i32 {
  const row = vector.value;
  const listed = vector.index;
  const reduced = vertex.reduced;
  const side = vertex.side;
  const dualInfeasible = vertex.dualInfeasible.members;
  const place = vertex.dualInfeasible.place;
  if (!isFull(count, columns)) {
    for (let k = 0; k < count; k++) {
      const column = listed[k];
      reduced[column] -= step * row[column];
      if (f64(side[column]) * reduced[column] < -tolerance || side[column] === SUPERBASIC) {
        infeasibleCount = inline.always(include(column, dualInfeasible, place, infeasibleCount));
      }
    }
    return infeasibleCount;
  }
  const steps = f64x2.splat(step);
  const limit = f64x2.splat(-tolerance);
  const loose = i32x4.splat(SUPERBASIC);
  for (let column = 0; column < columns; column += 4) {
    const sides = fourSidesAt(side, column);
    const costs = floatsFrom(reduced, column);
    const entries = floatsFrom(row, column);
    const first = f64x2.sub(pairAt(costs, 0), f64x2.mul(steps, pairAt(entries, 0)));
    const second = f64x2.sub(pairAt(costs, 2), f64x2.mul(steps, pairAt(entries, 2)));
    setPair(costs, 0, first);
    setPair(costs, 2, second);
    const wrong = joined(
      f64x2.lt(f64x2.mul(firstTwo(sides), first), limit),
      f64x2.lt(f64x2.mul(lastTwo(sides), second), limit),
    );
    for (let rises = i32x4.bitmask(v128.or(wrong, i32x4.eq(sides, loose))); rises !== 0; rises &= rises - 1) {
      infeasibleCount = include(column + ctz(rises), dualInfeasible, place, infeasibleCount);
    }
  }
  return infeasibleCount;
}
