import { type Edit, sizeOf } from "./messages.js";

/** The time to apply a byte of an edit, where a byte of a whole model takes 1. Measured on plans over time. */
const COST_OF_A_BYTE = { update: 3, difference: 6, numbers: 0.1 };
/** Asking the tracker for a catch-up takes about a millisecond, in the same unit. */
const COST_OF_ASKING = 200_000;
/** While a solve goes on, edits may take up this many times the model's memory, or this many bytes. */
const MOST_HELD = { timesModel: 2, leastBytes: 1 << 20 };

/** The edits that wait for a solver's next round. Once there are many, a copy of the model as it stands takes their place. */
export class WaitingEdits {
  /** A catch-up has been asked for. */
  awaitsCatchUp = false;
  private edits: Edit[] = [];
  /** Of the edits after the last whole model. */
  private bytes = 0;
  private cost = 0;
  private modelBytes = 0;

  get count(): number {
    return this.edits.length;
  }

  get takeTooMuchMemory(): boolean {
    return this.bytes > Math.max(MOST_HELD.leastBytes, MOST_HELD.timesModel * this.modelBytes);
  }

  get takeLongerThanCatchUp(): boolean {
    return this.cost > COST_OF_ASKING + this.modelBytes;
  }

  add(edit: Edit): void {
    if (edit.kind === "model" || edit.kind === "catch-up") {
      // A whole model makes the edits before it void, but a catch-up still needs the solver that one of them opens.
      this.edits = edit.kind === "catch-up" ? this.edits.filter(({ kind }) => kind === "model") : [];
      this.bytes = this.cost = 0;
      this.modelBytes = sizeOf(edit);
      this.awaitsCatchUp = false;
    } else {
      this.bytes += sizeOf(edit);
      this.cost += sizeOf(edit) * COST_OF_A_BYTE[edit.kind];
    }
    this.edits.push(edit);
  }

  /** An opening for a solve that an earlier solver has begun, which is a round of its own unless it is before `leastSeq`. */
  takeBegun(leastSeq: number): Edit[] | undefined {
    const [first] = this.edits;
    return first.kind === "model" && first.isBegun && first.seq >= leastSeq ? this.edits.splice(0, 1) : undefined;
  }

  takeAll(): Edit[] {
    this.bytes = this.cost = 0;
    return this.edits.splice(0);
  }
}
