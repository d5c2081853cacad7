import { BackOff } from "../solver/back-off.js";
import { RetryDelay } from "./retry-delay.js";

/**
 * How long a search that has a point may keep a waiting update out. `patient` is enough to close the gap on the models
 * that are worth tracking, and a delay that a person hardly notices. `brief` is the default budget.
 */
const WITH_POINT_MS = { patient: 250, brief: 10 };
/** At worst, one search in this many is patient. */
const MOST_BRIEF = 31;
/** Without a point there is nothing to act on, so it may take longer, and ever longer until it finds one. */
const WITHOUT_POINT_MS = { first: 1000, longest: 60_000 };
/** Ten results a second are as many as a person can follow. */
export const PROGRESS_MS = 100;

/**
 * Says when a search for whole numbers, which need never end, gives way to a later update. Each patient search that did
 * not end in time is followed by ever more brief ones, so a feed whose gap never closes stays close to its updates.
 */
export class SearchLimit {
  private readonly briefSearches = new BackOff(MOST_BRIEF);
  private readonly withoutPoint = new RetryDelay(WITHOUT_POINT_MS);

  constructor() {
    this.withoutPoint.fail();
  }

  isReached(searchedMs: number, hasPoint: boolean): boolean {
    if (!hasPoint) return searchedMs >= this.withoutPoint.length;
    return searchedMs >= (this.briefSearches.isPaused ? WITH_POINT_MS.brief : WITH_POINT_MS.patient);
  }

  noteGivenUp(hasPoint: boolean): void {
    if (hasPoint) this.withoutPoint.reset();
    this.withoutPoint.fail();
    if (hasPoint && !this.briefSearches.skips()) this.briefSearches.fail();
  }

  noteEnded(): void {
    this.briefSearches.reset();
    this.withoutPoint.reset();
    this.withoutPoint.fail();
  }
}

/** After the first result, how long until a better point may go out. A search improves most at its start. */
export function progressGapMs(workMs: number, budgetMs: number, isSearch: boolean): number {
  return Math.max(budgetMs, isSearch ? Math.min(workMs, PROGRESS_MS) : PROGRESS_MS);
}
