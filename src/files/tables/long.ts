import type { Model } from "../../model/model.js";
import { FileError, locate, quote } from "../file-error.js";
import type { ScenarioEntry } from "../json/messages.js";
import type { ScenarioOptions } from "../options.js";
import { CellReader } from "./cells.js";
import { isAttribute, isIndex, isTime, type Target, targetOf } from "./columns.js";
import { type Heading, isValueWord } from "./header.js";
import { isNumber } from "./numbers.js";
import type { TableRow } from "./rows.js";
import { numbersSetBy, type Setting, updateOf } from "./settings.js";

interface Reading {
  t: number | undefined;
  line: number;
  settings: Setting[];
}

/**
 * The layout with a row for each number that changes: a time, a name and a value. Rows of one time make one update.
 * The attribute is the end of the name, a column of its own, or the heading over the value.
 */
export class LongLayout {
  private readonly cells: CellReader;
  private readonly header: TableRow;
  private readonly nameColumn: number;
  private readonly attributeColumn: number;
  private readonly valueColumns: number[];
  private readonly targets = new Map<string, Target>();
  private held: Reading[] = [];
  private lastT: number | undefined;

  /** Unless `isLive`, all rows are held until the end, since a table may list one name's times after another's. */
  constructor(
    file: string,
    { header, nameColumn = 0, rows: [first] }: Heading,
    private readonly model: Model,
    options: ScenarioOptions,
    private readonly isLive: boolean,
  ) {
    const headings = header.cells;
    const where = (test: (heading: string, cell: string, k: number) => boolean) =>
      [...headings.keys()].filter((k) => k !== nameColumn && test(headings[k], first?.cells[k] ?? "", k));
    const unexplained = where(
      (heading, cell) => isNumber(cell) && !isTime(heading) && !isIndex(heading) && heading !== "",
    );
    const headed = where((heading) => isValueWord(heading) || isAttribute(heading));
    this.header = header;
    this.nameColumn = nameColumn;
    this.attributeColumn = where((_, cell) => isAttribute(cell))[0] ?? -1;
    this.valueColumns = headed.length > 0 ? headed : unexplained.filter((k) => k > nameColumn);
    if (
      headed.filter((k) => isValueWord(headings[k])).length > 1 ||
      (headed.length === 0 && this.valueColumns.length !== 1)
    ) {
      const reason =
        "where the names stand in a column, the numbers need one column, headed value, and the times another";
      throw new FileError({ file, line: header.line }, "bad-format", reason);
    }
    // In other languages, the time is the one number before the name.
    const before = headed.length > 0 || headings.some(isTime) ? [] : unexplained.filter((k) => k < nameColumn);
    const used = [nameColumn, this.attributeColumn, ...this.valueColumns].filter((k) => k >= 0).sort((a, b) => a - b);
    this.cells = new CellReader(file, header, used, options, before.length === 1 ? before[0] : -1);
    if (before.length === 1)
      this.cells.warnOnce(header, `the column ${quote(headings[before[0]])} is read as the time`);
  }

  notice(row: TableRow): void {
    this.cells.notice(row, this.valueColumns);
  }

  read(row: TableRow, mayWait: boolean): ScenarioEntry[] {
    const { cells } = this;
    if (cells.isHeader(row)) return [];
    cells.checkUnread(row);
    const t = cells.timeOf(row, mayWait) ?? this.lastT;
    const settings = this.valueColumns
      .filter((k) => row.cells[k])
      .map((k) => cells.settingOf(row, k, this.targetOf(row, k)));
    const complete = this.isLive && (t !== this.lastT || t === undefined) ? this.flush() : [];
    this.lastT = t;
    this.held.push({ t, line: row.line, settings });
    return complete;
  }

  /** The updates of the rows that are held. */
  flush(): ScenarioEntry[] {
    const groups: Reading[] = [];
    const alreadySet = new Set<string>();
    for (const { t, line, settings } of this.inOrder(this.held)) {
      const numbers = settings.flatMap(({ target }) => numbersSetBy(target));
      // A second value for one number begins a new update, so that no row is lost.
      if (t === undefined || t !== groups.at(-1)?.t || numbers.some((number) => alreadySet.has(number))) {
        groups.push({ t, line, settings: [] });
        alreadySet.clear();
      }
      groups[groups.length - 1].settings.push(...settings);
      for (const number of numbers) alreadySet.add(number);
    }
    this.held = [];
    return groups.map(({ t, line, settings }) => ({ message: updateOf(t, settings), file: this.cells.file, line }));
  }

  /** Sorted by time, unless one name's own times go back, as they do at midnight if there are no dates. */
  private inOrder(readings: Reading[]): Reading[] {
    const latest = new Map<Target, number>();
    for (const { t = -Infinity, line, settings } of readings) {
      for (const { target } of settings) {
        if (t < (latest.get(target) ?? t)) {
          this.cells.warnOnce({ line }, "the time goes back here, so the rows are taken in the file's order");
          return readings;
        }
        latest.set(target, t);
      }
    }
    return readings.sort((a, b) => (a.t === b.t ? 0 : (a.t ?? -Infinity) - (b.t ?? -Infinity)));
  }

  private targetOf(row: TableRow, valueColumn: number): Target {
    const heading = this.header.cells[valueColumn];
    const name = row.cells[this.nameColumn];
    if (!name) throw this.cells.fault(row, "bad-value", `${quote(row.cells[valueColumn])} has no name beside it`);
    const attribute = isAttribute(heading) ? heading : row.cells[this.attributeColumn];
    const written = attribute ? `${name}.${attribute}` : name;
    try {
      if (!this.targets.has(written)) this.targets.set(written, targetOf(written, this.model));
    } catch (error) {
      throw locate(error, { file: this.cells.file, line: row.line }, `${quote(written)}: `);
    }
    return this.targets.get(written) as Target;
  }
}
