import { Triplets } from "../linalg/triplets.js";
import type { Catalog } from "./catalog.js";
import { InputError } from "./errors.js";
import { HashIndex, hashOf } from "./hash-index.js";
import { didYouMean } from "./suggest.js";

export const Attribute = { cost: 0, min: 1, max: 2, integer: 3 } as const;
const FIRST_CREDIT = 4;

/** A catalog as it would be after the message that is being checked. The catalog itself is untouched until `commit`. */
export class Draft {
  /** (slot, attribute, value), waiting until the whole update has been checked. */
  readonly writes = new Triplets();
  readonly removed = new Set<number>();
  readonly added: string[] = [];
  private readonly addedHashes: number[] = [];
  private readonly addedPlaces = new HashIndex(this.added);
  /** The slots that the last update looked up, in turn. Updates tend to repeat their names, and a right guess needs no hash. */
  private readonly guesses: number[] = [];
  private turn = 0;
  /** Guessing stops for the rest of a message when wrong guesses outnumber right ones by a few. */
  private credit = 0;

  constructor(
    readonly catalog: Catalog,
    private readonly noun: "variable" | "constraint",
  ) {}

  /** The count that the catalog would have. */
  get count(): number {
    return this.catalog.count - this.removed.size + this.added.length;
  }

  /** The slot that a name would have, or -1. */
  slotOf(name: string, hash = hashOf(name)): number {
    const slot = this.catalog.slotOf(name, hash);
    if (slot >= 0 && !this.removes(slot)) return slot;
    const place = this.addedPlaces.find(name, hash);
    return place < 0 ? -1 : this.catalog.spareSlot(place);
  }

  /** `slotOf`, for the names of an update in their order. */
  nextSlotOf(name: string): number {
    const { guesses, turn } = this;
    this.turn++;
    if (this.credit > 0 && turn < guesses.length) {
      const guess = guesses[turn];
      const isRight = guess >= 0 && this.catalog.nameAt[guess] === name;
      this.credit += isRight ? 1 : -1;
      if (isRight) return guess;
    }
    guesses[turn] = this.slotOf(name);
    return guesses[turn];
  }

  removes(slot: number): boolean {
    return this.removed.size > 0 && this.removed.has(slot);
  }

  remove(slot: number): void {
    this.removed.add(slot);
    // The catalog still has the name, so a guess would find it.
    this.credit = 0;
  }

  unknown(name: string, path: string): InputError {
    const hint =
      this.catalog.slotOf(name) >= 0
        ? "; this update removes it"
        : didYouMean(name, [...this.added, ...this.catalog.names]);
    return new InputError("unknown-name", `there is no ${this.noun} ${JSON.stringify(name)}${hint}`, path);
  }

  add(name: string, section: string): number {
    if (name === "") throw new InputError("bad-value", `a ${this.noun}'s name must not be empty`, section);
    const hash = hashOf(name);
    if (this.slotOf(name, hash) >= 0) {
      const reason = `there is already a ${this.noun} ${JSON.stringify(name)}`;
      throw new InputError("duplicate-name", reason, `${section}.${name}`);
    }
    const place = this.added.push(name) - 1;
    this.addedHashes[place] = hash;
    this.addedPlaces.add(hash, place);
    return this.catalog.spareSlot(place);
  }

  commit(): void {
    const { catalog } = this;
    if (this.added.length + this.removed.size > 0) catalog.exchange([...this.removed], this.added, this.addedHashes);
    const { row: slots, column: attributes, value: values, count } = this.writes;
    const { min, max } = catalog;
    for (let k = 0; k < count; k++) {
      if (attributes[k] === Attribute.cost) catalog.setCost(slots[k], values[k]);
      else if (attributes[k] === Attribute.integer) catalog.setInteger(slots[k], values[k] !== 0);
      else catalog.setBound(attributes[k] === Attribute.min ? min : max, slots[k], values[k]);
    }
  }

  clear(): void {
    if (this.added.length > 0) this.addedPlaces.clear();
    this.added.length = 0;
    if (this.removed.size > 0) this.removed.clear();
    this.writes.count = this.turn = 0;
    this.credit = FIRST_CREDIT;
  }
}
