/** A basis may come back by chance, with other columns on their bounds, or until a perturbation takes effect. */
const MOST_RETURNS = 5;

/**
 * Notices that the steps go round in a circle (Brent 1980). It remembers one basis by its hash, and takes a newer one after
 * twice as many steps each time, so a cycle of any length is caught within a few rounds.
 */
export class CycleWatch {
  private last = 0;
  private remembered = 0;
  private steps = 0;
  private returns = 0;

  reset(): void {
    this.steps = this.returns = 0;
  }

  /** Takes the hash of the basis after a step. */
  isCycling(hash: number): boolean {
    // A column that slides to its other bound leaves the basis as it is.
    if (hash === this.last) return false;
    this.last = hash;
    if (this.steps > 0 && hash === this.remembered) return ++this.returns >= MOST_RETURNS;
    this.steps++;
    if ((this.steps & (this.steps - 1)) === 0) this.remembered = hash;
    return false;
  }
}

/** The hash of a basis is the exclusive or of these. */
export function hashOfColumn(column: number): number {
  const mixed = Math.imul(column + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >> 1;
}
