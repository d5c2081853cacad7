/** Each mean forgets: a new observation has at least this share in it. */
const NEWEST_SHARE = 1 / 16;

/** By column and direction: how much the bound has risen, on average, for each unit that branching moved the column. */
export class PseudoCosts {
  /** Down at 2 × column, and up next to it. */
  private readonly mean: number[] = [];
  private readonly count: number[] = [];
  /** Of all columns, for those that have none of their own. */
  private overall = 0;
  private overallCount = 0;

  fit(columnCount: number): void {
    while (this.mean.length < 2 * columnCount) {
      this.mean.push(0);
      this.count.push(0);
    }
  }

  /** `move` is negative for a branch down. */
  record(column: number, move: number, rise: number): void {
    const at = 2 * column + (move > 0 ? 1 : 0);
    const perUnit = Math.max(rise, 0) / Math.abs(move);
    this.mean[at] += (perUnit - this.mean[at]) * Math.max(NEWEST_SHARE, 1 / ++this.count[at]);
    this.overall += (perUnit - this.overall) * Math.max(NEWEST_SHARE ** 2, 1 / ++this.overallCount);
  }

  expectedRise(column: number, move: number): number {
    const at = 2 * column + (move > 0 ? 1 : 0);
    return Math.abs(move) * (this.count[at] > 0 ? this.mean[at] : this.overall);
  }

  /** The product rule (Achterberg 2007). A side that does not rise must not hide the other. */
  score(down: number, up: number): number {
    const least = 1e-4 * this.overall + 1e-100;
    return Math.max(down, least) * Math.max(up, least);
  }

  /** In the direction that has fewer. */
  observations(column: number): number {
    return Math.min(this.count[2 * column], this.count[2 * column + 1]);
  }

  /** Gives a column what is known of another, or with -1 nothing. */
  takeOver(column: number, source: number): void {
    for (const list of [this.mean, this.count])
      for (let side = 0; side < 2; side++) list[2 * column + side] = source < 0 ? 0 : list[2 * source + side];
  }
}
