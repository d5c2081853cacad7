import { grownLength, NO_FLOATS, NO_INTS, type Storage } from "../linalg/arrays.js";
import { KernelRecord } from "../linalg/record.js";
import type { At } from "../linalg/sparse-kernel.js";
import type { PackedVector } from "../linalg/sparse-vector.js";
import { Change, ChangeLog, type SlotChanges } from "./changes.js";
import { HashIndex, hashOf } from "./hash-index.js";

/**
 * The variables, or the constraints, of a model. Each lives in a numbered slot that it keeps until it is removed, so
 * arrays indexed by slot survive any edit. An empty slot has no name, no cost, no terms and no bounds.
 */
export class Catalog {
  /** Slots in use or once used: the length for arrays indexed by slot. */
  slotCount = 0;
  count = 0;
  /** The filled slots, in the order that users see: that of the last whole model, then oldest first. */
  order = NO_INTS;
  readonly nameAt: (string | undefined)[] = [];
  min = NO_FLOATS;
  max = NO_FLOATS;
  /** For a constraint, its penalty, which is 0 if it is hard. */
  cost = NO_FLOATS;
  /** How many entries of `cost` are not zero. */
  costCount = 0;
  /** For a variable: 1 if it must be a whole number. */
  integer: Uint8Array = new Uint8Array(0);
  integerCount = 0;

  /** Changes go into the first, while a reader has the second. */
  private log = new ChangeLog();
  private takenLog = new ChangeLog();
  private readonly slots = new HashIndex(this.nameAt);
  private hashAt = NO_INTS;
  private readonly freeSlots: number[] = [];
  /** Beside `order`, so that `names` is a plain copy. */
  private readonly orderedNames: string[] = [];
  private cachedNames: readonly string[] | undefined = undefined;
  private placeOf = NO_INTS;
  private placesKnown = false;
  private inSlotOrder = true;

  /** The address that kernels take it by. */
  readonly at: At;
  private readonly record: KernelRecord;

  constructor(private readonly storage: Storage) {
    this.record = new KernelRecord(storage, 4);
    this.at = this.record.at;
  }

  /** The names in order. It is a new array only after something was added, removed or reordered. */
  get names(): readonly string[] {
    this.cachedNames ??= this.orderedNames.slice();
    return this.cachedNames;
  }

  /** The slot of a name, or -1. */
  slotOf(name: string, hash = hashOf(name)): number {
    return this.slots.find(name, hash);
  }

  get hasChanges(): boolean {
    return this.log.count > 0;
  }

  /** Where a filled slot stands in `order`. */
  positionOf(slot: number): number {
    return this.places()[slot];
  }

  /** The slot for a name that is to be added after `earlier` others. Asking changes nothing. */
  spareSlot(earlier: number): number {
    const { freeSlots } = this;
    return earlier < freeSlots.length
      ? freeSlots[freeSlots.length - 1 - earlier]
      : this.slotCount + earlier - freeSlots.length;
  }

  /** Empties some slots, and adds names in their spare slots. */
  exchange(removed: readonly number[], added: readonly string[], hashes: readonly number[]): void {
    const slots = added.map((_, k) => this.spareSlot(k));
    if (added.length > 0) this.takeSlots(added.length);
    if (removed.length > 0) this.remove(removed);
    this.slots.reserve(added.length);
    for (let k = 0; k < added.length; k++) {
      this.slots.add(hashes[k], slots[k]);
      this.hashAt[slots[k]] = hashes[k];
      this.fill(slots[k], added[k]);
    }
  }

  /** Fills the marked slots of an empty catalog, for a model of the solver's own, in which nothing is looked up by name. */
  fillUnnamed(isFilled: Uint8Array): void {
    this.takeSlots(isFilled.length);
    this.inSlotOrder = false;
    for (let slot = 0; slot < isFilled.length; slot++) {
      if (!isFilled[slot]) continue;
      this.order[this.count++] = slot;
      this.nameAt[slot] = "";
    }
  }

  private takeSlots(count: number): void {
    const reused = Math.min(count, this.freeSlots.length);
    this.freeSlots.length -= reused;
    if (count === reused) return;
    this.slotCount += count - reused;
    if (this.slotCount > this.min.length) this.grow(grownLength(this.min.length, this.slotCount));
    while (this.nameAt.length < this.slotCount) this.nameAt.push(undefined);
    const { slotCount, min, max, cost } = this;
    this.record.write({ slotCount, min, max, cost });
  }

  private fill(slot: number, name: string): void {
    this.rename(slot, name);
    if (slot !== this.count) this.inSlotOrder = false;
    this.order[this.count++] = slot;
    this.orderedNames.push(name);
    this.cachedNames = undefined;
    this.placesKnown = false;
  }

