import type { Catalog } from "../../model/catalog.js";
import { Change, type SlotChanges } from "../../model/changes.js";

/** Keeps track of the variables, or constraints, whose min is above their max. Each is a conflict on its own. */
export class CrossedBounds {
  private readonly slots = new Set<number>();

  constructor(private readonly catalog: Catalog) {
    for (let slot = 0; slot < catalog.slotCount; slot++)
      if (catalog.min[slot] > catalog.max[slot]) this.slots.add(slot);
  }

  absorbChanges({ slots, count, kinds }: SlotChanges): void {
    if (!(kinds & (Change.identity | Change.bounds))) return;
    const { min, max } = this.catalog;
    for (let k = 0; k < count; k++) if (min[slots[k]] > max[slots[k]]) this.slots.add(slots[k]);
  }

  /** The name of one that is crossed now. */
  find(): string | undefined {
    const { min, max, nameAt } = this.catalog;
    const { slots } = this;
    if (slots.size === 0) return undefined;
    for (const slot of slots) {
      if (min[slot] > max[slot]) return nameAt[slot];
      slots.delete(slot);
    }
    return undefined;
  }
}
