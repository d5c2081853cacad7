import { setImmediate as nextTurn } from "node:timers/promises";
import { SLICE_MS } from "../tracker/scheduler.js";

/**
 * Runs work that can be paused at each yield, and lets the other feeds be served between slices. The first runs at once,
 * and `onDone` or `onError` is called within the last. It returns a promise only if one slice was not enough.
 */
export function runInSlices<Result>(
  work: Generator<void, Result>,
  onDone: (result: Result) => void,
  onError: (error: Error) => void,
): Promise<void> | undefined {
  const runSlice = (): boolean => {
    const sliceEnd = performance.now() + SLICE_MS;
    let step: IteratorResult<void, Result>;
    try {
      do step = work.next();
      while (!step.done && performance.now() < sliceEnd);
    } catch (error) {
      onError(error as Error);
      return true;
    }
    if (step.done) onDone(step.value);
    return step.done === true;
  };
  const runRest = async (): Promise<void> => {
    do await nextTurn();
    while (!runSlice());
  };
  return runSlice() ? undefined : runRest();
}

export function inSlices<Result>(work: Generator<void, Result>): Promise<Result> {
  return new Promise((resolve, reject) => void runInSlices(work, resolve, reject));
}
