/** Finds a table's header among titles and notes, and tells its layout. */
import type { Model } from "../../model/model.js";
import { FileError, quote } from "../file-error.js";
import { FORMS, isAttribute, isTime, looksLikeHeading, namesTarget } from "./columns.js";
import { isGap, isNumber } from "./numbers.js";
import { filledCells, type TableRow } from "./rows.js";
import { isDateOrTime } from "./times.js";

export interface Heading {
  header: TableRow;
  /** In the long layout, the column of names. In the wide one, each heading is a name. */
  nameColumn?: number;
  /** The rows under the header that had to be read to find it. */
  rows: TableRow[];
  /** Whether the search gave up, and took the likeliest row. */
  isGuess?: true;
}

const NAME_WORD =
  /^(name|variable|constraint|key|parameter|param|series|column|field|item|tag|signal|metric|target)s?$/i;

export function isValueWord(heading: string): boolean {
  return /^(value|val|values|reading|amount|new value)$/i.test(heading);
}

export const MOST_TITLE_ROWS = 100;

export interface HeaderSearch {
  /** Takes the next row, as each possible delimiter would split it, and returns the heading as soon as it is known. */
  next(readings: TableRow[]): Heading | undefined;
  /** For a table that has ended first: the likeliest heading, or a refusal. */
  end(): Heading;
}

/** Finds a header by the model's own names in it or under it. */
export class HeaderFinder implements HeaderSearch {
  /** The rows so far, each as every possible delimiter would split it. */
  private readonly seen: TableRow[][] = [];

  constructor(
    private readonly file: string,
    private readonly model: Model,
  ) {}

  next(readings: TableRow[]): Heading | undefined {
    if (!readings.some((row) => filledCells(row).length > 0)) return undefined;
    this.seen.push(readings);
    for (let reading = 0; reading < readings.length; reading++) {
      const long = this.longHeading(reading);
      if (long) return long;
    }
    return this.wideHeading() ?? (this.seen.length >= MOST_TITLE_ROWS ? { ...this.end(), isGuess: true } : undefined);
  }

  /** No row is clearly a header. The likeliest is returned all the same, so that its reader says what is wrong with it. */
  end(): Heading {
    let best: { place: number; reading: number; score: number } | undefined;
    for (const [place, readings] of this.seen.entries()) {
      const reading = this.bestReading(readings);
      const filled = filledCells(readings[reading]);
      const words = filled.filter((cell) => !isTime(cell));
      const score = filled.includes("t") ? Infinity : words.every(isWord) ? words.length : 0;
      if (score > (best?.score ?? 0)) best = { place, reading, score };
    }
    if (!best) throw new FileError({ file: this.file, line: 1 }, "bad-format", `there is no header; ${FORMS}`);
    const heading = this.headingAt(best.place, best.reading);
    const nameColumn = nameColumnOf(heading.header);
    return nameColumn < 0 ? heading : { ...heading, nameColumn };
  }

  /** A title will hardly have a heading of this model, or what looks like one among several cells. */
  private wideHeading(): Heading | undefined {
    const place = this.seen.length - 1;
    const reading = this.bestReading(this.seen[place]);
    const filled = filledCells(this.seen[place][reading]);
    const isHeader = filled.some(this.namesTarget) || (filled.length > 1 && filled.some(looksLikeHeading));
    if (isHeader) return this.headingAt(place, reading);
    // A header of times alone differs from a long one with strange words only by the row under it.
    const above = this.seen[place - 1]?.findLastIndex((row) => row.cells.includes("t")) ?? -1;
    return above < 0 ? undefined : this.headingAt(place - 1, this.bestReading(this.seen[place - 1]));
  }

  /** The newest row is data of the long layout if it has one name beside a number, or a name under a long header. */
  private longHeading(reading: number): Heading | undefined {
    const rows = this.seen.map((readings) => readings[reading]);
    const last = rows.length - 1;
    const { cells, line } = rows[last];
    const place = rows.findLastIndex((row, k) => k < last && mayBeLongHeader(row));
    const named = place < 0 ? -1 : nameColumnOf(rows[place]);
    const targets = cells.filter(looksLikeHeading);
    const isUnderHeader = named >= 0 && targets.length <= 1 && this.isNameIn(rows[last], named, rows[place]);
    if (!isUnderHeader && !(targets.length === 1 && cells.some((cell) => isDatum(cell) || isGap(cell)))) {
      const hasPairs =
        targets.length > 1 && cells.every((cell, k) => !looksLikeHeading(cell) || isDatum(cells[k + 1] ?? ""));
      if (!hasPairs) return undefined;
      const reason = `this row has several names, each beside a number; ${FORMS}`;
      throw new FileError({ file: this.file, line }, "bad-format", reason);
    }

    const nameColumn = isUnderHeader ? named : cells.indexOf(targets[0]);
    if (place >= 0 && rows[place].cells.length >= cells.length)
      return { ...this.headingAt(place, reading), nameColumn };
    const reason = `${quote(targets[0] ?? cells[0])} stands beside a number, so the header is missing; ${FORMS}`;
    throw new FileError({ file: this.file, line }, "bad-format", reason);
  }

  /** Notes above a table may also be headed Name and Value, but then without a time or any name of the model. */
  private isNameIn({ cells }: TableRow, column: number, header: TableRow): boolean {
    const name = cells[column] ?? "";
    const { variables, constraints } = this.model;
    const isKnown = looksLikeHeading(name) || variables.slotOf(name) >= 0 || constraints.slotOf(name) >= 0;
    return name !== "" && (isKnown || header.cells.some(isTime)) && !cells.some(isTime);
  }

  private headingAt(place: number, reading: number): Heading {
    const rows = this.seen.map((readings) => readings[reading]);
    const header = rows[place];
    const isData = (row: TableRow) => row.cells.length === header.cells.length && row.cells.filter(isDatum).length > 1;
    const lost = rows.slice(0, place).find((row) => isData(row) && filledCells(row).every(isDatum));
    if (lost) {
      const reason = `this row has numbers, but stands above the header, which is on line ${header.line}`;
      throw new FileError({ file: this.file, line: lost.line }, "bad-format", reason);
    }
    return { header, rows: rows.slice(place + 1).filter((row) => filledCells(row).length > 0) };
  }

  private bestReading(readings: TableRow[]): number {
    const scores = readings.map(
      ({ cells }) =>
        4 * cells.filter(this.namesTarget).length +
        2 * cells.filter((cell) => isTime(cell) || looksLikeHeading(cell)).length +
        Number(cells.length > 1),
    );
    return scores.indexOf(Math.max(...scores));
  }

  private readonly namesTarget = (cell: string): boolean => namesTarget(cell, this.model);
}

/** Words only, but for the 0 with which pandas heads the values of a stacked frame. */
function mayBeLongHeader(row: TableRow): boolean {
  const { cells } = row;
  if (cells.length > 2 && cells.at(-1) === "0")
    return !cells.slice(0, -1).some((cell) => isDatum(cell) || looksLikeHeading(cell));
  return filledCells(row).length > 1 && !cells.some(isDatum);
}

function nameColumnOf({ cells }: TableRow): number {
  return cells.some((cell) => isValueWord(cell) || isAttribute(cell))
    ? cells.findIndex((cell) => NAME_WORD.test(cell))
    : -1;
}

export function isDatum(cell: string): boolean {
  return isNumber(cell) || isDateOrTime(cell);
}

function isWord(cell: string): boolean {
  return /\p{L}/u.test(cell) && !isDatum(cell);
}
