import { InputError } from "../../model/errors.js";
import type { UpdateMessage } from "../../model/messages.js";
import type { Model } from "../../model/model.js";
import { describePlace, FileError, locate, quote } from "../file-error.js";
import type { ScenarioEntry } from "../json-messages.js";
import type { ScenarioOptions } from "../options.js";
import { isRemark, isTime, type Key, type Target, targetOf, unknownHeading } from "./columns.js";
import { NumberReader } from "./numbers.js";
import type { TableRow } from "./rows.js";
import { TimeReader } from "./times.js";

type Settings = Partial<Record<Key, number | null>>;

const MOST_WAITING_ROWS = 100_000;

/** Spreadsheets count days from 1900, with the time of day as a fraction. These are the years 1982 to 2091. */
function isDayNumber(t: number): boolean {
  return t > 30_000 && t < 70_000 && !Number.isInteger(t);
}

/** Turns the rows under a header into updates. */
export class Table {
  /** By column; undefined where the heading is blank or a remark. */
  private readonly columns: (Target | "t" | undefined)[];
  private readonly numbers: NumberReader;
  private readonly times: TimeReader;
  private firstT: number | undefined;
  private waiting: TableRow[] = [];
  private readonly warned = new Set<string>();

  constructor(
    private readonly file: string,
    private readonly header: TableRow,
    private readonly delimiter: string,
    model: Model,
    private readonly options: ScenarioOptions,
  ) {
    this.numbers = new NumberReader(delimiter, options.decimal);
    this.times = new TimeReader(options.dateOrder);
    try {
      this.columns = header.cells.map((cell) =>
        isTime(cell) ? "t" : cell === "" || isRemark(cell, model) ? undefined : targetOf(cell, model),
      );
      if (!this.columns.some(Boolean)) throw unknownHeading(header.cells[0]);
      this.checkDistinct();
    } catch (error) {
      throw locate(error, { file, line: header.line });
    }
  }

  /** With `mayWait`, a row that is in doubt waits for later rows to settle it. A live stream is refused at once instead. */
  *read(newRows: TableRow[], mayWait: boolean): Generator<ScenarioEntry> {
    for (const { cells } of newRows) {
      for (const [k, cell] of cells.entries()) {
        if (this.columns[k] === "t") this.times.notice(cell);
        if (this.columns[k]) this.numbers.notice(cell);
      }
    }
    const rows = this.waiting.concat(newRows);
    this.waiting = [];
    for (const [k, row] of rows.entries()) {
      // Files that were joined repeat their header.
      if (this.header.cells.every((heading, column) => heading === (row.cells[column] ?? ""))) continue;
      try {
        yield { message: this.updateOf(row), file: this.file, line: row.line };
      } catch (error) {
        if (!mayWait || (error as InputError).code !== "ambiguous" || rows.length > MOST_WAITING_ROWS) throw error;
        this.waiting = rows.slice(k);
        return;
      }
    }
  }

  private checkDistinct(): void {
    const setters = new Map<string, string>();
    for (const [k, column] of this.columns.entries()) {
      const settings =
        column === "t" ? ["t"] : (column?.keys.map((key) => `${column.part} ${key} ${column.name}`) ?? []);
      for (const setting of settings) {
        const [earlier, heading] = [setters.get(setting), this.header.cells[k]];
        if (earlier)
          throw new InputError("duplicate-name", `columns ${quote(earlier)} and ${quote(heading)} set the same number`);
        setters.set(setting, heading);
      }
    }
  }

  private updateOf({ cells, line }: TableRow): UpdateMessage {
    const update: UpdateMessage = { type: "update" };
    const changes = { variables: new Map<string, Settings>(), constraints: new Map<string, Settings>() };
    this.checkUnread({ cells, line });
    for (const [k, column] of this.columns.entries()) {
      const cell = cells[k];
      if (!cell || !column) continue;
      try {
        if (column === "t") update.t = this.timeOf(cell, line);
        else {
          const specs = changes[column.part];
          specs.set(column.name, { ...specs.get(column.name), ...this.settings(column, cell) });
        }
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const reason = `column ${quote(this.header.cells[k])}: ${error.reason}`;
        throw new FileError({ file: this.file, line }, error.code, reason);
      }
    }
    for (const [part, specs] of Object.entries(changes)) {
      if (specs.size > 0) Object.assign(update, { [part]: Object.fromEntries(specs) });
    }
    return update;
  }

  private checkUnread({ cells, line }: TableRow): void {
    const { columns } = this;
    const headings = this.header.cells;
    for (const [k, heading] of headings.entries()) {
      if (columns[k] || !cells[k] || heading === "") continue;
      // Notes do no harm, but numbers were surely meant for something.
      if (this.numbers.isNumber(cells[k]))
        throw locate(unknownHeading(heading), { file: this.file, line: this.header.line });
      this.warnOnce(line, `the column ${quote(heading)} is left out: it names nothing in the model`);
    }
    // Data frames are written with their index in a first column that has no heading.
    if (!headings[0] && cells[0] !== "") this.warnOnce(line, "the first column has no heading, so it is left out");
    const stray = cells.findIndex((cell, k) => k > 0 && cell !== "" && !headings[k]);
    if (stray >= 0) {
      const hint = this.delimiter === "," ? "; a number with a comma needs quotes, or semicolons between cells" : "";
      throw new FileError(
        { file: this.file, line },
        "bad-syntax",
        `cell ${stray + 1}, ${quote(cells[stray])}, has no heading${hint}`,
      );
    }
    if (cells.length <= columns.findLastIndex(Boolean)) {
      this.warnOnce(line, "the row has fewer cells than the header; those at its end are taken as empty");
    }
  }

  private timeOf(cell: string, line: number): number {
    const time = this.times.read(cell) ?? (this.numbers.isNumber(cell) ? this.numbers.read(cell) : undefined);
    if (time === undefined) {
      throw new InputError("bad-value", `expected milliseconds or a date such as 2024-03-01 08:30, got ${quote(cell)}`);
    }
    this.firstT ??= time;
    if (time === this.firstT && isDayNumber(time)) {
      this.warnOnce(line, "t is read as milliseconds, but looks like a spreadsheet's day number; format it as a date");
    }
    return time;
  }

  private settings({ keys }: Target, cell: string): Settings {
    const value = this.numbers.read(cell);
    const none = { min: -Infinity, max: Infinity, cost: undefined };
    if (!Number.isFinite(value) && keys.some((key) => none[key] !== value)) {
      throw new InputError("bad-value", `${quote(cell)} cannot stand here; only a min can be -inf, and only a max inf`);
    }
    return Object.fromEntries(keys.map((key) => [key, Number.isFinite(value) ? value : null]));
  }

  private warnOnce(line: number, text: string): void {
    if (!this.warned.has(text)) this.options.onWarning?.(`${describePlace({ file: this.file, line })}: ${text}`);
    this.warned.add(text);
  }
}
