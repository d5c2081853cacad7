/** What the order of a table's rows shows. */
import type { Reading } from "./settings.js";
import { DAY_MS } from "./zones.js";

/** A time of day that falls back by this much has passed midnight. */
const HALF_DAY_MS = DAY_MS / 2;

/** Judged by the steps within each series, or between all rows if no series has two. */
export function isNewestFirst(readings: readonly Reading[]): boolean {
  const own = stepsOf(readings, ({ series }) => series);
  const { up, down } = own.up + own.down > 0 ? own : stepsOf(readings, () => "");
  const kind = readings.find(({ time }) => time)?.time?.kind;
  if (kind === "local" || kind === "instant") return down > up;
  // Without dates, a step back may be a new day or a new run, so every step has to agree.
  return up === 0 && down > (kind === "clock" ? 1 : 0);
}

function stepsOf(readings: readonly Reading[], keyOf: (reading: Reading) => string): { up: number; down: number } {
  const latest = new Map<string, number>();
  const steps = { up: 0, down: 0 };
  for (const reading of readings) {
    if (!reading.time) continue;
    const { ms, kind } = reading.time;
    const step = ms - (latest.get(keyOf(reading)) ?? ms);
    latest.set(keyOf(reading), ms);
    if (step === 0 || (kind === "clock" && Math.abs(step) >= HALF_DAY_MS)) continue;
    steps[step > 0 ? "up" : "down"]++;
  }
  return steps;
}

/** False for a melted table, which has all rows of one series and then all of the next. */
export function isInterleaved(readings: readonly Reading[]): boolean {
  const runs = readings.filter(({ series }, k) => series !== readings[k - 1]?.series).length;
  return runs === readings.length || runs > new Set(readings.map(({ series }) => series)).size;
}

/** For each reading with a time of day and no date, how many midnights lie between the first reading and it. */
export function daysOfClocks(readings: readonly Reading[], interleaved: boolean): number[] {
  let first: number | undefined;
  let last: number | undefined;
  let day = 0;
  return readings.map(({ time, series }, k) => {
    if (time?.kind !== "clock") return 0;
    first ??= time.ms;
    if (!interleaved && series !== readings[k - 1]?.series) [last, day] = [first, 0];
    if (time.ms <= (last ?? time.ms) - HALF_DAY_MS) day++;
    last = time.ms;
    return day;
  });
}
