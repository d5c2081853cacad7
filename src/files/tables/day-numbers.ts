/** A spreadsheet's date that has lost its format counts days, with the time of day as a fraction. */
import type { Moment } from "./times.js";
import { DAY_MS } from "./zones.js";

/** Day 0 of each of a spreadsheet's two calendars. */
export const EPOCH_1900 = Date.UTC(1899, 11, 30);
export const EPOCH_1904 = Date.UTC(1904, 0, 1);

const LONGEST_STEP_DAYS = 31;

/** Judges a column of numbers by its first two values. A table that begins at midnight shows its fractions in the second. */
export class DayNumbers {
  private readonly values: number[] = [];

  constructor(private readonly isHeadedDate: boolean) {}

  notice(value: number): void {
    if (this.values.length < 2 && value !== this.values[0]) this.values.push(value);
  }

  /** `unsettled` until a second value has come. `perhaps` is for whole days, which milliseconds may also be. */
  get verdict(): "days" | "perhaps" | "unsettled" | "no" {
    const [first, second] = this.values;
    const isFrom1982To2091 = first > 30_000 && first < 70_000;
    if (!isFrom1982To2091) return "no";
    if (this.isHeadedDate || !Number.isInteger(first)) return "days";
    if (second === undefined) return "unsettled";
    const step = Math.abs(second - first);
    return step < 1 ? "days" : step <= LONGEST_STEP_DAYS ? "perhaps" : "no";
  }
}

export function momentOfDays(value: number, epoch = EPOCH_1900): Moment {
  const days = Math.floor(value);
  return { day: epoch + days * DAY_MS, clock: Math.round((value - days) * DAY_MS) };
}
