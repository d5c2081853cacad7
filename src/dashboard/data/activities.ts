import type { Model } from "../../model/model.js";
import type { Answer } from "./answer.js";
import { valueIn } from "./vector.js";

/** A constraint's left side at the point, and where that is between its bounds. */
export interface Activity {
  value: number;
  /** From 0 to 1: how much of its room the constraint uses. An equality has no room, and a free row no end of it. */
  used: number | undefined;
  /** From 0, on a bound or beyond it, to 1. */
  room: number;
}

/**
 * Activities by name, from the page's copy of the model. Their bounds come from there anyway, and asking for the field would
 * make the solver work them out for every update. An infeasible model has those of its nearest point.
 */
export function activitiesOf({ variables, constraints, matrix }: Model, answer: Answer): Map<string, Activity> {
  const activities = new Map<string, Activity>();
  const { x, shortfall } = answer.result;
  if (!x && !shortfall) return activities;
  const point = variables.nameAt.map((name) =>
    name === undefined ? 0 : (answer.entry("variables", name) ?? valueIn(shortfall?.x, name) ?? Number.NaN),
  );
  const { start, end, index, value: coefficient } = matrix.rows;
  constraints.nameAt.forEach((name, row) => {
    if (name === undefined) return;
    let [value, largest] = [0, 0];
    for (let at = start[row]; at < end[row]; at++) {
      const term = coefficient[at] * point[index[at]];
      value += term;
      largest = Math.max(largest, Math.abs(term));
    }
    if (Math.abs(value) < CANCELLED * largest) value = 0;
    if (!Number.isNaN(value)) activities.set(name, gauge(value, constraints.min[row], constraints.max[row], largest));
  });
  return activities;
}

/** A sum this much smaller than its largest term is rounding. */
const CANCELLED = 1e-9;

const clamp = (share: number): number => Math.max(0, Math.min(1, share));

/** With one bound, the room is measured against the size of the bound, the sum or its largest term. */
export function gauge(value: number, min: number, max: number, largestTerm: number): Activity {
  if (min >= max) return { value, used: undefined, room: 0 };
  if (min === -Infinity && max === Infinity) return { value, used: undefined, room: 1 };
  const slack = Math.min(max - value, value - min);
  if (Number.isFinite(max - min))
    return { value, used: clamp((value - min) / (max - min)), room: clamp(slack / (max - min)) };
  const size = Math.max(Math.abs(Number.isFinite(max) ? max : min), Math.abs(value), largestTerm);
  const room = size === 0 ? 0 : clamp(slack / size);
  return { value, used: 1 - room, room };
}
