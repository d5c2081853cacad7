type NumberArray = Float64Array | Int32Array | Int8Array | Uint8Array;

/** A copy of `array` with room for `length` entries, the new ones set to `filler`. */
export function resized<T extends NumberArray>(array: T, length: number, filler = 0): T {
  const larger = new (array.constructor as new (length: number) => T)(length);
  larger.set(array);
  if (filler !== 0) larger.fill(filler, array.length);
  return larger;
}

/** A capacity for `needed` entries that makes repeated growth cost constant time per entry. */
export function roomFor(needed: number): number {
  return needed + (needed >> 1) + 8;
}
