import { NO_INTS, resized } from "../linalg/arrays.js";
import type { Slot } from "./indices.js";

/** Bits of `SlotChanges.marks`. */
export const Change = {
  /** The slot was emptied, filled, or both: whatever a reader holds of it is void. */
  identity: 1,
  bounds: 2,
  /** A variable's cost, or a constraint's penalty. */
  cost: 4,
  /** Constraints only. Removing a variable removes its terms without this mark. */
  terms: 8,
  /** Variables only: whether it must be a whole number. */
  integrality: 16,
} as const;

/** The most changed terms of one constraint that are listed. With more, reading all of it again costs little more. */
export const FEW_TERMS = 6;

/** What has changed among the variables, or the constraints. */
export interface SlotChanges {
  /** The first `count` of `slots` have changed. */
  readonly count: number;
  readonly slots: ArrayLike<Slot>;
  /** By slot: its `Change` bits. */
  readonly marks: ArrayLike<number>;
  /** The bits that any slot has. */
  readonly kinds: number;
  /** How many of the slots were emptied, filled, or both. */
  readonly turnover: number;
  /** For those slots: the name that each had before, if any. */
  readonly formerNameAt: readonly (string | undefined)[];
  /** By constraint with the `terms` mark: how often a term was changed, or more than `FEW_TERMS` if they are not all listed. */
  readonly termCount: ArrayLike<number>;
  /** The variables of those terms, from `FEW_TERMS` times the constraint's slot on. Some may have gone since. */
  readonly terms: ArrayLike<Slot>;
  cameOrWent(slot: Slot): boolean;
}

/**
 * What `Model.takeChanges` returns: where the model differs from what its owner last saw. The new numbers are the model's.
 * It holds until the next are taken, which reuse its arrays.
 */
export class Changes {
  constructor(
    /** Greater than that of any earlier changes of the model, even if an update has been taken back since. */
    readonly serial: number,
    readonly variables: SlotChanges,
    readonly constraints: SlotChanges,
    readonly senseChanged: boolean,
  ) {}

  /** How many slots have changed. */
  get count(): number {
    return this.variables.count + this.constraints.count;
  }

  get turnover(): number {
    return this.variables.turnover + this.constraints.turnover;
  }

  /** Whether names or terms have changed, and not only costs and bounds. */
  get isReshaped(): boolean {
    return ((this.variables.kinds | this.constraints.kinds) & (Change.identity | Change.terms)) !== 0;
  }

  /** Whether there is more to them than a new objective. */
  get movesFaces(): boolean {
    return (this.variables.kinds & ~Change.cost) !== 0 || this.constraints.count > 0;
  }
}

/** Collects a catalog's changes. It has one mark a slot, so changes that nobody takes do not pile up. */
export class ChangeLog implements SlotChanges {
  count = 0;
  slots = NO_INTS;
  marks: Uint8Array = new Uint8Array(0);
  kinds = 0;
  turnover = 0;
  readonly formerNameAt: (string | undefined)[] = [];
  termCount: Uint8Array = new Uint8Array(0);
  terms = NO_INTS;

  cameOrWent(slot: Slot): boolean {
    return (this.marks[slot] & Change.identity) !== 0;
  }

  mark(slot: Slot, change: number): void {
    if (change & Change.terms) this.termCount[slot] = FEW_TERMS + 1;
    this.add(slot, change);
  }

  markTerm(constraint: Slot, variable: Slot): void {
    const listed = this.marks[constraint] & Change.terms ? this.termCount[constraint] : 0;
    if (listed > FEW_TERMS) return;
    if (listed === 0) this.add(constraint, Change.terms);
    this.termCount[constraint] = listed + 1;
    if (listed === FEW_TERMS) return;
    if (this.terms.length <= FEW_TERMS * constraint) this.terms = resized(this.terms, FEW_TERMS * this.marks.length);
    this.terms[FEW_TERMS * constraint + listed] = variable;
  }

  markIdentity(slot: Slot, formerName: string | undefined): void {
    if (this.cameOrWent(slot)) return;
    // The list grows only once names go, which they never do in most models.
    const { formerNameAt } = this;
    if (formerName !== undefined) while (formerNameAt.length < this.marks.length) formerNameAt.push(undefined);
    if (slot < formerNameAt.length) formerNameAt[slot] = formerName;
    this.turnover++;
    this.mark(slot, Change.identity);
  }

  append(later: SlotChanges): void {
    for (let k = 0; k < later.count; k++) {
      const slot = later.slots[k];
      if (later.cameOrWent(slot)) this.markIdentity(slot, later.formerNameAt[slot]);
      this.mark(slot, later.marks[slot]);
    }
  }

  clear(): void {
    for (let k = 0; k < this.count; k++) this.marks[this.slots[k]] = 0;
    this.count = this.kinds = this.turnover = 0;
  }

  resize(capacity: number): void {
    this.slots = resized(this.slots, capacity);
    this.marks = resized(this.marks, capacity);
    this.termCount = resized(this.termCount, capacity);
  }

  private add(slot: Slot, change: number): void {
    if (this.marks[slot] === 0) this.slots[this.count++] = slot;
    this.marks[slot] |= change;
    this.kinds |= change;
  }
}
