// AssemblyScript. Dense rows against a vector, two doubles at a time. Arguments named as arrays are byte addresses;
// `stride` is a row's length in bytes, a multiple of 32, and rows and vectors are padded with zeros.
// `limits` holds three doubles a row: its min, its max, and one over its norm.

function dot(row: usize, vector: usize, stride: usize): f64 {
  let even = f64x2.splat(0);
  let odd = f64x2.splat(0);
  for (let at: usize = 0; at < stride; at += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(row + at), v128.load(vector + at)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(row + at, 16), v128.load(vector + at, 16)));
  }
  const sum = f64x2.add(even, odd);
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

function clearance(product: f64, limit: usize): f64 {
  const toMin = f64x2.splat(product - load<f64>(limit));
  const toMax = f64x2.splat(load<f64>(limit, 8) - product);
  return f64x2.extract_lane(f64x2.pmin(toMin, toMax), 0) * load<f64>(limit, 16);
}

/** out[i] = rows[i] · vector, for first ≤ i < end. */
export function multiply(rows: usize, stride: usize, vector: usize, out: usize, first: usize, end: usize): void {
  for (let i = first; i < end; i++) store<f64>(out + (i << 3), inline.always(dot(rows + i * stride, vector, stride)));
}

/** out[i] = how far the point `vector` is inside row i's limits, for first ≤ i < end. Negative when outside. */
export function measure(
  rows: usize,
  stride: usize,
  vector: usize,
  out: usize,
  first: usize,
  end: usize,
  limits: usize,
): void {
  for (let i = first; i < end; i++) {
    const product = inline.always(dot(rows + i * stride, vector, stride));
    store<f64>(out + (i << 3), inline.always(clearance(product, limits + i * 24)));
  }
}

/** Measures the `count` rows in `list`, writes those that the point is outside of to `outside`, and counts them. */
export function measureListed(
  rows: usize,
  stride: usize,
  vector: usize,
  out: usize,
  list: usize,
  count: usize,
  limits: usize,
  outside: usize,
): usize {
  let found: usize = 0;
  for (let k: usize = 0; k < count; k++) {
    const i = load<usize>(list + (k << 2));
    const product = inline.always(dot(rows + i * stride, vector, stride));
    const distance = inline.always(clearance(product, limits + i * 24));
    store<f64>(out + (i << 3), distance);
    if (!(distance >= 0)) store<usize>(outside + (found++ << 2), i);
  }
  return found;
}

/** Lists the rows below `end` whose value is not above `ceiling`, and counts them. */
export function select(values: usize, end: usize, ceiling: f64, list: usize): usize {
  let found: usize = 0;
  for (let i: usize = 0; i < end; i++) {
    store<usize>(list + (found << 2), i);
    found += usize(!(load<f64>(values + (i << 3)) > ceiling));
  }
  return found;
}
