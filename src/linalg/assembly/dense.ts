// AssemblyScript. Dense vectors, two doubles at a time. Arguments named as vectors are byte addresses, and each function
// works on their entries from `first` up to `end`.

export function dot(a: usize, b: usize, first: usize, end: usize): f64 {
  let sums = f64x2.splat(0);
  let at = first << 3;
  const stop = end << 3;
  for (; at + 8 < stop; at += 16) sums = f64x2.add(sums, f64x2.mul(v128.load(a + at), v128.load(b + at)));
  const sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
  return at < stop ? sum + load<f64>(a + at) * load<f64>(b + at) : sum;
}

/** target += factor × source. */
export function addScaled(target: usize, factor: f64, source: usize, first: usize, end: usize): void {
  const factors = f64x2.splat(factor);
  let at = first << 3;
  const stop = end << 3;
  for (; at + 8 < stop; at += 16) {
    v128.store(target + at, f64x2.add(v128.load(target + at), f64x2.mul(factors, v128.load(source + at))));
  }
  if (at < stop) store<f64>(target + at, load<f64>(target + at) + factor * load<f64>(source + at));
}

/** A plane rotation: upper, lower = cos × upper + sin × lower, cos × lower − sin × upper. */
export function turn(upper: usize, lower: usize, cos: f64, sin: f64, first: usize, end: usize): void {
  const cosines = f64x2.splat(cos);
  const sines = f64x2.splat(sin);
  let at = first << 3;
  const stop = end << 3;
  for (; at + 8 < stop; at += 16) {
    const a = v128.load(upper + at);
    const b = v128.load(lower + at);
    v128.store(upper + at, f64x2.add(f64x2.mul(cosines, a), f64x2.mul(sines, b)));
    v128.store(lower + at, f64x2.sub(f64x2.mul(cosines, b), f64x2.mul(sines, a)));
  }
  if (at >= stop) return;
  const a = load<f64>(upper + at);
  const b = load<f64>(lower + at);
  store<f64>(upper + at, cos * a + sin * b);
  store<f64>(lower + at, cos * b - sin * a);
}

/** Moves the entries down by one, over the one before `first`. */
export function shiftDown(vector: usize, first: usize, end: usize): void {
  for (let at = vector + (first << 3), stop = vector + (end << 3); at < stop; at += 8)
    store<f64>(at - 8, load<f64>(at));
}
