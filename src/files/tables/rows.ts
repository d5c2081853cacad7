import { CsvError, parse } from "csv-parse/sync";
import { FileError } from "../file-error.js";

export interface TableRow {
  /** Trimmed. */
  cells: string[];
  line: number;
  /** What stands between its cells, if it came from text. */
  delimiter?: string;
  /** By column, the cells that a workbook holds as numbers. Their decimal mark is not in doubt. */
  numbers?: (number | undefined)[];
  /** Day 0 of its workbook's calendar. */
  epoch?: number;
}

/** In order of preference. A table of one column is taken to have the first, so that a decimal comma stays whole. */
const DELIMITERS = [";", ",", "\t", "|"];
const MOST_LINES_IN_A_ROW = 100;

/** Splits lines into rows of cells, leaving out blank lines and comments. */
export class RowSplitter {
  /** Those still possible. The header settles it. */
  delimiters = DELIMITERS;
  private line = 0;
  /** The lines of a row with a quoted cell that is still open. */
  private open: string[] = [];

  constructor(private readonly file: string) {}

  /** The row that this line completes, as each possible delimiter would split it; or none. */
  split(text: string): TableRow[] {
    this.line++;
    if (this.open.length === 0 && (text.trim() === "" || /^#(\s|$)/.test(text))) return [];
    this.open.push(text);
    const line = this.line - this.open.length + 1;
    const whole = this.open.join("\n");
    const readings: TableRow[] = [];
    for (const delimiter of this.delimiters) {
      const cells = cellsOf(whole, delimiter);
      if (!cells && this.open.length >= MOST_LINES_IN_A_ROW) this.end();
      if (!cells) return [];
      readings.push({ cells, line, delimiter });
    }
    this.open = [];
    return readings;
  }

  end(): void {
    const place = { file: this.file, line: this.line - this.open.length + 1 };
    if (this.open.length > 0) throw new FileError(place, "bad-syntax", 'a closing " is missing');
  }
}

export function filledCells({ cells }: TableRow): string[] {
  return cells.filter((cell) => cell !== "");
}

/** Undefined while a quoted cell is open. */
function cellsOf(text: string, delimiter: string): string[] | undefined {
  if (!text.includes('"')) return text.split(delimiter).map((cell) => cell.trim());
  try {
    const [cells = []]: string[][] = parse(text, {
      delimiter,
      record_delimiter: "\0",
      relax_quotes: true,
      ltrim: true,
    });
    // Spaces after a closing quote make the parser keep the quotes.
    return cells.map((cell) => cell.replace(/^"(.*)"\s+$/s, "$1").trim());
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return error.code === "CSV_QUOTE_NOT_CLOSED" ? undefined : [text];
  }
}
