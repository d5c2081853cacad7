// The model that the kernel works on.
import { Catalog, Lines } from "../../../../linalg/assembly/support/records";

export let rows = changetype<Lines>(0);
export let columns = changetype<Lines>(0);
export let variables = changetype<Catalog>(0);
let constraints = changetype<Catalog>(0);

export function useModel(byRow: Lines, byColumn: Lines, rowBounds: Catalog, columnBounds: Catalog): void {
  rows = byRow;
  columns = byColumn;
  constraints = rowBounds;
  variables = columnBounds;
}

/** A soft constraint has no bounds that a feasible point must keep to. */
export function rowMin(row: i32): f64 {
  return constraints.cost[row] > 0 ? -Infinity : constraints.min[row];
}

export function rowMax(row: i32): f64 {
  return constraints.cost[row] > 0 ? Infinity : constraints.max[row];
}
