/** Dense vectors. Where a range is given, it runs from `first` up to `end`. */

export function dot(a: Float64Array, b: Float64Array, first = 0, end = a.length): number {
  let even = 0;
  let odd = 0;
  let at = first;
  for (; at + 1 < end; at += 2) {
    even += a[at] * b[at];
    odd += a[at + 1] * b[at + 1];
  }
  return at < end ? even + odd + a[at] * b[at] : even + odd;
}

export function norm(vector: Float64Array, first = 0, end = vector.length): number {
  return Math.sqrt(dot(vector, vector, first, end));
}

/** target += factor × source. */
export function addScaled(
  target: Float64Array,
  factor: number,
  source: Float64Array,
  first = 0,
  end = source.length,
): void {
  for (let at = first; at < end; at++) target[at] += factor * source[at];
}

/** Scales a vector to length 1, unless it is zero, and returns the length that it had. */
export function normalize(vector: Float64Array, end = vector.length): number {
  const length = norm(vector, 0, end);
  if (length > 0) for (let at = 0; at < end; at++) vector[at] /= length;
  return length;
}

/** Takes from `vector` its parts along orthonormal vectors. The second pass removes what rounding left of them. */
export function orthogonalize(vector: Float64Array, basis: readonly Float64Array[]): void {
  for (let pass = 0; pass < 2; pass++) for (const unit of basis) addScaled(vector, -dot(vector, unit), unit);
}

/** The cosine of the angle between two vectors, or 0 if one is zero. */
export function cosine(a: Float64Array, b: Float64Array): number {
  const lengths = norm(a) * norm(b);
  return lengths > 0 ? dot(a, b) / lengths : 0;
}

/** The value below which about `share` of `count` items lie, going by as many as `sample` has room for. */
export function sampledQuantile(
  sample: Float64Array,
  count: number,
  measure: (item: number) => number,
  share: number,
): number {
  // Steps of the golden ratio fall in with no pattern of the items.
  for (let k = 0; k < sample.length; k++) sample[k] = measure(Math.floor(((k * 0.618034) % 1) * count));
  return sample.sort()[Math.floor(share * sample.length)];
}
