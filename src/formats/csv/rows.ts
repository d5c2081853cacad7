import { CsvError, parse } from "csv-parse/sync";
import { FileError } from "../file-error.js";
import { isTime, looksLikeHeading } from "./columns.js";

export interface TableRow {
  /** Trimmed. */
  cells: string[];
  line: number;
}

/** In order of preference. A table of one column is taken to have the first, so that a decimal comma stays whole. */
const DELIMITERS = [";", ",", "\t", "|"];
const MOST_TITLE_LINES = 100;
const MOST_LINES_IN_A_ROW = 100;

/** Splits lines into rows of cells. It skips what stands above the header, and learns the delimiter from the header. */
export class RowSplitter {
  header: TableRow | undefined;
  delimiter = DELIMITERS[0];
  /** The likeliest header among the lines that were taken for titles. */
  private runnerUp: TableRow | undefined;
  private line = 0;
  /** The lines of a row with a quoted cell that is still open. */
  private open: string[] = [];

  constructor(
    private readonly file: string,
    private readonly namesTarget: (cell: string) => boolean,
  ) {}

  /** The rows under the header that these lines complete, without blank ones and comments. */
  split(lines: readonly string[]): TableRow[] {
    const rows: TableRow[] = [];
    for (const text of lines) {
      this.line++;
      if (this.open.length === 0 && (text.trim() === "" || /^#(\s|$)/.test(text))) continue;
      this.open.push(text);
      const line = this.line - this.open.length + 1;
      const whole = this.open.join("\n");
      const readings = (this.header ? [this.delimiter] : DELIMITERS).map((delimiter) => cellsOf(whole, delimiter));
      if (readings.includes(undefined)) {
        if (this.open.length >= MOST_LINES_IN_A_ROW) throw this.unclosedQuote();
        continue;
      }
      this.open = [];
      const cells = readings[0] as string[];
      if (!this.header) this.consider(readings as string[][], line);
      else if (cells.some((cell) => cell !== "")) rows.push({ cells, line });
    }
    return rows;
  }

  end(): void {
    if (this.open.length > 0) throw this.unclosedQuote();
    if (!this.header) this.settleForRunnerUp();
  }

  /**
   * A title may begin with "Date" or end like a heading by chance. It will hardly have a cell that is just `t`, or a heading
   * of this model, or one that looks like a heading among several cells.
   */
  private consider(readings: string[][], line: number): void {
    const score = (cells: string[]) =>
      4 * cells.filter(this.namesTarget).length +
      2 * cells.filter((cell) => isTime(cell) || looksLikeHeading(cell)).length +
      Number(cells.length > 1);
    const scores = readings.map(score);
    const best = scores.indexOf(Math.max(...scores));
    const cells = readings[best];
    const filled = cells.filter((cell) => cell !== "");
    if (cells.includes("t") || cells.some(this.namesTarget) || (filled.length > 1 && cells.some(looksLikeHeading))) {
      this.header = { cells, line };
      this.delimiter = DELIMITERS[best];
      return;
    }
    const words = filled.filter((cell) => !isTime(cell));
    const isWords = words.length > 0 && words.every((cell) => /\p{L}/u.test(cell));
    if (isWords && words.length >= (this.runnerUp?.cells.length ?? 0)) this.runnerUp = { cells: words, line };
    if (this.line >= MOST_TITLE_LINES) this.settleForRunnerUp();
  }

  /** None of its cells is a known heading, so whoever reads this header will say what is wrong with it. */
  private settleForRunnerUp(): void {
    this.header = this.runnerUp;
    if (this.header) return;
    const reason = "there is no header; columns are t, NAME.cost, NAME.min, NAME.max and NAME.rhs";
    throw new FileError({ file: this.file, line: 1 }, "bad-format", reason);
  }

  private unclosedQuote(): FileError {
    return new FileError(
      { file: this.file, line: this.line - this.open.length + 1 },
      "bad-syntax",
      'a closing " is missing',
    );
  }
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
