/** The wait before something that has failed is tried again, in any unit. It doubles with each failure in a row. */
export class RetryDelay {
  /** 0 while nothing has failed. */
  length = 0;

  constructor(private readonly range: { first: number; longest: number }) {}

  /** Counts a failure, and returns the wait that follows it. */
  fail(): number {
    this.length = Math.min(Math.max(this.range.first, 2 * this.length), this.range.longest);
    return this.length;
  }

  /** Counts a failure so bad that the longest wait follows it. */
  failBadly(): void {
    this.length = this.range.longest;
  }

  reset(): void {
    this.length = 0;
  }
}
