import { InputError } from "../../model/errors.js";
import { quote } from "../file-error.js";
import { startOf } from "./periods.js";

export type DateOrder = "dmy" | "mdy";

export const DAY_MS = 86_400_000;
/** Day 0 of a spreadsheet's calendar. */
export const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);

const MONTHS = "january february march april may june july august september october november december".split(" ");
const CLOCK =
  /(?:^|[T ])(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d(?:[.,]\d+)?))? ?(?<half>[ap]m)? ?(?:Z|UTC|GMT)?(?:(?<sign>[+-])(?<zoneHours>\d\d):?(?<zoneMinutes>\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(?:[a-z]+ )?(?<day>\d\d?)\.?[- ](?<month>[a-z]{3,})\.?[- ](?<year>\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^(?:[a-z]+ )?(?<month>[a-z]{3,})\.? (?<day>\d\d?) (?<year>\d{4})$/i;

/** How pandas writes a duration. */
const DAYS = /^(\d+) days?$/;

/** A date, a time of day or both. Their sum is milliseconds since 1970, in UTC unless the time names an offset. */
export interface Moment {
  day?: number;
  clock?: number;
}

/** Which of a date and a time of day a cell has the form of. Midnight beside a date counts for nothing. */
export function partsOf(cell: string): "date" | "clock" | "both" | undefined {
  const { date, clock } = split(startOf(cell));
  if (date === "") return clock && "clock";
  if (![YEAR_FIRST, YEAR_LAST, DAY_THEN_NAME, NAME_THEN_DAY, DAYS].some((form) => form.test(date))) return undefined;
  return clock && sinceMidnight(clock) !== 0 ? "both" : "date";
}

export function isDateOrTime(cell: string): boolean {
  return partsOf(cell) !== undefined;
}

/** What a time that is a mere number seems to count, if that is not milliseconds. */
export function otherUnitOf(time: number): string | undefined {
  if (time > 0 && time < 1) return "seconds or days";
  if (time > 1e9 && time < 4e9) return "seconds since 1970";
  if (time > 1e15) return "microseconds or nanoseconds";
  return /^(19|20)\d\d(0\d|1[0-2])[0-3]\d((\d{4})(\d\d)?)?$/.test(`${time}`) ? "dates without hyphens" : undefined;
}

/** Reads dates and times as spreadsheets and data frames write them. */
export class TimeReader {
  /** Orders that some date could only be read in. */
  private readonly seen = new Set<DateOrder>();

  constructor(private readonly given: DateOrder | undefined) {}

  /** Learns from a cell without judging it. */
  notice(cell: string): void {
    const [, first, , second] = YEAR_LAST.exec(split(cell).date) ?? [];
    if (Number(first) > 12) this.seen.add("dmy");
    if (Number(second) > 12) this.seen.add("mdy");
  }

  /** Undefined for a cell that has the form of neither a date nor a time. Throws an `InputError` for a wrong one. */
  read(cell: string): Moment | undefined {
    const parts = split(cell);
    const [day, clock] = [this.dayOf(parts.date), parts.clock && sinceMidnight(parts.clock)];
    if (day === undefined && (parts.date !== "" || clock === undefined)) return undefined;
    if (!Number.isNaN(day) && !Number.isNaN(clock)) return { day, clock };
    throw new InputError("bad-value", `there is no such date or time as ${quote(cell)}`);
  }

  private dayOf(date: string): number | undefined {
    if (DAYS.test(date)) return Number.parseInt(date, 10) * DAY_MS;
    const iso = YEAR_FIRST.exec(date);
    if (iso) return midnight(iso[1], Number(iso[3]), iso[4]);
    const named = (DAY_THEN_NAME.exec(date) ?? NAME_THEN_DAY.exec(date))?.groups;
    if (named)
      return midnight(
        named.year,
        MONTHS.findIndex((name) => name.startsWith(named.month.toLowerCase())) + 1,
        named.day,
      );
    const [, first, separator, second, year] = YEAR_LAST.exec(date) ?? [];
    if (year === undefined) return undefined;
    // No country that writes dots puts the month first.
    const plain = separator === "." || Number(first) === Number(second) ? "dmy" : undefined;
    const order = this.given ?? (this.seen.size === 1 ? [...this.seen][0] : plain);
    if (order) return order === "dmy" ? midnight(year, Number(second), first) : midnight(year, Number(first), second);
    throw new InputError(
      "ambiguous",
      `${quote(date)} could begin with the day or the month; give --date-order dmy or --date-order mdy`,
    );
  }
}

function split(cell: string): { date: string; clock?: Record<string, string | undefined> } {
  const text = cell.replace(/,?\s+/g, " ");
  const clock = CLOCK.exec(text);
  return { date: text.slice(0, clock?.index), clock: clock?.groups };
}

function midnight(year: string, month: number, day: string): number {
  const date = new Date(Date.UTC(Number(year) + (year.length === 2 ? 2000 : 0), month - 1, Number(day)));
  return date.getUTCMonth() === month - 1 ? date.getTime() : Number.NaN;
}

function sinceMidnight({ half, sign, ...parts }: Record<string, string | undefined>): number {
  const [hour, minute, second, zoneHours, zoneMinutes] = ["hour", "minute", "second", "zoneHours", "zoneMinutes"].map(
    (name) => Number(parts[name]?.replace(",", ".") ?? 0),
  );
  // Meter readings often end the day at 24:00.
  const lastHour = half ? 12 : minute + second === 0 ? 24 : 23;
  if (hour > lastHour || minute > 59 || second >= 61) return Number.NaN;
  const hours = half ? (hour % 12) + (half.toLowerCase() === "pm" ? 12 : 0) : hour;
  const zone = (sign === "-" ? -1 : 1) * (60 * zoneHours + zoneMinutes);
  return (60 * hours + minute - zone) * 60_000 + Math.round(second * 1e6) / 1e3;
}
