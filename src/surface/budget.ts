/** Milliseconds from any fixed moment. */
export type Clock = () => number;

/** How much one call of `solve` may do. Every loop that can run long asks it between steps. */
export class Budget {
  /** Steps taken in this call. */
  steps = 0;
  private deadline = Infinity;
  private maxSteps = Infinity;

  constructor(readonly clock: Clock) {}

  open(deadline: number, maxSteps: number): void {
    this.deadline = deadline;
    this.maxSteps = maxSteps;
    this.steps = 0;
  }

  /** Ask after a piece of work, not before it, so that even an empty budget makes progress. */
  spent(): boolean {
    return this.steps >= this.maxSteps || this.late();
  }

  /** For work that is not counted in steps. */
  late(): boolean {
    return this.deadline !== Infinity && this.clock() >= this.deadline;
  }
}
