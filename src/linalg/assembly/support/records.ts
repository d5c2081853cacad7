// The records of addresses that kernels are passed. Each has a twin in TypeScript, which writes its fields in this order.
import { Floats, Ints } from "./lanes";

/** `SparseLines`: line i holds the entries from start[i] up to end[i]. */
@unmanaged
export class Lines {
  start: Ints;
  end: Ints;
  index: Ints;
  value: Floats;
}

/** `SparseVector`, whose `value` is held in full, or `PackedVector`, whose `value` runs beside `index`. */
@unmanaged
export class Vector {
  value: Floats;
  index: Ints;
}

@unmanaged
export class IndexSet {
  members: Ints;
  place: Ints;
}

@unmanaged
export class Triangle {
  row: Ints;
  column: Ints;
  value: Floats;
  firstInRow: Ints;
  nextInRow: Ints;
  firstInColumn: Ints;
  nextInColumn: Ints;
  pivotAt: Ints;
  rankOf: Ints;
  pending: Ints;
  visits: Ints;
}

/** `RowEtas`: eta k adds the entries from start[k] up to start[k + 1] to entry target[k]. */
@unmanaged
export class Etas {
  target: Ints;
  start: Ints;
  index: Ints;
  value: Floats;
  etaOf: Ints;
  earlierUse: Ints;
  lastUse: Ints;
  pending: Ints;
}

/** What `Elimination` found of L or U: entries in any order, and the pivots first to last. */
@unmanaged
export class Eliminated {
  row: Ints;
  column: Ints;
  value: Floats;
  count: i32;
  sequence: Ints;
}

/** The variables, or the constraints, of a model, by slot. */
@unmanaged
export class Catalog {
  slotCount: i32;
  min: Floats;
  max: Floats;
  cost: Floats;
}
