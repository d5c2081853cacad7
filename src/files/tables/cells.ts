import { InputError } from "../../model/errors.js";
import { describePlace, FileError, quote } from "../file-error.js";
import type { ScenarioOptions } from "../options.js";
import { FORMS, isIndex, isTime, type Target } from "./columns.js";
import { DayNumbers, momentOfDays } from "./day-numbers.js";
import { isNumber, NumberReader, roughValueOf } from "./numbers.js";
import { PeriodReader } from "./periods.js";
import type { TableRow } from "./rows.js";
import type { Setting } from "./settings.js";
import { isDateOrTime, type Moment, otherUnitOf, partsOf, TimeReader } from "./times.js";

/** The value of an infinite cell that each key takes as "none". */
const NONE = { min: -Infinity, max: Infinity, penalty: Infinity, cost: undefined };

/** What both layouts share: the time of a row, the number in a cell, and the columns that are left out. */
export class CellReader {
  private readonly numbers: NumberReader;
  private readonly times: TimeReader;
  private readonly periods = new PeriodReader();
  /** One column, or two for a date and a time of day. */
  private readonly timeColumns: number[];
  /** Columns with neither times nor what the layout reads: indexes, notes and blanks. */
  private otherColumns: number[];
  private lastDay: number | undefined;
  private readonly dayNumbers = new Map<number, DayNumbers>();
  /** By column of numbers, once its first row has been read. */
  private readonly countsDays = new Map<number, boolean>();
  private hasTimes = false;
  private readonly warned = new Set<string>();

  /** `used` are the columns that the layout reads, in order; `timeColumn` holds the time whatever its heading. */
  constructor(
    readonly file: string,
    private readonly header: TableRow,
    private readonly used: readonly number[],
    private readonly options: ScenarioOptions,
    timeColumn = -1,
  ) {
    this.numbers = new NumberReader(header.delimiter, options.decimal);
    this.times = new TimeReader(options.dateOrder);
    const unused = [...header.cells.keys()].filter((k) => !used.includes(k));
    this.timeColumns = unused.filter((k) => k === timeColumn || isTime(header.cells[k]));
    this.otherColumns = unused.filter((k) => !this.timeColumns.includes(k));
  }

  /** Learns the table's decimal mark and order of dates from a row, without judging it. */
  notice(row: TableRow, valueColumns: readonly number[]): void {
    this.findTimeColumns(row);
    for (const k of this.timeColumns) {
      const cell = row.cells[k] ?? "";
      if (isNumber(cell)) this.dayNumbersOf(k).notice(roughValueOf(cell));
      this.periods.notice(cell);
      this.times.notice(this.periods.timeIn(cell));
    }
    for (const k of [...this.timeColumns, ...valueColumns]) {
      if (row.numbers?.[k] === undefined) this.numbers.notice(row.cells[k] ?? "");
    }
  }

  /** Files that were joined repeat their header. */
  isHeader({ cells }: TableRow): boolean {
    return this.header.cells.every((heading, column) => heading === (cells[column] ?? ""));
  }

  /** With `mayWait`, a row whose time later rows could settle is refused as ambiguous. */
  timeOf(row: TableRow, mayWait: boolean): number | undefined {
    const filled = this.timeColumns.filter((k) => row.cells[k]);
    if (filled.length === 0) return undefined;
    if (filled.some((k) => this.periods.isInDoubt(row.cells[k]))) {
      const doubt = "a time such as 08:00-09:00 is read with an offset from UTC; of a period, write only the start";
      if (mayWait) throw this.fault(row, "ambiguous", doubt);
      this.warnOnce(row, doubt);
    }
    const moments = filled.map((k) => this.inColumn(row, k, () => this.momentOf(row, k, mayWait)));
    const day = moments.find((moment) => moment.day !== undefined)?.day;
    // A date that stands only in a day's first row holds for the rows under it.
    if (this.timeColumns.length > 1) this.lastDay = day ?? this.lastDay;
    const clock = (moments.find((moment) => moment.clock) ?? moments[0]).clock ?? 0;
    const odd = moments.findIndex(
      (moment) =>
        (moment.day ?? day) !== day || (moment.clock || clock) !== clock || (moment.isNumber && moments.length > 1),
    );
    if (odd < 0) return (day ?? this.lastDay ?? 0) + clock;
    const [first, second] = [filled[0], filled[odd || 1]].map((k) => quote(this.header.cells[k]));
    throw this.fault(row, "bad-value", `columns ${first} and ${second} are not a date and a time of day`);
  }

  settingOf(row: TableRow, column: number, target: Target): Setting {
    return this.inColumn(row, column, () => {
      const cell = row.cells[column];
      const value = row.numbers?.[column] ?? this.numbers.read(cell);
      if (target.keys[0] === "penalty" && !(value > 0)) {
        throw new InputError("bad-value", `a penalty is above 0, or inf for a hard constraint, not ${quote(cell)}`);
      }
      if (Number.isFinite(value)) return { target, value };
      if (target.keys.every((key) => NONE[key] === value)) return { target, value: null };
      throw new InputError("bad-value", `${quote(cell)} cannot stand here; only a min can be -inf, and only a max inf`);
    });
  }

