import { NO_INTS, resized, roomFor } from "../linalg/arrays.js";
import { Triplets } from "../linalg/triplets.js";
import type { Catalog } from "./catalog.js";
import { InputError } from "./errors.js";
import { Guesses } from "./guesses.js";
import { HashIndex, hashOf } from "./hash-index.js";
import { didYouMean } from "./suggest.js";

export const Attribute = { cost: 0, min: 1, max: 2, integer: 3 } as const;

/** A catalog as it would be after the message that is being checked. The catalog itself is untouched until `commit`. */
export class Draft {
  /** (slot, attribute, value), waiting until the whole update has been checked. */
  readonly writes = new Triplets();
  readonly removed: number[] = [];
  readonly added: string[] = [];
  /** For the names that an update removes, for those that it changes, and for those in its terms. */
  readonly guesses = {
    removed: new Guesses("name-before"),
    changed: new Guesses("name-before"),
    terms: new Guesses("turn"),
  };
  private list = NO_INTS;
  private isRemoved = new Uint8Array(0);
  private readonly addedHashes: number[] = [];
  /** Of the first `indexedCount` added names. It is filled only when a guess fails. */
  private readonly addedPlaces = new HashIndex(this.added);
  private indexedCount = 0;

  constructor(
    readonly catalog: Catalog,
    private readonly noun: "variable" | "constraint",
  ) {}

  /** The count that the catalog would have. */
  get count(): number {
    return this.catalog.count - this.removed.length + this.added.length;
  }

  /** The slot that a name would have, or -1. */
  slotOf(name: string): number {
    const hash = hashOf(name);
    const slot = this.keptSlotOf(name, hash);
    const place = slot < 0 ? this.addedPlaceOf(name, hash) : -1;
    return place < 0 ? slot : this.catalog.spareSlot(place);
  }

  /** `slotOf`, for names in the order of an update. The added names have the positions after the catalog's. */
  nextSlotOf(name: string, guesses: Guesses): number {
    const { catalog, added } = this;
    const position = guesses.next;
    const place = position - catalog.count;
    if (position >= 0 && place < added.length) {
      const slot = place < 0 ? catalog.order[position] : catalog.spareSlot(place);
      if (place < 0 ? catalog.nameAt[slot] === name && !this.removes(slot) : added[place] === name) {
        guesses.confirm(position);
        return slot;
      }
    }
    return this.lookUp(name, guesses);
  }

  /** Room for a list of slots. It is the same array for as long as that is large enough. */
  listFor(count: number): Int32Array {
    if (this.list.length < count) this.list = new Int32Array(roomFor(count));
    return this.list;
  }

  removes(slot: number): boolean {
    return slot < this.isRemoved.length && this.isRemoved[slot] === 1;
  }

  remove(slot: number): void {
    if (slot >= this.isRemoved.length) this.isRemoved = resized(this.isRemoved, this.catalog.min.length);
    this.isRemoved[slot] = 1;
    this.removed.push(slot);
  }

  unknown(name: string, path: string): InputError {
    const hint =
      this.catalog.slotOf(name) >= 0
        ? "; this update removes it"
        : didYouMean(name, [...this.added, ...this.catalog.names]);
    return new InputError("unknown-name", `there is no ${this.noun} ${JSON.stringify(name)}${hint}`, path);
  }

  /** The names that one message adds are the keys of one object, so they differ from each other. */
  add(name: string, section: string): number {
    if (name === "") throw new InputError("bad-value", `a ${this.noun}'s name must not be empty`, section);
    const hash = hashOf(name);
    if (this.keptSlotOf(name, hash) >= 0) {
      const reason = `there is already a ${this.noun} ${JSON.stringify(name)}`;
      throw new InputError("duplicate-name", reason, `${section}.${name}`);
    }
    const place = this.added.push(name) - 1;
    this.addedHashes[place] = hash;
    return this.catalog.spareSlot(place);
  }

  commit(): void {
    const { catalog } = this;
    if (this.added.length + this.removed.length > 0) catalog.exchange(this.removed, this.added, this.addedHashes);
    const { row: slots, column: attributes, value: values, count } = this.writes;
    const { min, max } = catalog;
    for (let k = 0; k < count; k++) {
      if (attributes[k] === Attribute.cost) catalog.setCost(slots[k], values[k]);
      else if (attributes[k] === Attribute.integer) catalog.setInteger(slots[k], values[k] !== 0);
      else catalog.setBound(attributes[k] === Attribute.min ? min : max, slots[k], values[k]);
    }
  }

  clear(): void {
    const { removed, added, guesses } = this;
    if (this.indexedCount > 0) this.addedPlaces.clear();
    for (let k = 0; k < removed.length; k++) this.isRemoved[removed[k]] = 0;
    if (removed.length > 0) removed.length = 0;
    if (added.length > 0) added.length = 0;
    this.writes.count = this.indexedCount = 0;
    guesses.removed.restart();
    guesses.changed.restart();
    guesses.terms.restart();
  }

  private lookUp(name: string, guesses: Guesses): number {
    const { catalog } = this;
    const hash = hashOf(name);
    const slot = this.keptSlotOf(name, hash);
    const place = slot < 0 ? this.addedPlaceOf(name, hash) : -1;
    if (slot >= 0) guesses.correct(catalog.positionOf(slot));
    else if (place >= 0) guesses.correct(catalog.count + place);
    return place < 0 ? slot : catalog.spareSlot(place);
  }

  private keptSlotOf(name: string, hash: number): number {
    const slot = this.catalog.slotOf(name, hash);
    return slot >= 0 && this.removes(slot) ? -1 : slot;
  }

  private addedPlaceOf(name: string, hash: number): number {
    const { addedPlaces, addedHashes, added } = this;
    addedPlaces.reserve(added.length - this.indexedCount);
    for (; this.indexedCount < added.length; this.indexedCount++)
      addedPlaces.add(addedHashes[this.indexedCount], this.indexedCount);
    return addedPlaces.find(name, hash);
  }
}
