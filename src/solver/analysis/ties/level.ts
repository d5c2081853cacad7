import { NO_FLOATS, NO_INTS } from "../../../linalg/arrays.js";
import type { SparseVector } from "../../../linalg/sparse-vector.js";
import type { TieBreak } from "../../../model/tie-breaks.js";
import type { WorkingModel } from "../../simplex/working-model.js";

/** Scaled weights stay below this, as the objective's costs do, so that their rounding stays below the tolerance. */
const LARGEST_WEIGHT = 2 ** 18;

/** What the steps know of one tie-break, and leave for its proof. */
export class Level {
  tieBreak!: TieBreak;
  /** Turns the tie-break's value into the one that is minimised in scaled units; negative when maximising. */
  scale = 1;
  /** If it has no best: a direction of endless gain among the optima before it, by slot. */
  ray: Float64Array | undefined = undefined;
  /** The multipliers at its optimum, in scaled units: `count` rows of the working model and their values. */
  count = 0;
  rows = NO_INTS;
  multipliers = NO_FLOATS;
  /** By variable slot: one more than its place in the tie-break, or 0. */
  places = NO_INTS;
  /** A slope up to this, in scaled units, is a tie. */
  tolerance = 0;
  /** With `near`: the basic columns were on their targets when it was last priced. */
  isMet = false;
  /** With `near`, by variable slot: 1 or -1 for the side of its target on which it counts as being, or 0 for neither. */
  sides = new Int8Array(0);

  /** Keeps the sides, since a new list tends to be like the last. */
  begin(tieBreak: TieBreak, { variableScale }: WorkingModel): void {
    const { goal, slots, values } = tieBreak;
    if (this.places.length === variableScale.length) this.places.fill(0);
    else {
      this.places = new Int32Array(variableScale.length);
      this.sides = new Int8Array(variableScale.length);
    }
    const { places } = this;
    const isNear = goal === "near";
    let least = Infinity;
    let largest = 0;
    for (let k = 0; k < slots.length; k++) {
      places[slots[k]] = k + 1;
      const size = (isNear ? 1 : Math.abs(values[k])) * variableScale[slots[k]];
      if (size > largest) largest = size;
      if (size < least && size > 0) least = size;
    }
    const scale = largest > 0 ? Math.min(1 / Math.sqrt(least) / Math.sqrt(largest), LARGEST_WEIGHT / largest) : 1;
    this.scale = goal === "maximize" ? -scale : scale;
    this.tieBreak = tieBreak;
    this.ray = undefined;
  }

  /** -1 stands for a column that is no variable. */
  has(slot: number): boolean {
    return slot >= 0 && this.places[slot] > 0;
  }

  keepMultipliers({ index, value, count }: SparseVector): void {
    if (this.rows.length < count) {
      this.rows = new Int32Array(value.length);
      this.multipliers = new Float64Array(value.length);
    }
    const { rows, multipliers } = this;
    for (let k = 0; k < count; k++) {
      rows[k] = index[k];
      multipliers[k] = value[index[k]];
    }
    this.count = count;
  }
}
