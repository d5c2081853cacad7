/** Edits by position in the users' order, for callers who hold arrays. Each applies whole or not at all. */
import { type Catalog, Change } from "./catalog.js";
import { badValue, boundOf, isFiniteNumber } from "./checks.js";
import { InputError } from "./errors.js";

type Numbers = ArrayLike<number>;

export function setCosts(variables: Catalog, costs: Numbers, indices?: Numbers): void {
  const count = checkIndices(variables, indices);
  checkLength(costs, count, "costs");
  for (let k = 0; k < count; k++)
    if (!isFiniteNumber(costs[k])) throw badValue("a finite number", costs[k], `costs.${k}`);
  for (let k = 0; k < count; k++) {
    const slot = variables.order[indices ? indices[k] : k];
    if (variables.cost[slot] === costs[k]) continue;
    variables.cost[slot] = costs[k];
    variables.mark(slot, Change.cost);
  }
}

export function setBounds(
  catalog: Catalog,
  min: Numbers | undefined,
  max: Numbers | undefined,
  indices?: Numbers,
): void {
  const count = checkIndices(catalog, indices);
  if (min) checkBounds(min, count, "min");
  if (max) checkBounds(max, count, "max");
  for (let k = 0; k < count; k++) {
    const slot = catalog.order[indices ? indices[k] : k];
    const low = min ? boundOf(min[k], -Infinity) : catalog.min[slot];
    const high = max ? boundOf(max[k], Infinity) : catalog.max[slot];
    if (catalog.min[slot] === low && catalog.max[slot] === high) continue;
    catalog.min[slot] = low;
    catalog.max[slot] = high;
    catalog.mark(slot, Change.bounds);
  }
}

/** Returns how many values are due. */
function checkIndices({ count }: Catalog, indices: Numbers | undefined): number {
  if (!indices) return count;
  if (!Number.isInteger(indices.length)) throw badValue("a list of positions", indices, "indices");
  for (let k = 0; k < indices.length; k++) {
    const index = indices[k];
    if (!Number.isInteger(index) || index < 0 || index >= count) {
      throw badValue(`a whole number from 0 to ${count - 1}`, index, `indices.${k}`);
    }
  }
  return indices.length;
}

function checkLength(values: Numbers, count: number, path: string): void {
  if (values?.length !== count)
    throw new InputError("bad-value", `expected ${count} values, got ${values?.length}`, path);
}

function checkBounds(bounds: Numbers, count: number, path: string): void {
  checkLength(bounds, count, path);
  for (let k = 0; k < count; k++) {
    if (Number.isNaN(boundOf(bounds[k], 0))) throw badValue("a number or ±Infinity", bounds[k], `${path}.${k}`);
  }
}
