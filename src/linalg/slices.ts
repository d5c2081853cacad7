/** Runs work that can be paused at each yield without pausing. */
export function toEnd<Result>(work: Generator<void, Result>): Result {
  for (;;) {
    const slice = work.next();
    if (slice.done) return slice.value;
  }
}

/** Items of some hundred nanoseconds each between two pauses. */
const ITEMS_A_SLICE = 1024;

/** Does `work` for each number below `count`, and may be paused at each yield. */
export function* eachInSlices(count: number, work: (item: number) => void): Generator<void, void> {
  for (let item = 0; item < count; item++) {
    work(item);
    if (item % ITEMS_A_SLICE === ITEMS_A_SLICE - 1) yield;
  }
}
