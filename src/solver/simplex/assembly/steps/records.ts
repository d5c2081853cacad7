// The simplex's own records of addresses. Each has a twin in TypeScript, which writes its fields in this order.
import { Floats, Ints } from "../../../../linalg/assembly/support/lanes";
import { IndexSet } from "../../../../linalg/assembly/support/records";

/** Values of `side`. */
export const SUPERBASIC = 2;
export const HUGE_BOUND: f64 = 1e12;

@unmanaged
export class Vertex {
  x: Floats;
  reduced: Floats;
  side: Ints;
  low: Floats;
  high: Floats;
  cost: Floats;
  weight: Floats;
  head: Ints;
  primalInfeasible: IndexSet;
  dualInfeasible: IndexSet;
}

@unmanaged
export class WorkingModel {
  low: Floats;
  high: Floats;
  columnOf: Ints;
  variableScale: Floats;
  slack: Ints;
  constraintAt: Ints;
  rowScale: Floats;
}

/** The candidates of `DualRatioTest`. */
@unmanaged
export class Breakpoints {
  columns: Ints;
  entries: Floats;
  ratios: Floats;
}
