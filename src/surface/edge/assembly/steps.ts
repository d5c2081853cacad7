// AssemblyScript. The loops of a step that run over a whole edge or pivot row; `step-kernel.ts` says what each one does.
// An edge is held in full by position, with its nonzeros in `listed`. A pivot row is packed.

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
    if (low[column] - moved > tolerance || moved - high[column] > tolerance) {
      sunkCount = inline.always(include(column, sunk, place, sunkCount));
    }
  }
  return sunkCount;
}

export function moveReduced(
  index: Ints,
  value: Floats,
  count: i32,
  step: f64,
  reduced: Floats,
  side: Ints,
  tolerance: f64,
  rising: Ints,
  place: Ints,
  risingCount: i32,
): i32 {
  for (let k = 0; k < count; k++) {
    const column = index[k];
    const moved = reduced[column] - step * value[k];
    reduced[column] = moved;
    if (f64(side[column]) * moved < -tolerance || side[column] === LOOSE) {
      risingCount = inline.always(include(column, rising, place, risingCount));
    }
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

export function updateDevexWeights(index: Ints, value: Floats, count: i32, square: f64, weight: Floats): void {
  for (let k = 0; k < count; k++) {
    weight[index[k]] = inline.always(larger(weight[index[k]], value[k] * value[k] * square));
  }
}

export function gatherBreakpoints(
  index: Ints,
  value: Floats,
  count: i32,
  direction: f64,
  side: Ints,
  reduced: Floats,
  low: Floats,
  high: Floats,
  tolerance: f64,
  smallest: f64,
  columns: Ints,
  entries: Floats,
  ratios: Floats,
): i32 {
  let wall = Infinity;
  let found = 0;
  for (let k = 0; k < count; k++) {
    const column = index[k];
    let way = f64(side[column]);
    if (side[column] === LOOSE) way = copysign(1.0, direction * value[k]);
    const size = direction * way * value[k];
    const room = way * reduced[column];
    // One test rather than two: each is a coin toss, but few columns pass both.
    if ((i32(size > smallest) & i32(room <= wall * size)) === 0) continue;
    if (room + tolerance < wall * size && high[column] - low[column] >= FAR) wall = (room + tolerance) / size;
    columns[found] = column;
    entries[found] = value[k];
    ratios[found++] = room / size;
  }
  return found;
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
