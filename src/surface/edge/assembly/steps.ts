// AssemblyScript. The loops of a step that run over a whole edge or pivot row; `step-kernel.ts` says what each one does.
// An edge is held in full by position, and a pivot row by column, each with its nonzeros in `listed`.

type Ints = StaticArray<i32>;
type Floats = StaticArray<f64>;

const LOOSE = 2;
const FAR: f64 = 1e12;

function include(column: i32, members: Ints, place: Ints, count: i32): i32 {
  if (place[column] !== 0) return count;
  members[count] = column;
  place[column] = count + 1;
  return count + 1;
}

/** The larger of two numbers, without the care for NaN that makes `max` slow. */
function larger(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}

export function moveBasics(
  edge: Floats,
  listed: Ints,
  count: i32,
  step: f64,
  head: Ints,
  x: Floats,
  low: Floats,
  high: Floats,
  tolerance: f64,
  sunk: Ints,
  place: Ints,
  sunkCount: i32,
): i32 {
  for (let k = 0; k < count; k++) {
    const column = head[listed[k]];
    const moved = x[column] - step * edge[listed[k]];
    x[column] = moved;
    // One test rather than three: many columns are beyond a bound, but few are new to it.
    const joins =
      (i32(low[column] - moved > tolerance) | i32(moved - high[column] > tolerance)) & i32(place[column] === 0);
    if (joins) sunkCount = inline.always(include(column, sunk, place, sunkCount));
  }
  return sunkCount;
}

function pairAt(values: Floats, at: i32): v128 {
  return v128.load(changetype<usize>(values) + (at << 3));
}

function sidesAt(side: Ints, at: i32): v128 {
  return f64x2.convert_low_i32x4_s(v128.load64_zero(changetype<usize>(side) + (at << 2)));
}

/** A pivot row this full is read straight through, two columns at a time, rather than by its list. */
function isFull(count: i32, columns: i32): bool {
  return 5 * count > columns;
}

export function moveReduced(
  row: Floats,
  listed: Ints,
  count: i32,
  columns: i32,
  step: f64,
  reduced: Floats,
  side: Ints,
  tolerance: f64,
  rising: Ints,
  place: Ints,
  risingCount: i32,
): i32 {
  if (!isFull(count, columns)) {
    for (let k = 0; k < count; k++) {
      const column = listed[k];
      reduced[column] -= step * row[column];
      if (f64(side[column]) * reduced[column] < -tolerance || side[column] === LOOSE) {
        risingCount = inline.always(include(column, rising, place, risingCount));
      }
    }
    return risingCount;
  }
  const steps = f64x2.splat(step);
  const limit = f64x2.splat(-tolerance);
  const loose = f64x2.splat(LOOSE);
  for (let column = 0; column < columns; column += 2) {
    const sides = inline.always(sidesAt(side, column));
    const moved = f64x2.sub(
      inline.always(pairAt(reduced, column)),
      f64x2.mul(steps, inline.always(pairAt(row, column))),
    );
    v128.store(changetype<usize>(reduced) + (column << 3), moved);
    const rises = i64x2.bitmask(v128.or(f64x2.lt(f64x2.mul(sides, moved), limit), f64x2.eq(sides, loose)));
    if (rises === 0) continue;
    if (rises & 1) risingCount = inline.always(include(column, rising, place, risingCount));
    if (rises & 2) risingCount = inline.always(include(column + 1, rising, place, risingCount));
  }
  return risingCount;
}

export function updateDualWeights(
  edge: Floats,
  listed: Ints,
  count: i32,
  overlap: Floats,
  square: f64,
  cross: f64,
  least: f64,
  head: Ints,
  weight: Floats,
): void {
  for (let k = 0; k < count; k++) {
    const position = listed[k];
    const change = edge[position] * (square * edge[position] + cross * overlap[position]);
    weight[head[position]] = inline.always(larger(least, weight[head[position]] + change));
  }
}

export function updateDevexWeights(row: Floats, listed: Ints, count: i32, square: f64, weight: Floats): void {
  for (let k = 0; k < count; k++) {
    const column = listed[k];
    weight[column] = inline.always(larger(weight[column], row[column] * row[column] * square));
  }
}

/** The first column from `from` on whose pair may hold a breakpoint before `wall`, or `columns`. */
function skipFarBreakpoints(
  row: Floats,
  from: i32,
  columns: i32,
  direction: f64,
  side: Ints,
  reduced: Floats,
  wall: f64,
  smallest: f64,
): i32 {
  const directions = f64x2.splat(direction);
  const walls = f64x2.splat(wall);
  const least = f64x2.splat(smallest);
  const loose = f64x2.splat(LOOSE);
  for (let column = from; column < columns; column += 2) {
    const sides = inline.always(sidesAt(side, column));
    const size = f64x2.mul(f64x2.mul(directions, sides), inline.always(pairAt(row, column)));
    const room = f64x2.mul(sides, inline.always(pairAt(reduced, column)));
    const near = v128.and(f64x2.gt(size, least), f64x2.le(room, f64x2.mul(walls, size)));
    if (v128.any_true(v128.or(near, f64x2.eq(sides, loose)))) return column;
  }
  return columns;
}

