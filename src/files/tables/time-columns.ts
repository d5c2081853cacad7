import { InputError } from "../../model/errors.js";
import { locate, quote } from "../file-error.js";
import { isIndex, isTime } from "./columns.js";
import { DayNumbers, momentOfDays } from "./day-numbers.js";
import { isNumber, type NumberReader, roughValueOf } from "./numbers.js";
import { PeriodReader } from "./periods.js";
import type { TableRow } from "./rows.js";
import type { TableSource } from "./source.js";
import { isDateOrTime, type Moment, otherUnitOf, partsOf, TimeReader } from "./times.js";
import { ZONE_ABBREVIATION } from "./zones.js";

/** A row's time in milliseconds. `local` has a date but no offset, and `clock` is a time of day alone. */
export interface Time {
  ms: number;
  kind: "count" | "clock" | "local" | "instant";
}

const ZONE_IN_HEADING = new RegExp(`(?<![A-Z])(?!Z)(${ZONE_ABBREVIATION})(/[A-Z]+)?(?![A-Z+-])`);

/** Finds the columns that hold a table's time, and reads it from each row. */
export class TimeColumns {
  /** One, or two for a date and a time of day. */
  readonly columns: number[];
  private readonly times: TimeReader;
  private readonly periods = new PeriodReader();
  /** Columns that may yet turn out to hold the time. */
  private candidates: number[];
  private lastDay: number | undefined;
  private readonly dayNumbers = new Map<number, DayNumbers>();
  /** By column of numbers, once its first row has been read. */
  private readonly countsDays = new Map<number, boolean>();
  private hasCheckedZone = false;

  /** `unused` are the columns that hold nothing else. Those that are `given` hold the time whatever their headings. */
  constructor(
    private readonly source: TableSource,
    private readonly header: TableRow,
    private readonly numbers: NumberReader,
    unused: readonly number[],
    given: readonly number[],
  ) {
    this.times = new TimeReader(source.options.dateOrder, source.options.zone);
    const chosen = source.options.chosen?.columnsFor("t", header.cells) ?? [];
    this.columns = chosen.length > 0 ? chosen : unused.filter((k) => given.includes(k) || isTime(header.cells[k]));
    this.candidates = chosen.length > 0 ? [] : unused.filter((k) => !this.columns.includes(k));
  }

  /** Learns the order of dates and the like from a row, without judging it. */
  notice(row: TableRow): void {
    if (this.candidates.length > 0) this.findColumns(row);
    for (const k of this.columns) {
      const cell = row.cells[k] ?? "";
      if (isNumber(cell)) this.dayNumbersOf(k).notice(roughValueOf(cell));
      this.periods.notice(cell);
      this.times.notice(this.periods.timeIn(cell));
    }
  }

  /** With `mayWait`, a row whose time later rows could settle is refused as ambiguous. */
  timeOf(row: TableRow, mayWait: boolean): Time | undefined {
    const { source } = this;
    const filled = this.columns.filter((k) => row.cells[k]);
    if (filled.length === 0) return undefined;
    if (filled.some((k) => this.periods.isInDoubt(row.cells[k]))) {
      const doubt = "a time such as 08:00-09:00 is read with an offset from UTC; of a period, write only the start";
      if (mayWait) throw source.fault(row, "ambiguous", doubt);
      source.warnOnce(row, doubt);
    }
    const moments = filled.map((k) => {
      try {
        return this.momentOf(row, k, mayWait);
      } catch (error) {
        throw locate(error, { file: source.file, line: row.line }, `column ${quote(this.header.cells[k])}: `);
      }
    });
    const ownDay = moments.find((moment) => moment.day !== undefined)?.day;
    // A date that stands only in a day's first row holds for the rows under it.
    if (this.columns.length > 1) this.lastDay = ownDay ?? this.lastDay;
    const clock = (moments.find((moment) => moment.clock) ?? moments[0]).clock ?? 0;
    const odd = moments.findIndex(
      (moment) =>
        (moment.day ?? ownDay) !== ownDay ||
        (moment.clock || clock) !== clock ||
        (moment.isNumber && moments.length > 1),
    );
    if (odd >= 0) {
      const [first, second] = [filled[0], filled[odd || 1]].map((k) => quote(this.header.cells[k]));
      throw source.fault(row, "bad-value", `columns ${first} and ${second} are not a date and a time of day`);
    }
    const day = ownDay ?? this.lastDay;
    if (day === undefined) return { ms: clock, kind: moments[0].isNumber ? "count" : "clock" };
    if (moments.some((moment) => moment.hasOffset)) return { ms: day + clock, kind: "instant" };
    if (!this.hasCheckedZone) this.checkZoneOfHeadings();
    return { ms: day + clock, kind: "local" };
  }

  /** A heading such as `MTU (CET/CEST)` does not say whether its clock changes, so it is only held against the flag. */
  private checkZoneOfHeadings(): void {
    const { source, header } = this;
    const { zone } = source.options;
    this.hasCheckedZone = true;
    for (const k of this.columns) {
      const named = ZONE_IN_HEADING.exec(header.cells[k])?.[0];
      const isUtc = named === "UTC" || named === "GMT";
      if (named === undefined || isUtc === (zone === undefined || zone.name === named)) continue;
      const remedy = zone ? `${zone.name}, as --time-zone says` : "UTC; give --time-zone";
      if (zone?.name !== named) source.warnOnce(header, `the heading says ${named}, but times are read in ${remedy}`);
    }
  }

  /** A column of dates or times under another heading, or under none, supplies what the named time columns lack. */
  private findColumns(row: TableRow): void {
    const cellAt = (k: number) => row.cells[k] ?? "";
    for (const k of this.candidates.filter((column) => isDateOrTime(cellAt(column)))) {
      const known = this.columns.map((column) => partsOf(cellAt(column)));
      const parts = partsOf(cellAt(k));
      const complements = known.length === 1 && ["date,clock", "clock,date"].includes(`${known[0]},${parts}`);
      if (known.length > 0 && !complements) continue;
      this.columns.push(k);
      const heading = this.header.cells[k];
      if (heading === "" || isIndex(heading)) continue;
      this.source.warnOnce(row, `the column ${quote(heading)} is read as the time`);
    }
    if (this.columns.some((k) => cellAt(k) !== "")) this.candidates = [];
  }

  private momentOf(row: TableRow, column: number, mayWait: boolean): Moment & { isNumber?: true } {
    const cell = row.cells[column];
    const moment = this.times.read(this.periods.timeIn(cell));
    if (moment) return moment;
    if (!isNumber(cell)) {
      throw new InputError("bad-value", `expected milliseconds or a date such as 2024-03-01 08:30, got ${quote(cell)}`);
    }
    const heading = this.header.cells[column];
    const value = row.numbers?.[column] ?? this.numbers.read(cell);
    const scale = this.source.options.chosen?.of(heading).find(({ role }) => role === "t")?.scale;
    // Beside a date, a number with a scale is the time of day, as in a column of hours.
    if (scale && scale(1) !== 1) return { clock: scale(value), ...(this.columns.length === 1 && { isNumber: true }) };
    if (!this.countsDays.has(column)) this.countsDays.set(column, this.isDayCount(row, column, value, mayWait));
    if (this.countsDays.get(column)) return momentOfDays(value, row.epoch);
    const unit = saysMilliseconds(heading) ? undefined : otherUnitOf(value);
    if (unit) this.source.warnOnce(row, `the column ${quote(heading)} is read as milliseconds, but looks like ${unit}`);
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
    this.source.warnOnce(row, warning);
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
