import { Change } from "../model/catalog.js";
import type { Model } from "../model/model.js";

/** Whether the model's change marks show more than a new objective. */
export function facesHaveChanged({ variables, constraints }: Model): boolean {
  const { changes, changedSlots, changedCount } = variables;
  for (let k = 0; k < changedCount; k++) if (changes[changedSlots[k]] !== Change.cost) return true;
  return constraints.changedCount > 0;
}
