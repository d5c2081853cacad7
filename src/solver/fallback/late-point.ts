/** What a late answer's point must meet, whether the solver finds it or the tracker does while the solver is busy. */
import type { Model } from "../../model/model.js";
import { roundingHidesRow } from "../proof/point-check.js";
import { STRICT } from "../proof/tolerances.js";
import { HUGE_VALUE } from "../simplex/huge-values.js";

/** Nothing will refine a late point, so it gets the tolerances of a first proof. */
export const LATE = { ...STRICT, isUnitFree: true };

/** Whether a point that seems feasible can be believed. `largest` is the size of its largest value. */
export function isCredible(model: Model, point: Float64Array, largest: number): boolean {
  return largest < HUGE_VALUE || !roundingHidesRow(model, point);
}
