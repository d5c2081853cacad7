import { inNaturalOrder } from "../../model/natural-order.js";
import type { PlanSeries } from "./plan.js";

const known = new WeakMap<readonly string[], { plan: PlanSeries | undefined; ordered: readonly string[] }>();

/** Names as a table lists them: numbers count up, and a plan goes period by period, after the names that have none. */
export function inReadingOrder(names: readonly string[], plan: PlanSeries | undefined): readonly string[] {
  const last = known.get(names);
  if (last && last.plan === plan) return last.ordered;
  const ordered = inNaturalOrder(names);
  if (plan) {
    // A rolling plan's oldest names need not be its first period's, so the series give the order within a period.
    const ranks = new Map(Array.from(plan.series.keys(), (series, rank) => [series as string | undefined, rank]));
    const periodOf = (name: string): number => plan.periodOf.get(name) ?? -1;
    const rankOf = (name: string): number => ranks.get(plan.seriesOf.get(name)) ?? 0;
    ordered.sort((a, b) => periodOf(a) - periodOf(b) || rankOf(a) - rankOf(b));
  }
  known.set(names, { plan, ordered });
  return ordered;
}
