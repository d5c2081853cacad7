// A kernel cuts its own arrays from one block of the heap.
import { Floats, Ints } from "./lanes";

/** How many entries each list that grows may hold. */
export let room = 0;
/** The first address not yet given out. */
export let top: usize = 0;

export function openWorkspace(address: usize, entries: i32): void {
  top = address;
  room = entries;
}

export function ints(length: i32): Ints {
  return changetype<Ints>(floats((length + 1) >> 1));
}

export function floats(length: i32): Floats {
  const array = changetype<Floats>(top);
  top += usize(length) << 3;
  return array;
}

export function fill(array: Ints, length: i32, value: i32): void {
  for (let k = 0; k < length; k++) array[k] = value;
}
