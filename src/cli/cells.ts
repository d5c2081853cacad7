/** Text in columns, for a terminal. */
import type { NameSet, Status } from "../model/messages.js";
import { printable } from "./terminal.js";

const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/gu;
const COLOURS: Record<Status, number> = { optimal: 32, feasible: 33, searching: 33, infeasible: 31, unbounded: 35 };

export function widthOf(text: string): number {
  return [...text.replace(/\p{M}/gu, "").replace(WIDE, "  ")].length;
}

/** Users' text, made safe and cut to at most `width` columns. */
export function clip(text: string, width: number): string {
  const safe = printable(text);
  if (widthOf(safe) <= width) return safe;
  const characters = [...safe].slice(0, Math.max(0, width - 1));
  while (characters.length > 0 && widthOf(characters.join("")) >= width) characters.pop();
  return `${characters.join("")}…`;
}

export function pad(text: string, width: number, side: "left" | "right" = "right"): string {
  const room = " ".repeat(Math.max(0, width - widthOf(text)));
  return side === "left" ? text + room : room + text;
}

/** To so many significant digits; nothing for a missing value. */
export function figure(value: number | null | undefined, digits = 7): string {
  if (value === undefined || value === null) return "";
  if (!Number.isFinite(value)) return value < 0 ? "-inf" : "inf";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 10 ** (digits + 3)) ? rounded.toExponential() : String(rounded);
}

export function percent(share: number | undefined): string {
  return share === undefined || share === Infinity ? figure(share) : `${figure(Number((100 * share).toFixed(4)), 3)}%`;
}

/** Lines of a table whose first column is a name and whose others are numbers. */
export function tabulate(rows: readonly string[][]): string[] {
  const widths = rows[0].map((_, k) => rows.reduce((most, row) => Math.max(most, widthOf(row[k])), 0));
  return rows.map((row) =>
    row
      .map((cell, k) => pad(cell, widths[k], k === 0 ? "left" : "right"))
      .join("  ")
      .trimEnd(),
  );
}

export function paint(text: string, status: Status, stream: Partial<NodeJS.WriteStream>): string {
  return stream.hasColors?.() && Object.hasOwn(COLOURS, status) ? `\x1b[${COLOURS[status]}m${text}\x1b[0m` : text;
}

export function describeNames({ constraints, variables }: NameSet): string {
  return [...constraints, ...variables.map((name) => `bounds of ${name}`)].join(", ");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** As `toLocaleString`, whose first call takes longer than a small solve. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