  /** Refuses a row with numbers that nothing would read, and warns of what else is left out. */
  checkUnread(row: TableRow): void {
    const { cells } = row;
    const headings = this.header.cells;
    const stray = (k: number) => {
      const hint = row.delimiter === "," ? "; a number with a comma needs quotes, or semicolons between cells" : "";
      return this.fault(row, "bad-syntax", `cell ${k + 1}, ${quote(cells[k])}, has no heading${hint}`);
    };
    for (const k of this.otherColumns) {
      const heading = headings[k];
      if (!cells[k]) continue;
      // Data frames are written with their index in front, under no heading or a made-up one.
      if (heading === "" && k > (this.used[0] ?? 0)) throw stray(k);
      if (heading === "")
        this.warnOnce(row, `${k === 0 ? "the first column" : `column ${k + 1}`} has no heading, so it is left out`);
      else if (isIndex(heading) && !(heading.includes(":") && k > this.used[0]))
        this.warnOnce(row, `the column ${quote(heading)} is left out as an index`);
      else if (!isNumber(cells[k]))
        this.warnOnce(row, `the column ${quote(heading)} is left out: it names nothing in the model`);
      // Notes do no harm, but numbers were surely meant for something.
      else throw this.fault(this.header, "unknown-key", `column ${quote(heading)}: ${FORMS}`);
    }
    for (let k = headings.length; k < cells.length; k++) if (cells[k] !== "") throw stray(k);
    if (cells.length <= Math.max(this.used.at(-1) ?? 0, ...this.timeColumns)) {
      this.warnOnce(row, "the row has fewer cells than the header; those at its end are taken as empty");
    }
  }

  fault({ line }: TableRow, code: string, reason: string): FileError {
    return new FileError({ file: this.file, line }, code, reason);
  }

  warnOnce({ line }: Pick<TableRow, "line">, text: string): void {
    if (!this.warned.has(text)) this.options.onWarning?.(`${describePlace({ file: this.file, line })}: ${text}`);
    this.warned.add(text);
  }

  /** Runs `read`, and gives its refusal the place of a cell. */
  private inColumn<T>(row: TableRow, column: number, read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw this.fault(row, error.code, `column ${quote(this.header.cells[column])}: ${error.reason}`);
    }
  }

  /** A column of dates or times under another heading, or under none, supplies what the named time columns lack. */
  private findTimeColumns(row: TableRow): void {
    if (this.hasTimes) return;
    const cellAt = (k: number) => row.cells[k] ?? "";
    for (const k of this.otherColumns.filter((column) => isDateOrTime(cellAt(column)))) {
      const known = this.timeColumns.map((column) => partsOf(cellAt(column)));
      const parts = partsOf(cellAt(k));
      const complements = known.length === 1 && ["date,clock", "clock,date"].includes(`${known[0]},${parts}`);
      if (known.length > 0 && !complements) continue;
      this.timeColumns.push(k);
      this.otherColumns = this.otherColumns.filter((column) => column !== k);
      const heading = this.header.cells[k];
      if (heading !== "" && !isIndex(heading)) this.warnOnce(row, `the column ${quote(heading)} is read as the time`);
    }
    this.hasTimes = this.timeColumns.some((k) => cellAt(k) !== "");
  }

  private momentOf(row: TableRow, column: number, mayWait: boolean): Moment & { isNumber?: true } {
    const cell = row.cells[column];
    const moment = this.times.read(this.periods.timeIn(cell));
    if (moment) return moment;
    if (!isNumber(cell)) {
      throw new InputError("bad-value", `expected milliseconds or a date such as 2024-03-01 08:30, got ${quote(cell)}`);
    }
    const value = row.numbers?.[column] ?? this.numbers.read(cell);
    if (!this.countsDays.has(column)) this.countsDays.set(column, this.isDayCount(row, column, value, mayWait));
    if (this.countsDays.get(column)) return momentOfDays(value);
    const heading = this.header.cells[column];
    const unit = saysMilliseconds(heading) ? undefined : otherUnitOf(value);
    if (unit) this.warnOnce(row, `the column ${quote(heading)} is read as milliseconds, but looks like ${unit}`);
    return { clock: value, isNumber: true };
  }

  private isDayCount(row: TableRow, column: number, value: number, mayWait: boolean): boolean {
    const heading = this.header.cells[column];
    const isDeclared = saysMilliseconds(heading);
    if (isDeclared && Number.isInteger(value)) return false;
    const { verdict } = this.dayNumbersOf(column);
    if (verdict === "no") return false;
    if (verdict === "unsettled" && mayWait) throw new InputError("ambiguous", "this may count days or milliseconds");
    const isDays = verdict === "days" && heading !== "t";
    const warning = isDays
      ? `the column ${quote(heading)} is read as a spreadsheet's day numbers; head it t if it holds milliseconds`
      : `${heading} is read as milliseconds, but looks like a spreadsheet's day number; format it as a date`;
    this.warnOnce(row, warning);
    return isDays;
  }

  private dayNumbersOf(column: number): DayNumbers {
    const days = this.dayNumbers.get(column) ?? new DayNumbers(/^date/i.test(this.header.cells[column]));
    this.dayNumbers.set(column, days);
    return days;
  }
}

function saysMilliseconds(heading: string): boolean {
  return /^t$|ms\W?$/i.test(heading);
}
