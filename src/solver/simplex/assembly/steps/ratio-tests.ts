// The candidates for ending a step.
import { Floats, floatsFrom, Ints, pairAt } from "../../../../linalg/assembly/support/lanes";
import { Vector } from "../../../../linalg/assembly/support/records";
import { firstTwo, fourSidesAt, isFull, joined, lastTwo } from "./columns";
import { Breakpoints, HUGE_BOUND, SUPERBASIC, Vertex } from "./records";

/** Which of two columns have a breakpoint before the wall. */
function areNear(sides: v128, entries: v128, costs: v128, walls: v128, least: v128): v128 {
  const size = f64x2.mul(sides, entries);
  return v128.and(f64x2.gt(size, least), f64x2.le(f64x2.mul(sides, costs), f64x2.mul(walls, size)));
}

/** A bit for each of the four columns from `column` on that may have a breakpoint before `wall`. */
function nearAmongFour(
  row: Floats,
  column: i32,
  direction: f64,
  side: Ints,
  reduced: Floats,
  wall: f64,
  smallest: f64,
): i32 {
  const directions = f64x2.splat(direction);
  const walls = f64x2.splat(wall);
  const least = f64x2.splat(smallest);
  const sides = fourSidesAt(side, column);
  const entries = floatsFrom(row, column);
  const costs = floatsFrom(reduced, column);
  const first = areNear(firstTwo(sides), f64x2.mul(directions, pairAt(entries, 0)), pairAt(costs, 0), walls, least);
  const second = areNear(lastTwo(sides), f64x2.mul(directions, pairAt(entries, 2)), pairAt(costs, 2), walls, least);
  return i32x4.bitmask(v128.or(joined(first, second), i32x4.eq(sides, i32x4.splat(SUPERBASIC))));
}

export function gatherBreakpoints(
  vertex: Vertex,
  vector: Vector,
  count: i32,
  columns: i32,
  excess: f64,
  tolerance: f64,
  smallest: f64,
  breakpoints: Breakpoints,
): i32 {
  const row = vector.value;
  const listed = vector.index;
  const side = vertex.side;
  const reduced = vertex.reduced;
  const low = vertex.low;
  const high = vertex.high;
  const found = breakpoints.columns;
  const entries = breakpoints.entries;
  const ratios = breakpoints.ratios;
  const full = isFull(count, columns);
  const direction = copysign(1.0, excess);
  let wall = Infinity;
  let foundCount = 0;
  // In a full row, `near` has a bit for each of the four columns before `next` that is still to be looked at.
  for (let next = 0, near = 0; ; near &= near - 1) {
    for (; full && near === 0 && next < columns; next += 4) {
      near = inline.always(nearAmongFour(row, next, direction, side, reduced, wall, smallest));
    }
    if (full ? near === 0 : next === count) break;
    const column = full ? next - 4 + ctz(near) : listed[next++];
    let way = f64(side[column]);
    if (side[column] === SUPERBASIC) way = copysign(1.0, direction * row[column]);
    const size = direction * way * row[column];
    const room = way * reduced[column];
    // One test rather than two: each is a coin toss, but few columns pass both.
    if ((i32(size > smallest) & i32(room <= wall * size)) === 0) continue;
    // No step passes a column whose flip alone would bring the leaving one back.
    const range = high[column] - low[column];
    if (room + tolerance < wall * size && (size * range >= abs(excess) || range >= HUGE_BOUND))
      wall = (room + tolerance) / size;
    found[foundCount] = column;
    entries[foundCount] = row[column];
    ratios[foundCount++] = room / size;
  }
  return foundCount;
}

export function gatherBlockers(
  vertex: Vertex,
  vector: Vector,
  count: i32,
  way: f64,
  tolerance: f64,
  smallest: f64,
  reach: f64,
  positions: Ints,
): i32 {
  const edge = vector.value;
  const listed = vector.index;
  const head = vertex.head;
  const x = vertex.x;
  const low = vertex.low;
  const high = vertex.high;
  let found = 0;
  for (let k = 0; k < count; k++) {
    const position = listed[k];
    const column = head[position];
    const fall = way * edge[position];
    const size = abs(fall);
    const bound = changetype<Floats>(select(changetype<usize>(low), changetype<usize>(high), fall > 0))[column];
    const room = (x[column] - bound) * copysign(1.0, fall);
    if ((i32(size > smallest) & i32(room < reach * size)) === 0) continue;
    if (room + tolerance < reach * size) reach = (room + tolerance) / size;
    positions[found++] = position;
  }
  return found;
}
