/** The walker's tolerances, in scaled units. They steer the search only: what is reported is proved separately. */
export class Tolerances {
  /** How far a basic column may be beyond a bound. */
  primal = 1e-9;
  /** How far a reduced cost may have the wrong sign. */
  dual = 1e-9;
  /** Entries below this are never pivots. */
  pivot = 1e-9;

  /** Level 0 is the default; each level is a hundred times tighter. */
  set(level: number): void {
    this.primal = this.dual = this.pivot = 1e-9 / 100 ** level;
  }
}

/** A repeatable number in [0, 1) that differs from column to column, for breaking ties. */
export function scatter(column: number): number {
  return (Math.imul(column + 1, 0x9e3779b1) >>> 8) / 2 ** 24;
}
