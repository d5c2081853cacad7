import type { Solution } from "../../solver/solution.js";

/** Says which of a solver's states are worth a record in the journal. */
export class SavedStates {
  /** Of the newest state that the journal has, or has no need of. */
  seq = -1;
  /** The solver has found an optimum, or moved, since the last state. */
  private hasMoved = false;

  noteResult({ status, steps }: Solution): void {
    this.hasMoved ||= status === "optimal" || steps > 0;
  }

  /** A search for whole numbers moves without results if it has no budget, and may find a better point at the same `seq`. */
  admit(seq: number, isSearch: boolean): boolean {
    const isNews = isSearch ? seq !== this.seq || this.hasMoved : seq !== this.seq && this.hasMoved;
    this.hasMoved = false;
    this.seq = seq;
    return isNews;
  }
}
