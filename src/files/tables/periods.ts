/** `08:00-09:00` is a period, or a time with its offset from UTC. With seconds or ISO's `T`, it is always the latter. */
const PERIOD = /(?<=^|\s)(\d\d?:\d\d)(\s*[-–]\s*)(\d\d?:\d\d)$/;
/** Periods that cannot be anything else: from a time to a time, from a date to a date, and from an hour to the next. */
const TIME_TO_TIME = /^(.*?\d:\d\d.*?)(?:\s+(?:[-–—]|to|bis)\s+|\s*[-–/]\s*(?=\d+[-./]\d+[-./]\d))(.*\d:\d\d.*)$/;
const DATE_TO_DATE = /^(\d+[-./]\d+[-./]\d+)\s+[-–—]\s+\d+[-./]\d+[-./]\d+$/;
const HOUR_TO_HOUR = /(?<=^|\s)(\d\d?)\s+[-–]\s+\d\d?$/;
const LAST_ZONE = /\s\(?[A-Z]{3,4}\)?$/;
const WESTERNMOST_OFFSET = 12 * 60;

/** In minutes. */
interface Period {
  start: number;
  end: number;
  mayBeOffset: boolean;
}

/** The cell without the end of its period. */
export function startOf(cell: string): string {
  return cell.replace(PERIOD, "$1");
}

/** The start of a cell that can only be a period, in the zone that its end may name for both. Any other as it is. */
export function startOfPlainPeriod(cell: string): string {
  const [, start, end] = TIME_TO_TIME.exec(cell) ?? [];
  if (start === undefined) return cell.replace(DATE_TO_DATE, "$1").replace(HOUR_TO_HOUR, "$1:00");
  return /(^|[\sT])[\d:]+$/.test(start) ? start + (LAST_ZONE.exec(end)?.[0] ?? "") : start;
}

/** Tells periods from offsets, by the cells of a whole table. */
export class PeriodReader {
  private hasPeriods = false;
  private hasOffsets = false;
  private last: Period | undefined;

  /** A period begins where the last one ended, while an offset stays as the time moves. */
  notice(cell: string): void {
    const period = this.hasPeriods ? undefined : periodIn(cell);
    if (!period) return;
    const { last = period } = this;
    const goesOn = last.start < last.end && last.end === period.start && period.start < period.end;
    this.hasPeriods = goesOn || !period.mayBeOffset;
    this.hasOffsets ||= last.end === period.end && last.start !== period.start;
    this.last = period;
  }

  isInDoubt(cell: string): boolean {
    const period = this.hasPeriods || this.hasOffsets ? undefined : periodIn(cell);
    return period !== undefined && period.start < period.end;
  }

  /** A period counts by its start. */
  timeIn(cell: string): string {
    return this.hasPeriods ? startOf(cell) : cell;
  }
}

function periodIn(cell: string): Period | undefined {
  const [, from, dash, to] = PERIOD.exec(cell) ?? [];
  if (to === undefined) return undefined;
  const [start, end] = [from, to].map((clock) => 60 * Number.parseInt(clock, 10) + Number(clock.slice(-2)));
  const isOffset = dash.trimStart() === "-" && to.length === 5;
  return { start, end, mayBeOffset: isOffset && end <= WESTERNMOST_OFFSET && end % 30 === 0 };
}
