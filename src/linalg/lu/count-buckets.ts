import { NO_INTS } from "../arrays.js";
/** Rows or columns in linked lists by their number of entries, so that the shortest are at hand. */
export class CountBuckets {
  /** By count: the first member, or -1. */
  first = NO_INTS;
  next = NO_INTS;
  /** The member before, or for a first member -2 - count. -1 when in no list. */
  private previous = NO_INTS;

  reset(capacity: number): void {
    if (this.next.length < capacity) {
      this.first = new Int32Array(capacity + 1);
      this.next = new Int32Array(capacity);
      this.previous = new Int32Array(capacity);
    }
    this.first.fill(-1);
    this.previous.fill(-1);
  }

  /** Files a member under its new count; with a count of 0 it leaves the lists. */
  file(member: number, count: number): void {
    const { first, next, previous } = this;
    const before = previous[member];
    if (before !== -1) {
      const after = next[member];
      if (before >= 0) next[before] = after;
      else first[-2 - before] = after;
      if (after >= 0) previous[after] = before;
    }
    if (count === 0) {
      previous[member] = -1;
      return;
    }
    next[member] = first[count];
    if (first[count] >= 0) previous[first[count]] = member;
    first[count] = member;
    previous[member] = -2 - count;
  }
}
