import type { Model } from "../../model/model.js";
import { type ProofTolerances, STRICT } from "./tolerances.js";

/** A gain must be more than this share of its terms. Any less, and the duals prove an optimum. */
const LEAST_GAIN = STRICT.slope / 2;

/**
 * Whether a direction, by slot, gains without ever meeting a hard face, after paying for the soft ones that it crosses.
 * It is first cleared of entries that head for a bound and scaled to a largest entry of 1, so that what is proved is
 * what is reported.
 */
export function provesUnbounded(model: Model, ray: Float64Array, { residual }: ProofTolerances): boolean {
  const { variables, constraints } = model;
  let largest = 0;
  let count = 0;
  for (let j = 0; j < variables.slotCount; j++) {
    if (Number.isFinite(ray[j] > 0 ? variables.max[j] : variables.min[j])) ray[j] = 0;
    if (ray[j] !== 0) count++;
    largest = Math.max(largest, Math.abs(ray[j]));
  }
  const better = model.sense === "max" ? 1 : -1;
  let gain = 0;
  let gainSize = 0;
  for (let j = 0; j < variables.slotCount; j++) {
    ray[j] /= largest;
    gain += better * variables.cost[j] * ray[j];
    gainSize += Math.abs(variables.cost[j] * ray[j]);
  }

  const noise = residual * Math.sqrt(1 + count);
  const { start, end, index, value } = model.matrix.rows;
  const { min, max, cost: penalty } = constraints;
  for (let row = 0; row < constraints.slotCount; row++) {
    let rate = 0;
    let size = 0;
    for (let at = start[row], stop = end[row]; at < stop; at++) {
      const term = value[at] * ray[index[at]];
      rate += term;
      size += Math.abs(term);
    }
    if (Math.abs(rate) <= noise * size || !Number.isFinite(rate > 0 ? max[row] : min[row])) continue;
    if (penalty[row] === 0) return false;
    gain -= penalty[row] * Math.abs(rate);
    gainSize += penalty[row] * size;
  }
  return gain > LEAST_GAIN * gainSize;
}
