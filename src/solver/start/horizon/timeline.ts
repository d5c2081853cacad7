import type { Changes } from "../../../model/changes.js";
import type { Kind } from "../../../model/model-data.js";
import type { WorkingModel } from "../../simplex/working-model.js";

/**
 * Where the active set goes when the horizon moves on. With `move` each period keeps its own, as in a plan that is carried
 * out. With `hold` each place in the horizon does, as in a controller whose next moves always look alike.
 */
export const CARRIES = ["move", "hold"] as const;
export type Carry = (typeof CARRIES)[number];

/** One quantity over the horizon, as slots in the order of time. */
export interface Series {
  slots: number[];
  /** The slots before the last change. */
  before: number[];
  /** By how many periods that change moved the horizon on. */
  moved: number;
  /** How many of `slots`, from the first on, stand for the same period as before. */
  kept: number;
}

/** What a change did to the horizon. `lost` means that the series no longer fit the model. */
export type Motion = "moved" | "still" | "lost";

/** The series of a model with a horizon. */
export interface Timeline extends Record<Kind, readonly Series[]> {
  /** `lp` has the numbers from before the changes. */
  follow(changes: Changes, lp: WorkingModel): Motion;
}

export function seriesOf(slots: number[], before = slots, moved = 0): Series {
  return { slots, before, moved, kept: 0 };
}

/** The slot whose place a series' `k`th takes. A new period takes after the last. */
export function sourceOf({ slots, before, moved, kept }: Series, k: number, carry: Carry): number {
  if (carry === "hold") return before[Math.min(k, before.length - 1)];
  return k < kept ? slots[k] : before[Math.min(k + moved, before.length - 1)];
}
