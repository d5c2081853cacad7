import type { Catalog } from "../../model/catalog.js";

/** Keeps track of the variables, or constraints, whose min is above their max. Each is a conflict on its own. */
export class CrossedBounds {
  private readonly slots = new Set<number>();

  constructor(private readonly catalog: Catalog) {
    for (let slot = 0; slot < catalog.slotCount; slot++)
      if (catalog.min[slot] > catalog.max[slot]) this.slots.add(slot);
  }

  /** Reads the change marks, and returns the name of one that is crossed now. */
  find(): string | undefined {
    const { min, max, changedSlots, changedCount, nameAt } = this.catalog;
    const { slots } = this;
    for (let k = 0; k < changedCount; k++) if (min[changedSlots[k]] > max[changedSlots[k]]) slots.add(changedSlots[k]);
    if (slots.size === 0) return undefined;
    for (const slot of slots) {
      if (min[slot] > max[slot]) return nameAt[slot];
      slots.delete(slot);
    }
    return undefined;
  }
}
