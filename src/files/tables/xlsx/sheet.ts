import { momentOfDays } from "../day-numbers.js";
import type { TableRow } from "../rows.js";
import { DAY_MS } from "../zones.js";
import type { Archive, XmlListener } from "./archive.js";
import { type Book, RichText } from "./book.js";

/** Columns beyond these follow one another without their gaps, so that a far cell does not make a long row. */
const COLUMNS_IN_PLACE = 64;
/** A date this soon after the calendar's start is a time of day or a duration. */
const LONGEST_DURATION_DAYS = 366;

/** The rows of a sheet that hold something, in batches. */
export async function* rowsOfSheet(archive: Archive, book: Book, path: string): AsyncGenerator<TableRow[]> {
  const sheet = new SheetListener(book);
  for await (const _ of archive.scan(path, sheet)) if (sheet.rows.length > 0) yield sheet.rows.splice(0);
}

class SheetListener implements XmlListener {
  readonly rows: TableRow[] = [];
  private row: Required<Omit<TableRow, "delimiter">> | undefined;
  private line = 0;
  private column = -1;
  private readonly farColumns = new Map<number, number>();

  private type: string | undefined;
  private style = 0;
  private hasFormula = false;
  /** Undefined while the cell has no `v` element. */
  private value: string | undefined;
  private isInValue = false;
  private readonly inline = new RichText();

  constructor(private readonly book: Book) {}

  open(name: string, attribute: (name: string) => string | undefined): void {
    if (name === "c") {
      // A cell or a row without a reference follows the one before.
      const reference = attribute("r");
      this.column = reference ? columnOf(reference) : this.column + 1;
      this.type = attribute("t");
      this.style = Number(attribute("s") ?? 0);
      this.hasFormula = false;
      this.value = undefined;
    } else if (name === "row") {
      this.line = Number(attribute("r")) || this.line + 1;
      this.column = -1;
    } else if (name === "v") {
      this.isInValue = true;
      this.value = "";
    } else if (name === "f") this.hasFormula = true;
    else this.inline.open(name);
  }

  text(text: string): void {
    if (this.isInValue) this.value += text;
    else this.inline.text(text);
  }

  close(name: string): void {
    this.isInValue = false;
    if (name === "c") this.store(this.contents());
    else if (name === "row") {
      if (this.row) this.rows.push(this.row);
      this.row = undefined;
    } else this.inline.close(name);
  }

  private contents(): string | number {
    const { type, value, book } = this;
    const inline = type === "inlineStr" ? this.inline.take() : "";
    // Only a text formula can have an empty result.
    if (this.hasFormula && !inline && (type === "str" ? value === undefined : !value)) {
      return "a formula with no saved result";
    }
    if (!value?.trim()) return inline;
    if (type === "s") return book.strings[Number(value)] ?? "a text that the workbook has lost";
    if (type === "b") return value === "0" ? "false" : "true";
    if (type === "d") return value.replace(/^(1899-12-3[01]|1904-01-01)T/, "");
    const number = Number(value);
    if ((type && type !== "n") || !Number.isFinite(number)) return value;
    return book.isDateStyle[this.style] ? timeText(number, book.epoch) : number;
  }

  private store(contents: string | number): void {
    const text = String(contents).trim();
    if (text === "") return;
    const { column, farColumns } = this;
    if (column >= COLUMNS_IN_PLACE && !farColumns.has(column))
      farColumns.set(column, COLUMNS_IN_PLACE + farColumns.size);
    const place = farColumns.get(column) ?? column;
    this.row ??= { cells: [], numbers: [], line: this.line, epoch: this.book.epoch };
    const { cells, numbers } = this.row;
    while (cells.length < place) cells.push("");
    cells[place] = text;
    if (typeof contents === "number") numbers[place] = contents;
  }
}

/** 0 for `A7`, 26 for `AA7`. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 0x40; at++) column = 26 * column + (reference.charCodeAt(at) & 0x1f);
  return Math.max(0, column - 1);
}

/** As a table in text would have it, with no offset: a workbook's dates are local. */
function timeText(days: number, epoch: number): string {
  const isDuration = days >= 0 && days < LONGEST_DURATION_DAYS;
  const { day = 0, clock = 0 } = momentOfDays(days, isDuration ? 0 : epoch);
  const date = new Date(day + clock);
  if (Number.isNaN(date.getTime())) return "a date out of range";
  const text = date.toISOString().slice(0, -1);
  if (!isDuration) return text.replace("T00:00:00.000", "");
  const wholeDays = Math.floor(date.getTime() / DAY_MS);
  return `${wholeDays > 0 ? `${wholeDays} days ` : ""}${text.slice(11)}`;
}
