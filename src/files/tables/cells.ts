import { InputError } from "../../model/errors.js";
import { locate, quote } from "../file-error.js";
import { FORMS, isIndex, namesTarget, type Target } from "./columns.js";
import { isGap, isNumber, NumberReader } from "./numbers.js";
import type { TableRow } from "./rows.js";
import type { Setting } from "./settings.js";
import type { TableSource } from "./source.js";
import { TimeColumns } from "./time-columns.js";

/** The value of an infinite cell that each key takes as "none". */
const NONE = { min: -Infinity, max: Infinity, penalty: Infinity, cost: undefined };

/** Where a layout finds what it reads. */
export interface ColumnRoles {
  values: readonly number[];
  /** Names and attributes. */
  labels?: readonly number[];
  /** Columns that hold the time whatever their headings. */
  times?: readonly number[];
}

/** What both layouts share: the time of a row, the numbers in its cells, and the columns that are left out. */
export class CellReader {
  readonly times: TimeColumns;
  readonly valueColumns: readonly number[];
  private readonly numbers: NumberReader;
  /** In order. */
  private readonly used: number[];
  private readonly unused: number[];
  private readonly gaps = { count: 0, line: 0, marks: new Set<string>() };

  constructor(
    private readonly source: TableSource,
    private readonly header: TableRow,
    { values, labels = [], times = [] }: ColumnRoles,
  ) {
    const { decimal, chosen, model } = source.options;
    const used = new Set([...values, ...labels]);
    this.valueColumns = values;
    this.used = [...used].sort((a, b) => a - b);
    this.unused = [...header.cells.keys()].filter((k) => !used.has(k));
    this.numbers = new NumberReader(header.delimiter, decimal);
    this.times = new TimeColumns(source, header, this.numbers, this.unused, times);
    const forgotten = chosen && this.unused.map((k) => header.cells[k]).find((cell) => namesTarget(cell, model));
    if (forgotten) source.warnOnce(header, `the column ${quote(forgotten)} is left out, since no --column names it`);
  }

  /** Learns the table's decimal mark and order of dates from a row, without judging it. */
  notice(row: TableRow): void {
    this.times.notice(row);
    for (const k of [...this.times.columns, ...this.valueColumns]) {
      if (row.numbers?.[k] === undefined) this.numbers.notice(row.cells[k] ?? "");
    }
  }

  /** Files that were joined repeat their header. */
  isHeader({ cells }: TableRow): boolean {
    return this.header.cells.every((heading, column) => heading === (cells[column] ?? ""));
  }

  /** What a row's values set. `targetsOf` is asked only about cells that hold something. */
  settingsOf(row: TableRow, targetsOf: (column: number) => readonly Target[]): Setting[] {
    const settings: Setting[] = [];
    const marks: string[] = [];
    for (const k of this.valueColumns) {
      const cell = row.cells[k];
      if (!cell) continue;
      const targets = targetsOf(k);
      if (isGap(cell)) marks.push(cell);
      else for (const target of targets) settings.push(this.settingOf(row, k, target));
    }
    // Counted last, since a row that is in doubt is read again.
    for (const mark of marks) {
      if (this.gaps.count++ === 0) this.gaps.line = row.line;
      this.gaps.marks.add(mark);
    }
    return settings;
  }

  warnOfGaps(): void {
    const { count, marks } = this.gaps;
    if (count === 0) return;
    const cells = count === 1 ? "1 cell marks" : `${count} cells mark`;
    const text = `${cells} a gap with ${[...marks].map(quote).join(" or ")}, which is read as no change`;
    this.source.warnOnce(this.gaps, text);
  }

  /** Refuses a row with numbers that nothing would read, and warns of what else is left out. */
  checkUnread(row: TableRow): void {
    const { source, used } = this;
    const { cells } = row;
    const headings = this.header.cells;
    const stray = (k: number) => {
      const hint = row.delimiter === "," ? "; a number with a comma needs quotes, or semicolons between cells" : "";
      return source.fault(row, "bad-syntax", `cell ${k + 1}, ${quote(cells[k])}, has no heading${hint}`);
    };
    // In text, a cell beyond the header may be the half of a number.
    const mayBeSplit = !source.options.chosen || row.delimiter === ",";
    for (let k = headings.length; k < cells.length; k++) if (mayBeSplit && cells[k] !== "") throw stray(k);
    for (const k of source.options.chosen ? [] : this.unused) {
      const heading = headings[k];
      if (!cells[k] || this.times.columns.includes(k)) continue;
      // Data frames are written with their index in front, under no heading or a made-up one.
      if (heading === "" && k > (used[0] ?? 0)) throw stray(k);
      if (heading === "")
        source.warnOnce(row, `${k === 0 ? "the first column" : `column ${k + 1}`} has no heading, so it is left out`);
      else if (isIndex(heading) && !(heading.includes(":") && k > used[0]))
        source.warnOnce(row, `the column ${quote(heading)} is left out as an index`);
      else if (!isNumber(cells[k]))
        source.warnOnce(row, `the column ${quote(heading)} is left out: it names nothing in the model (see --column)`);
      // Notes do no harm, but numbers were surely meant for something.
      else throw source.fault(this.header, "unknown-key", `column ${quote(heading)}: ${FORMS}`);
    }
    if (row.delimiter && cells.length <= Math.max(used.at(-1) ?? 0, ...this.times.columns)) {
      source.warnOnce(row, "the row has fewer cells than the header; those at its end are taken as empty");
    }
  }

  private settingOf(row: TableRow, column: number, target: Target): Setting {
    const cell = row.cells[column];
    try {
      const written = row.numbers?.[column] ?? this.numbers.read(cell);
      const value = target.scale?.(written) ?? written;
      if (target.keys[0] === "penalty" && !(value > 0)) {
        throw new InputError("bad-value", `a penalty is above 0, or inf for a hard constraint, not ${quote(cell)}`);
      }
      if (Number.isFinite(value)) return { target, value };
      if (target.keys.every((key) => NONE[key] === value)) return { target, value: null };
      throw new InputError("bad-value", `${quote(cell)} cannot stand here; only a min can be -inf, and only a max inf`);
    } catch (error) {
      throw locate(error, { file: this.source.file, line: row.line }, `column ${quote(this.header.cells[column])}: `);
    }
  }
}
