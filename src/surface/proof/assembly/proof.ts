// AssemblyScript. The proofs' passes over a whole model; `proof-kernel.ts` says what each one does.
// Every comparison is written so that NaN fails it.

type Ints = StaticArray<i32>;
type Floats = StaticArray<f64>;

function pick(a: Floats, b: Floats, first: bool): Floats {
  return changetype<Floats>(select(changetype<usize>(a), changetype<usize>(b), first));
}

export function firstOutside(values: Floats, low: Floats, high: Floats, from: i32, end: i32, tolerance: f64): i32 {
  for (let k = from; k < end; k++) {
    if ((i32(low[k] - values[k] <= tolerance) & i32(values[k] - high[k] <= tolerance)) === 0) return k;
  }
  return -1;
}

export function subtractRows(
  start: Ints,
  end: Ints,
  index: Ints,
  value: Floats,
  low: Floats,
  high: Floats,
  sign: f64,
  rows: Ints,
  factors: Floats,
  count: i32,
  cost: Floats,
  costShare: f64,
  columns: i32,
  reduced: Floats,
  sizes: Floats,
  totals: Floats,
): i32 {
  for (let j = 0; j < columns; j++) {
    reduced[j] = costShare * cost[j];
    sizes[j] = abs(reduced[j]);
  }
  let kept = 0;
  let limit: f64 = 0;
  let size: f64 = 0;
  for (let k = 0; k < count; k++) {
    const row = rows[k];
    const factor = factors[k];
    const term = factor * inline.always(pick(low, high, sign * factor > 0))[row];
    if (!(abs(term) < Infinity)) continue;
    rows[kept] = row;
    factors[kept++] = factor;
    limit += term;
    size += abs(term);
    for (let at = start[row], stop = end[row]; at < stop; at++) {
      const part = factor * value[at];
      reduced[index[at]] -= part;
      sizes[index[at]] += abs(part);
    }
  }
  totals[0] = limit;
  totals[1] = size;
  return kept;
}

export function addColumns(
  reduced: Floats,
  sizes: Floats,
  low: Floats,
  high: Floats,
  point: Floats,
  count: i32,
  sign: f64,
  noise: f64,
  floor: f64,
  totals: Floats,
): void {
  let limit = totals[0];
  let size = totals[1];
  for (let j = 0; j < count; j++) {
    const slope = reduced[j];
    // Either the slope is noise and the point will do, or it counts all the way to its bound.
    const bounds = inline.always(pick(low, high, sign * slope > 0));
    const term = slope * inline.always(pick(point, bounds, abs(slope) <= noise * sizes[j] + floor))[j];
    limit += term;
    size += abs(term);
  }
  totals[0] = limit;
  totals[1] = size;
}
