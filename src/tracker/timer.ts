import type { Clock } from "../solver/budget.js";

/** The tracker's clock and its ways of waiting, which tests replace. */
export interface Timer {
  now: Clock;
  /** Calls `action` once the running code has returned, before any input is read. */
  soon(action: () => void): void;
  /** Calls `action` after the event loop has read its input. */
  nextTurn(action: () => void): void;
  /** Calls `action` in `ms` or a little sooner, and returns a way to cancel that. */
  after(ms: number, action: () => void): () => void;
}

/** A longer timeout overflows, and fires at once. */
export const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
/** Timeouts count whole milliseconds, and run over by about this much. */
const TIMEOUT_LATENESS_MS = 0.2;
const RESOLVED = Promise.resolve();
const { performance } = globalThis;

export const systemTimer: Timer = {
  now: () => performance.now(),
  soon: (action) => void RESOLVED.then(action),
  nextTurn: (action) => void setImmediate(action),
  after(ms, action) {
    const wholeMs = Math.floor(ms - TIMEOUT_LATENESS_MS);
    if (wholeMs < 1) {
      const immediate = setImmediate(action);
      return () => clearImmediate(immediate);
    }
    const timeout = setTimeout(action, Math.min(wholeMs, LONGEST_TIMEOUT_MS));
    return () => clearTimeout(timeout);
  },
};

/** For a thread that runs a user's code. That may `await` its own sending of an update, and only then listen for the result. */
export const callerTimer: Timer = {
  ...systemTimer,
  // A tick that is queued from a promise's reaction runs after all other reactions.
  soon: (action) => systemTimer.soon(() => process.nextTick(action)),
};
