/** Lets ever more chances pass for work that keeps failing to pay. After failures in a row, it lets 0, 1, 3, 7 and so on pass. */
export class BackOff {
  private left = 0;
  private next = 0;

  /** `growth` is the factor from one pause to the next. */
  constructor(
    public longest: number,
    private readonly growth = 2,
  ) {}

  get isPaused(): boolean {
    return this.left > 0;
  }

  get isAtLongest(): boolean {
    return this.next >= this.longest;
  }

  /** Counts a chance. True if it is one to let pass. */
  skips(): boolean {
    if (this.left <= 0) return false;
    this.left--;
    return true;
  }

  fail(): void {
    this.left = this.next;
    this.next = Math.min(this.growth * (this.next + 1) - 1, this.longest);
  }

  /** A success that says little about the next try: it ends the pause, and the next is one size shorter. */
  ease(): void {
    this.left = 0;
    this.next = Math.floor(this.next / this.growth);
  }

  reset(): void {
    this.left = this.next = 0;
  }
}
