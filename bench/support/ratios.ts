import { figure } from "../../dist/bench/report.js";
import { GROUPS } from "./cases.js";
import type { Sheet } from "./sheet.js";

/** A peer's time over ours, on the scenario that the command line called `key`. */
export interface Ratio {
  key: string;
  name: string;
  ratio: number;
}

export interface RatioSummary {
  title: string;
  count: number;
  median: number;
  /** Geometric. */
  mean: number;
  worst: Ratio;
}

function summaryOf(title: string, ratios: Ratio[]): RatioSummary {
  const sorted = ratios.toSorted((a, b) => a.ratio - b.ratio);
  const count = sorted.length;
  const median = (sorted[(count - 1) >> 1].ratio + sorted[count >> 1].ratio) / 2;
  const mean = Math.exp(sorted.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / count);
  return { title, count, median, mean, worst: sorted[0] };
}

/** Prints a row for each group of scenarios and one for all. The median is there because one scenario can carry a mean. */
export function summarize(sheet: Sheet, peer: string, ratios: Ratio[]): RatioSummary[] {
  const summaries = GROUPS.flatMap(({ title, names }) => {
    const among = ratios.filter(({ key }) => names.includes(key));
    return among.length > 0 ? [summaryOf(title, among)] : [];
  }).concat(summaryOf("all", ratios));
  sheet.table(
    [`times as fast as ${peer}`, "scenarios", "median", "geometric mean", "least", "on"],
    summaries.map(({ title, count, median, mean, worst }) => [
      title,
      String(count),
      ...[median, mean, worst.ratio].map((ratio) => figure(ratio)),
      worst.name,
    ]),
  );
  return summaries;
}
