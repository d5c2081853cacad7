import { InputError } from "../../model/errors.js";
import { quote } from "../file-error.js";
import { startOf, startOfPlainPeriod } from "./periods.js";
import { DAY_MS, offsetOfAbbreviation, type TimeZone, ZONE_ABBREVIATION } from "./zones.js";

export type DateOrder = "dmy" | "mdy";

/** A period from one full date to another fits. The patterns would be slow on a long note. */
const LONGEST_TIME = 120;
const MONTHS = "january february march april may june july august september october november december".split(" ");
const CLOCK = new RegExp(
  String.raw`(?:^|[T ])(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d(?:[.,]\d+)?))? ?(?:(?<half>[ap])\.?m\.?|Uhr)?` +
    String.raw` ?\(?(?<zone>${ZONE_ABBREVIATION})?(?:(?<sign>[+-])(?<zoneHours>\d\d|(?<=[CT].)\d):?(?<zoneMinutes>\d\d)?)?\)?$`,
  "i",
);
const PLAIN = /^\d{4}-\d\d-\d\d[T ][\d:]+(\.\d+)?Z?$/;
/** Other ways to write a date and time, each with the usual one. */
const SPELLINGS: [RegExp, string][] = [
  [/,?\s+/g, " "],
  // An offset makes the zone's name after it needless.
  [/([+-]\d\d:?\d\d) ?(\[.*\]|\(.*\)|[A-Z]{3,4})$/, "$1"],
  [/^(\d{4})(\d\d)(\d\d)[T:](\d\d)(\d\d)(\d\d)/, "$1-$2-$3 $4:$5:$6"],
  [/^(\d{4})(\d\d)(\d\d)[T:](\d\d)(\d\d)/, "$1-$2-$3 $4:$5"],
  [/^(\d\d?)\. ?(\d\d?)\. ?(\d{4})\.?(?= |$)/, "$1.$2.$3"],
  [/^(\d+[-./]\d+[-./]\d+) (\d\d?)\.(\d\d)\.(\d\d)$/, "$1 $2:$3:$4"],
  [/^(\d+[-./]\d+[-./]\d+) (\d\d?)\.(\d\d)$/, "$1 $2:$3"],
];
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(?:[a-z]+ )?(?<day>\d\d?)\.?[- ](?<month>[a-z]{3,})\.?[- ](?<year>\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^(?:[a-z]+ )?(?<month>[a-z]{3,})\.? (?<day>\d\d?) (?<year>\d{4})$/i;

/** How pandas writes a duration. */
const DAYS = /^(\d+) days?$/;

type Clock = Record<string, string | undefined>;

/** A date, a time of day or both. Their sum is milliseconds since 1970, in UTC unless the time names an offset. */
export interface Moment {
  day?: number;
  clock?: number;
  hasOffset?: boolean;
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
  if (time > 1e9 && time < 4e9) return 'seconds since 1970, which --column "HEADING=t*1000" would read';
  if (time > 1e15) return "microseconds or nanoseconds";
  return /^(19|20)\d\d(0\d|1[0-2])[0-3]\d((\d{4})(\d\d)?)?$/.test(`${time}`) ? "dates without hyphens" : undefined;
}

/** Reads dates and times as spreadsheets and data frames write them. */
export class TimeReader {
  /** Orders that some date could only be read in. */
  private readonly seen = new Set<DateOrder>();

  constructor(
    private readonly given: DateOrder | undefined,
    private readonly zone: TimeZone | undefined,
  ) {}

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
    if (Number.isNaN(day) || Number.isNaN(clock)) {
      throw new InputError("bad-value", `there is no such date or time as ${quote(cell)}`);
    }
    if (DAYS.test(parts.date)) return { clock: (day as number) + (clock ?? 0) };
    const offset = parts.clock && this.offsetOf(parts.clock);
    return offset === undefined ? { day, clock } : { day, clock: (clock as number) - offset, hasOffset: true };
  }

  private offsetOf({ zone, sign, zoneHours, zoneMinutes = "0" }: Clock): number | undefined {
    if (sign) return (sign === "-" ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes)) * 60_000;
    return zone === undefined ? undefined : offsetOfAbbreviation(zone, this.zone);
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

function split(cell: string): { date: string; clock?: Clock } {
  const isPlain = PLAIN.test(cell) || cell.length > LONGEST_TIME;
  const text = isPlain
    ? cell
    : SPELLINGS.reduce((text, [odd, usual]) => text.replace(odd, usual), startOfPlainPeriod(cell));
  const clock = CLOCK.exec(text);
  return { date: text.slice(0, clock?.index), clock: clock?.groups };
}

function midnight(year: string, month: number, day: string): number {
  const date = new Date(Date.UTC(Number(year) + (year.length === 2 ? 2000 : 0), month - 1, Number(day)));
  return date.getUTCMonth() === month - 1 ? date.getTime() : Number.NaN;
}

function sinceMidnight(parts: Clock): number {
  const { half } = parts;
  const [hour, minute, second] = [parts.hour, parts.minute, parts.second?.replace(",", ".") ?? 0].map(Number);
  // Meter readings often end the day at 24:00.
  const lastHour = half ? 12 : minute + second === 0 ? 24 : 23;
  if (hour > lastHour || minute > 59 || second >= 61) return Number.NaN;
  const hours = half ? (hour % 12) + (half.toLowerCase() === "p" ? 12 : 0) : hour;
  return (60 * hours + minute) * 60_000 + Math.round(second * 1e6) / 1e3;
}
