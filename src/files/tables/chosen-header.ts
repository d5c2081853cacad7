import { didYouMean } from "../../model/suggest.js";
import { FileError, quote } from "../file-error.js";
import type { ChosenColumns } from "./chosen-columns.js";
import { HeaderFinder, type HeaderSearch, type Heading, isDatum, MOST_TITLE_ROWS } from "./header.js";
import { isGap } from "./numbers.js";
import { filledCells, type TableRow } from "./rows.js";
import type { TableOptions } from "./source.js";

const MOST_LISTED_HEADINGS = 12;

export function headerSearchFor(file: string, { chosen, model }: TableOptions): HeaderSearch {
  return chosen ? new ChosenHeaderFinder(file, chosen) : new HeaderFinder(file, model);
}

/**
 * Finds the header of a table whose columns `--column` names. The first row of data tells the layout: the chosen
 * headings stand over it, or one of them stands in it as a name.
 */
class ChosenHeaderFinder implements HeaderSearch {
  /** The first rows, each as every possible delimiter would split it. A name may come much later. */
  private readonly top: TableRow[][] = [];

  constructor(
    private readonly file: string,
    private readonly chosen: ChosenColumns,
  ) {}

  next(readings: TableRow[]): Heading | undefined {
    if (!readings.some((row) => filledCells(row).length > 0)) return undefined;
    for (const [reading, row] of readings.entries()) {
      const heading = this.wideHeading(row, reading) ?? this.longHeading(row, reading);
      if (heading) return heading;
    }
    if (this.top.length < MOST_TITLE_ROWS) this.top.push(readings);
    return undefined;
  }

  /** No row of data has come. The header may stand alone, or over cells that its reader will refuse. */
  end(): Heading {
    const rows = this.top.flat();
    const header = rows.findLast((row) => this.hasAllHeadings(row));
    if (!header) throw this.notFound(rows);
    return { header, rows: rows.filter((row) => row.line > header.line && row.delimiter === header.delimiter) };
  }

  private wideHeading(row: TableRow, reading: number): Heading | undefined {
    const header = this.top.findLast((readings) => this.hasAllHeadings(readings[reading]))?.[reading];
    if (!header || this.hasAllHeadings(row)) return undefined;
    const hasValue = header.cells.some((cell, k) => this.setsNumber(cell) && mayBeValue(row.cells[k] ?? ""));
    return hasValue || row.cells.some(isDatum) ? { header, rows: [row] } : undefined;
  }

  private longHeading(row: TableRow, reading: number): Heading | undefined {
    const nameColumn = row.cells.findIndex((cell) => this.setsNumber(cell));
    if (nameColumn < 0 || !row.cells.some((cell, k) => k !== nameColumn && (isDatum(cell) || isGap(cell))))
      return undefined;
    const header = this.top
      .map((readings) => readings[reading])
      .findLast((above) => above.cells.length >= filledCells(row).length && this.mayHeadNames(above, nameColumn));
    return header && { header, nameColumn, rows: [row] };
  }

  private hasAllHeadings({ cells }: TableRow): boolean {
    const isChosen = (cell: string) => this.chosen.of(cell).length > 0;
    if (!cells.some(isChosen) || this.chosen.missingFrom(cells).length > 0) return false;
    return !cells.some((cell) => !isChosen(cell) && isDatum(cell) && !/^\d+$/.test(cell));
  }

  private mayHeadNames(row: TableRow, nameColumn: number): boolean {
    const { cells } = row;
    const hasColumns = this.chosen.missingFrom(cells).every(({ role }) => typeof role === "object");
    return (
      hasColumns && filledCells(row).length > 1 && !cells.some(isDatum) && !this.setsNumber(cells[nameColumn] ?? "")
    );
  }

  private setsNumber(cell: string): boolean {
    return this.chosen.targetsOf(cell).length > 0;
  }

  private notFound(rows: TableRow[]): FileError {
    const { chosen, file } = this;
    const score = (row: TableRow) =>
      row.cells.some(isDatum) ? -Infinity : filledCells(row).length - 1000 * chosen.missingFrom(row.cells).length;
    const header = rows.reduce((best, row) => (score(row) > score(best) ? row : best), rows[0]);
    if (!header) return new FileError({ file, line: 1 }, "bad-format", "there is no header");
    const cells = new Set(rows.filter((row) => row.delimiter === header.delimiter).flatMap(filledCells));
    const { heading } = chosen.missingFrom(cells)[0] ?? chosen.missingFrom(header.cells)[0] ?? chosen.all[0];
    const headings = filledCells(header).map(quote);
    const listed = headings.slice(0, MOST_LISTED_HEADINGS).join(", ");
    const hint =
      (cells.has(heading) ? "" : didYouMean(heading, cells)) ||
      `; the headings are ${listed}${headings.length > MOST_LISTED_HEADINGS ? " and more" : ""}`;
    return new FileError({ file, line: header.line }, "unknown-key", `there is no column ${quote(heading)}${hint}`);
  }
}

/** A number, a gap or a spoilt number, but not a unit such as `m3`. */
function mayBeValue(cell: string): boolean {
  return isGap(cell) || /^#|(^|[\s(+-])\d/.test(cell);
}
