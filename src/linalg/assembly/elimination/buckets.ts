// Rows, or columns, in linked lists by their number of entries, so that the shortest are at hand.
import { Ints } from "../support/lanes";
import { fill } from "../support/workspace";

/**
 * The lists are rings in `next` and `previous`. Lines have the places below `lines`; place `lines + count` heads the ring
 * for that count.
 */
export function emptyBuckets(next: Ints, previous: Ints, lines: i32, longest: i32): void {
  fill(next, lines, -1);
  for (let head = lines; head <= lines + longest; head++) next[head] = previous[head] = head;
}

/** Files a line under its new count; with a count of 0 it leaves the lists. */
export function file(next: Ints, previous: Ints, lines: i32, line: i32, count: i32): void {
  if (next[line] >= 0) {
    next[previous[line]] = next[line];
    previous[next[line]] = previous[line];
    next[line] = -1;
  }
  if (count === 0) return;
  const head = lines + count;
  next[line] = next[head];
  previous[line] = head;
  previous[next[head]] = line;
  next[head] = line;
}
