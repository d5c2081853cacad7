import type { Heap } from "../../linalg/heap.js";
import { newRecord } from "../../linalg/record.js";
import type { At } from "../../linalg/sparse-kernel.js";
import type { Model } from "../../model/model.js";

/** The functions of `assembly/proof.ts`. `model` is a `modelRecord`. Those that make a list return its length. */
export interface ProofKernel {
  /** Lists the slots at which a value is beyond its bounds by more than the tolerance. */
  listOutside(catalog: At, values: At, tolerance: number, listed: At): number;
  /** products[line] = line · point, for the listed lines. */
  multiplyListed(lines: At, listed: At, count: number, point: At, products: At): void;
  /** The largest absolute value. */
  largestOf(values: At, count: number): number;
  /**
   * Makes a combination that of the packed multipliers, and starts its totals with y · the rows' bounds. A soft row's
   * multiplier is first cut to `penaltyShare` times its penalty, and one whose sign calls for a missing bound is dropped.
   */
  combineRows(model: At, combination: At, multipliers: At, count: number, sign: number, penaltyShare: number): number;
  /**
   * Adds each reduced cost times the bound that it points to, or times the point if there is no such bound or the reduced
   * cost is within the `rounding` share of its terms. Lists those without a bound that exceed the `unlimited` share.
   */
  addColumns(model: At, combination: At, point: At, sign: number, rounding: number, unlimited: number): number;
  /** Stores a constraint's unit normal. */
  copyRow(model: At, clearances: At, row: number): void;
  /** Stores a constraint's bounds, each brought in by `margin`, and measures its clearance. */
  copyLimits(model: At, clearances: At, row: number, margin: number): void;
  /** Makes the point the anchor of the blocks that would soon need a new one. */
  moveWornAnchors(model: At, clearances: At, point: At): void;
  /** Lists the rows whose stored bounds the point is not sure to be within. */
  listNearRows(model: At, clearances: At, point: At, listed: At): number;
}

/** A record of the model's own numbers for the kernel. It stays valid however the model changes. */
export function modelRecord({ matrix, constraints, variables }: Model, heap: Heap): At {
  return newRecord(heap, {
    rows: matrix.rows.at,
    columns: matrix.columns.at,
    constraints: constraints.at,
    variables: variables.at,
  });
}