  private remove(slots: readonly number[]): void {
    for (const slot of slots) {
      this.slots.remove(this.hashAt[slot], slot);
      this.rename(slot, undefined);
      this.min[slot] = -Infinity;
      this.max[slot] = Infinity;
      this.setCost(slot, 0);
      this.setInteger(slot, false);
      this.freeSlots.push(slot);
    }
    this.closeGaps(slots);
    this.count -= slots.length;
    this.inSlotOrder = false;
    this.cachedNames = undefined;
    this.placesKnown = false;
  }

  /** Puts the filled slots in a new order. `names`, if given, are theirs, and are handed out as that very array. */
  arrange(slots: ArrayLike<number>, names?: readonly string[]): void {
    const { order, count } = this;
    let same = 0;
    while (same < count && order[same] === slots[same]) same++;
    if (same < count) {
      for (let k = same; k < count; k++) {
        order[k] = slots[k];
        this.orderedNames[k] = this.nameAt[slots[k]] as string;
      }
      this.inSlotOrder = this.placesKnown = false;
      this.cachedNames = undefined;
    }
    if (names) this.cachedNames = names;
  }

  setCost(slot: number, cost: number): void {
    if (this.cost[slot] === cost) return;
    this.costCount += Number(cost !== 0) - Number(this.cost[slot] !== 0);
    this.cost[slot] = cost;
    this.mark(slot, Change.cost);
  }

  setInteger(slot: number, isInteger: boolean): void {
    if (this.integer[slot] === Number(isInteger)) return;
    this.integerCount += isInteger ? 1 : -1;
    this.integer[slot] = Number(isInteger);
    this.mark(slot, Change.integrality);
  }

  /** `bounds` is `min` or `max`. */
  setBound(bounds: Float64Array, slot: number, bound: number): void {
    if (bounds[slot] === bound) return;
    bounds[slot] = bound;
    this.mark(slot, Change.bounds);
  }

  mark(slot: number, change: number): void {
    this.log.mark(slot, change);
  }

  markTerm(constraint: number, variable: number): void {
    this.log.markTerm(constraint, variable);
  }

  /** What has changed since the last call. With `keep`, that is added to what the last call returned. */
  takeChanges(keep: boolean): SlotChanges {
    const { log, takenLog } = this;
    if (keep) takenLog.append(log);
    else {
      this.log = takenLog;
      this.takenLog = log;
    }
    this.log.clear();
    return this.takenLog;
  }

  /** A fresh array of `bySlot`'s values in the users' order. */
  inOrder(bySlot: Float64Array): Float64Array {
    const { order, count } = this;
    if (this.inSlotOrder) return new Float64Array(bySlot.subarray(0, count));
    const values = new Float64Array(count);
    for (let k = 0; k < count; k++) values[k] = bySlot[order[k]];
    return values;
  }

  /** A fresh array in the users' order, with zeros but for the entries given by slot. */
  spreadInOrder({ index, value, count }: PackedVector): Float64Array {
    const placeOf = this.places();
    const values = new Float64Array(this.count);
    for (let k = 0; k < count; k++) values[placeOf[index[k]]] = value[k];
    return values;
  }

  /** Takes emptied slots out of the order. Where they stand together, as a period does, one move will do. */
  private closeGaps(slots: readonly number[]): void {
    const { order, orderedNames, nameAt, count } = this;
    const first = order.indexOf(slots[0]);
    if (slots.every((_, k) => first + k < count && nameAt[order[first + k]] === undefined)) {
      order.copyWithin(first, first + slots.length, count);
      orderedNames.splice(first, slots.length);
      return;
    }
    let kept = 0;
    for (let k = 0; k < count; k++) {
      if (nameAt[order[k]] === undefined) continue;
      orderedNames[kept] = orderedNames[k];
      order[kept++] = order[k];
    }
    orderedNames.length = kept;
  }

  private rename(slot: number, name: string | undefined): void {
    this.log.markIdentity(slot, this.nameAt[slot]);
    this.nameAt[slot] = name;
  }

  private places(): Int32Array {
    const { order, placeOf } = this;
    if (!this.placesKnown) for (let k = 0; k < this.count; k++) placeOf[order[k]] = k;
    this.placesKnown = true;
    return placeOf;
  }

  private grow(capacity: number): void {
    this.order = this.storage.resized(this.order, capacity);
    this.hashAt = this.storage.resized(this.hashAt, capacity);
    this.placeOf = this.storage.resized(this.placeOf, capacity);
    this.min = this.storage.resized(this.min, capacity, -Infinity);
    this.max = this.storage.resized(this.max, capacity, Infinity);
    this.cost = this.storage.resized(this.cost, capacity);
    this.integer = this.storage.resized(this.integer, capacity);
    this.log.resize(capacity);
    this.takenLog.resize(capacity);
  }
}
