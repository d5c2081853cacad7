import { Change, type Changes } from "../../model/changes.js";
import type { Model } from "../../model/model.js";
import { KINDS } from "../../model/model-data.js";

const HEADER = 5;
const EACH = 4;

/**
 * The changes, unless they include names, terms or whole numbers. After a header of `t`, the sense, the offset, the gap and the
 * count of variables, it holds position, min, max and cost of each changed variable, and then of each changed constraint.
 */
export function packNumbers(model: Model, changes: Changes): Float64Array | undefined {
  if (changes.isReshaped || changes.variables.kinds & Change.integrality) return undefined;
  const numbers = new Float64Array(HEADER + EACH * changes.count);
  numbers.set([model.t ?? Number.NaN, Number(model.sense === "max"), model.offset, model.gap, changes.variables.count]);
  let at = HEADER;
  for (const kind of KINDS) {
    const catalog = model[kind];
    const { min, max, cost } = catalog;
    const { slots, count } = changes[kind];
    for (let k = 0; k < count; k++) {
      const slot = slots[k];
      numbers[at++] = catalog.positionOf(slot);
      numbers[at++] = min[slot];
      numbers[at++] = max[slot];
      numbers[at++] = cost[slot];
    }
  }
  return numbers;
}

export function applyNumbers(numbers: Float64Array, model: Model): void {
  const [t, isMax, offset, gap, variableCount] = numbers;
  for (let at = HEADER; at < numbers.length; at += EACH) {
    const catalog = at < HEADER + EACH * variableCount ? model.variables : model.constraints;
    const slot = catalog.order[numbers[at]];
    catalog.setBound(catalog.min, slot, numbers[at + 1]);
    catalog.setBound(catalog.max, slot, numbers[at + 2]);
    catalog.setCost(slot, numbers[at + 3]);
  }
  model.countBulkEdit();
  model.sense = isMax ? "max" : "min";
  model.offset = offset;
  model.gap = gap;
  model.t = Number.isNaN(t) ? undefined : t;
}
