// AssemblyScript. Products of dense rows with a vector, two doubles a lane pair. Arguments named as arrays are byte
// addresses; `stride` is a row's length in bytes, a multiple of 32, and rows and vectors are padded with zeros.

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

/** products[i] = rows[i] · vector, for first ≤ i < end. */
export function multiplyRange(
  rows: usize,
  stride: usize,
  vector: usize,
  products: usize,
  first: usize,
  end: usize,
): void {
  for (let i = first; i < end; i++) store<f64>(products + (i << 3), dot(rows + i * stride, vector, stride));
}

/** products[k] = rows[list[k]] · vector, for k < count. */
export function multiplyListed(
  rows: usize,
  stride: usize,
  vector: usize,
  products: usize,
  list: usize,
  count: usize,
): void {
  for (let k: usize = 0; k < count; k++) {
    store<f64>(products + (k << 3), dot(rows + load<usize>(list + (k << 2)) * stride, vector, stride));
  }
}
