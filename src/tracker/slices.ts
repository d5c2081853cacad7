import { isFinal, type Sense } from "../model/messages.js";
import { isSamePoint } from "../solver/path.js";
import type { Solution } from "../solver/solution.js";
import { addStats } from "../solver/stats.js";

/** Whether a solution says more than an earlier one for the same `seq`. */
export function improvesOn(earlier: Solution, { status, objective, bound }: Solution, sense: Sense): boolean {
  if (isFinal(status)) return true;
  if (objective === undefined || isFinal(earlier.status)) return false;
  if (earlier.objective === undefined) return true;
  const gain = (sense === "max" ? 1 : -1) * (objective - earlier.objective);
  return gain > 0 || (gain === 0 && bound !== earlier.bound);
}

/** Adds the steps, time and path of the earlier slices of a solve to its newest one, and returns that. */
export function joinSlices(earlier: Solution, newest: Solution): Solution {
  newest.steps += earlier.steps;
  newest.solveMs += earlier.solveMs;
  if (earlier.stats && newest.stats) addStats(newest.stats, earlier.stats);
  if (earlier.nodes) newest.nodes = earlier.nodes + (newest.nodes ?? 0);
  if (earlier.networkSteps) newest.networkSteps = earlier.networkSteps + (newest.networkSteps ?? 0);
  if (earlier.path?.length && newest.path) {
    const repeatsJoint = isSamePoint(newest.path[0], earlier.path[earlier.path.length - 1]);
    newest.path = earlier.path.slice(0, repeatsJoint ? -1 : undefined).concat(newest.path);
  }
  // `recoveries` needs no sum: the solver counts them from the model's last change.
  return newest;
}
