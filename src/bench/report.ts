import Table from "cli-table3";
import type { Measurement } from "./measurement.js";
import { linePlot, type Series } from "./plot.js";

/** Three significant digits, without an exponent. */
export function figure(value: number): string {
  if (!Number.isFinite(value)) return "–";
  if (value === 0) return "0";
  const decimals = Math.min(6, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(value)))));
  return value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function megabytes(bytes: number | undefined): string {
  return figure((bytes ?? Number.NaN) / 1e6);
}

/** Columns that hold figures are set to the right. */
export function columnAlignments(head: string[], rows: string[][]): ("left" | "right")[] {
  return head.map((_, column) => (rows.every((row) => /^[-\d.,–%× ]*$/.test(row[column])) ? "right" : "left"));
}

export function textTable(head: string[], rows: string[][]): string {
  const style = { head: [], border: [], compact: true };
  const table = new Table({ head, colAligns: columnAlignments(head, rows), style });
  table.push(...rows);
  return table.toString();
}

/** Latency against percentile, with the tail stretched: each further nine gets the same width. */
export function percentilePlot(title: string, lines: { name: string; measurement: Measurement }[]): string {
  const stretched = (percentile: number): number => 100 / (100 - percentile);
  const series: Series[] = lines.map(({ name, measurement }) => ({
    name,
    points: measurement.percentiles.map(([percentile, ms]) => [stretched(percentile), ms]),
  }));
  const ticks = [0, 50, 90, 99, 99.9, 99.99].map((percentile) => ({
    at: stretched(percentile),
    label: `${percentile}%`,
  }));
  return linePlot(title, { label: "percentile", log: true, ticks }, { label: "milliseconds", log: true }, series);
}
