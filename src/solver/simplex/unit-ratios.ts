/**
 * Finds the units of constraints that are copies of others, as the periods of a plan are. An entry of a copy is that of its
 * source times a ratio for its row and one for its column, so one ratio leads to all that are joined to it. That leaves a
 * common factor open, which is the one that most costs and bounds agree on.
 */
import type { Slot } from "../../model/indices.js";
import type { Model } from "../../model/model.js";
import { boundSize } from "./unit-free-scales.js";

/** By copy: how many times larger its numbers are than those of its source. Copies with other terms are left out. */
export function unitRatios({ matrix, variables, constraints }: Model, sourceOf: Map<Slot, Slot>): Map<Slot, number> {
  const { rows, columns } = matrix;
  const ratios = new Map<Slot, number>();
  const columnRatios = new Map<Slot, number>();
  const isOpen = (row: Slot): boolean =>
    sourceOf.has(row) && !ratios.has(row) && rows.length(row) === rows.length(sourceOf.get(row) as Slot);

  for (const first of sourceOf.keys()) {
    if (!isOpen(first)) continue;
    const joined = new Set([first]);
    const factors: number[] = [];
    for (const row of joined) {
      const source = sourceOf.get(row) as Slot;
      const [start, end] = [rows.start[row], rows.end[row]];
      const offset = rows.start[source] - start;
      const entryRatio = (at: number): number => Math.abs(rows.value[at] / rows.value[at + offset]);
      const known = rows.index.subarray(start, end).findIndex((column) => columnRatios.has(column));
      const ratio = known < 0 ? 1 : entryRatio(start + known) / (columnRatios.get(rows.index[start + known]) as number);
      ratios.set(row, ratio);
      factors.push(boundSize(constraints, row) / boundSize(constraints, source) / ratio);
      for (let at = start; at < end; at++) {
        const [column, earlier] = [rows.index[at], rows.index[at + offset]];
        if (columnRatios.has(column)) continue;
        const columnRatio = entryRatio(at) / ratio;
        columnRatios.set(column, columnRatio);
        factors.push(
          columnRatio * Math.abs(variables.cost[earlier] / variables.cost[column]),
          (columnRatio * boundSize(variables, column)) / boundSize(variables, earlier),
        );
        for (const next of columns.index.subarray(columns.start[column], columns.end[column]))
          if (isOpen(next)) joined.add(next);
      }
    }
    const sorted = Float64Array.from(factors.filter((factor) => factor > 0 && factor < Infinity)).sort();
    for (const row of joined) ratios.set(row, (ratios.get(row) as number) * sorted[sorted.length >> 1]);
  }
  for (const [row, ratio] of ratios) if (Number.isNaN(ratio)) ratios.delete(row);
  return ratios;
}