export function gatherBreakpoints(
  row: Floats,
  listed: Ints,
  count: i32,
  columns: i32,
  direction: f64,
  side: Ints,
  reduced: Floats,
  low: Floats,
  high: Floats,
  tolerance: f64,
  smallest: f64,
  found: Ints,
  entries: Floats,
  ratios: Floats,
): i32 {
  const full = isFull(count, columns);
  const end = full ? columns : count;
  let wall = Infinity;
  let foundCount = 0;
  for (let k = 0; k < end; k++) {
    if (full && (k & 1) === 0)
      k = inline.always(skipFarBreakpoints(row, k, end, direction, side, reduced, wall, smallest));
    if (k === end) break;
    const column = full ? k : listed[k];
    let way = f64(side[column]);
    if (side[column] === LOOSE) way = copysign(1.0, direction * row[column]);
    const size = direction * way * row[column];
    const room = way * reduced[column];
    // One test rather than two: each is a coin toss, but few columns pass both.
    if ((i32(size > smallest) & i32(room <= wall * size)) === 0) continue;
    if (room + tolerance < wall * size && high[column] - low[column] >= FAR) wall = (room + tolerance) / size;
    found[foundCount] = column;
    entries[foundCount] = row[column];
    ratios[foundCount++] = room / size;
  }
  return foundCount;
}

export function gatherBlockers(
  edge: Floats,
  listed: Ints,
  count: i32,
  way: f64,
  head: Ints,
  x: Floats,
  low: Floats,
  high: Floats,
  tolerance: f64,
  smallest: f64,
  reach: f64,
  positions: Ints,
): i32 {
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

export function chooseLeaving(
  sunk: Ints,
  place: Ints,
  count: i32,
  x: Floats,
  low: Floats,
  high: Floats,
  weight: Floats,
  tolerance: f64,
): i32 {
  let kept = 0;
  let best = 0;
  let bestScore: f64 = 0;
  for (let k = 0; k < count; k++) {
    const column = sunk[k];
    const excess = inline.always(larger(low[column] - x[column], x[column] - high[column]));
    if (excess > tolerance) {
      if (excess * excess > bestScore * weight[column]) {
        bestScore = (excess * excess) / weight[column];
        best = kept;
      }
      sunk[kept++] = column;
      place[column] = kept;
    } else {
      place[column] = 0;
    }
  }
  putFirst(sunk, place, best, kept);
  return kept;
}

export function chooseEntering(
  rising: Ints,
  place: Ints,
  count: i32,
  reduced: Floats,
  side: Ints,
  weight: Floats,
  tolerance: f64,
): i32 {
  let kept = 0;
  let best = 0;
  let bestScore: f64 = 0;
  for (let k = 0; k < count; k++) {
    const column = rising[k];
    const slope = side[column] === LOOSE ? abs(reduced[column]) : -f64(side[column]) * reduced[column];
    if (slope > tolerance) {
      if (slope * slope > bestScore * weight[column]) {
        bestScore = (slope * slope) / weight[column];
        best = kept;
      }
      rising[kept++] = column;
      place[column] = kept;
    } else {
      place[column] = 0;
    }
  }
  putFirst(rising, place, best, kept);
  return kept;
}

function putFirst(members: Ints, place: Ints, at: i32, count: i32): void {
  if (count === 0) return;
  const chosen = members[at];
  members[at] = members[0];
  place[members[at]] = at + 1;
  members[0] = chosen;
  place[chosen] = 1;
}

export function readPoint(
  columnOf: Ints,
  scale: Floats,
  count: i32,
  x: Floats,
  low: Floats,
  high: Floats,
  snap: f64,
  point: Floats,
): void {
  for (let variable = 0; variable < count; variable++) {
    const column = columnOf[variable];
    let value: f64 = 0;
    if (column >= 0) {
      const nearLow = abs(x[column] - low[column]) < snap;
      const nearHigh = abs(x[column] - high[column]) < snap;
      const source = select(
        changetype<usize>(low),
        select(changetype<usize>(high), changetype<usize>(x), nearHigh),
        nearLow,
      );
      value = changetype<Floats>(source)[column];
    }
    // Adding zero turns -0 into 0.
    point[variable] = value * scale[variable] + 0;
  }
}

export function readDuals(
  slack: Ints,
  constraintAt: Ints,
  rowScale: Floats,
  rows: i32,
  unit: f64,
  cost: Floats,
  reduced: Floats,
  side: Ints,
  index: Ints,
  value: Floats,
): i32 {
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const column = slack[row];
    const multiplier = cost[column] - reduced[column];
    const wrongSign = i32(side[column] === LOOSE) | i32(f64(side[column]) * multiplier > 0);
    index[count] = constraintAt[row];
    value[count] = multiplier * rowScale[row] * unit;
    count += i32(multiplier !== 0) & i32(constraintAt[row] >= 0) & ~wrongSign;
  }
  return count;
}
