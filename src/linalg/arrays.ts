export type NumberArray = Float64Array | Float32Array | Int32Array | Int8Array | Uint8Array;

/** What an array is until it is first resized. */
export const NO_FLOATS: Float64Array = new Float64Array(0);
export const NO_SINGLES: Float32Array = new Float32Array(0);
export const NO_INTS: Int32Array = new Int32Array(0);

/**
 * The first value of a field that will hold fractions. After a plain 0, the first fraction would change the shape of the
 * class, and V8 would discard all the code that it had compiled for it.
 */
export const FLOAT_ZERO = -0;

/** Where a structure keeps its arrays: in `ordinary` memory, or on a `Heap`. */
export interface Storage {
  /** Zeros, of the same kind as `like`. */
  allocate<T extends NumberArray>(like: T, length: number): T;
  release(array: NumberArray): void;
  resized: typeof resized;
}

export const ordinary: Storage = { allocate, release() {}, resized };

function allocate<T extends NumberArray>(like: T, length: number): T {
  return new (like.constructor as new (length: number) => T)(length);
}

/** A copy of `array` with room for `length` entries, the new ones set to `filler`. */
export function resized<T extends NumberArray>(array: T, length: number, filler = 0): T {
  const larger = allocate(array, length);
  larger.set(array);
  if (filler !== 0) larger.fill(filler, array.length);
  return larger;
}

/** A capacity for `needed` entries that makes repeated growth cost constant time per entry. */
export function roomFor(needed: number): number {
  return needed + (needed >> 1) + 8;
}

/** Spare entries are paid for when they are filled in, and most large models never grow: these get an eighth at first. */
const FIRST_SPARE = { least: 4096, share: 1 / 8 };

/** `roomFor`, for arrays that are of length `held` now. */
export function grownLength(held: number, needed: number): number {
  const spare = held > 0 ? Infinity : Math.max(FIRST_SPARE.least, Math.ceil(FIRST_SPARE.share * needed));
  return Math.min(roomFor(needed), needed + spare);
}

/** For a few items, this is many times as fast as setting `length`. */
export function truncate(list: unknown[], length: number): void {
  while (list.length > length) list.pop();
}
