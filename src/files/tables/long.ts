import { locate, quote } from "../file-error.js";
import { CellReader } from "./cells.js";
import { isAttribute, isIndex, isTime, type Target, targetOf, withColumnHint } from "./columns.js";
import { type Heading, isValueWord } from "./header.js";
import { isGap, isNumber } from "./numbers.js";
import type { TableRow } from "./rows.js";
import type { Reading } from "./settings.js";
import type { TableSource } from "./source.js";

/** How downloads head their values, where other columns hold numbers too. */
const DOWNLOADED_VALUE = /^(state|volume|quantity|wert|valeur|valor|waarde|.* value)$/i;

/**
 * The layout with a row for each number that changes: a time, a name and a value.
 * The attribute is the end of the name, a column of its own, or the heading over the value.
 */
export class LongLayout {
  readonly cells: CellReader;
  private readonly header: TableRow;
  private readonly nameColumn: number;
  private readonly attributeColumn: number;
  /** By name, with its attribute unless `--column` gives that. */
  private readonly targets = new Map<string, Target[]>();

  constructor(
    private readonly source: TableSource,
    { header, nameColumn = 0, rows: [first] }: Heading,
  ) {
    const { chosen } = source.options;
    const headings = header.cells;
    const chosenTimes = chosen?.columnsFor("t", headings) ?? [];
    const where = (test: (heading: string, cell: string) => boolean) =>
      [...headings.keys()].filter(
        (k) => k !== nameColumn && !chosenTimes.includes(k) && test(headings[k], first?.cells[k] ?? ""),
      );
    const unexplained = where(
      (heading, cell) => (isNumber(cell) || isGap(cell)) && !isTime(heading) && !isIndex(heading) && heading !== "",
    );
    const headed = where((heading) => isValueWord(heading) || (!chosen && isAttribute(heading)));
    const choices = chosen
      ? [chosen.columnsFor("value", headings), headed, where((heading) => DOWNLOADED_VALUE.test(heading)), unexplained]
      : [headed, unexplained.filter((k) => k > nameColumn)];
    const values = choices.find((columns) => columns.length > 0) ?? [];
    if (values.length === 0 || values.filter((k) => chosen || !isAttribute(headings[k])).length > 1) {
      const remedy = chosen ? '; --column "HEADING=value" names it' : ", headed value, and the times another";
      const reason = `where the names stand in a column, the numbers need one column${remedy}`;
      throw source.fault(header, "bad-format", reason);
    }
    this.header = header;
    this.nameColumn = nameColumn;
    this.attributeColumn = chosen ? -1 : (where((_, cell) => isAttribute(cell))[0] ?? -1);
    // In other languages, the time is the one number before the name.
    const isTimeUnknown = !chosen && headed.length === 0 && !headings.some(isTime);
    const before = isTimeUnknown ? unexplained.filter((k) => k < nameColumn) : [];
    const times = before.length === 1 ? before : [];
    const labels = [nameColumn, this.attributeColumn].filter((k) => k >= 0);
    this.cells = new CellReader(source, header, { values, labels, times });
    for (const k of times) source.warnOnce(header, `the column ${quote(headings[k])} is read as the time`);
  }

  nameIn({ cells }: TableRow): string {
    return cells[this.nameColumn] ?? "";
  }

  /** Undefined for a row whose name `--column` leaves out. */
  read(row: TableRow, mayWait: boolean): Reading | undefined {
    const { cells } = this;
    const name = this.nameIn(row);
    if (this.source.options.chosen && this.targetsOf(row, name).length === 0) return undefined;
    cells.checkUnread(row);
    const time = cells.times.timeOf(row, mayWait);
    const settings = cells.settingsOf(row, (k) => this.targetsOf(row, this.writtenFor(row, k)));
    const filled = cells.valueColumns.length > 1 ? cells.valueColumns.filter((k) => row.cells[k]) : [];
    return { time, line: row.line, series: [name, row.cells[this.attributeColumn], ...filled].join(), settings };
  }

  warnOfAbsentNames(): void {
    for (const { heading, role } of this.source.options.chosen?.missingFrom(this.targets.keys()) ?? []) {
      if (typeof role === "object") this.source.warnOnce(this.header, `no row has the name ${quote(heading)}`);
    }
  }

  private writtenFor(row: TableRow, valueColumn: number): string {
    const name = this.nameIn(row);
    if (!name) throw this.source.fault(row, "bad-value", `${quote(row.cells[valueColumn])} has no name beside it`);
    const heading = this.header.cells[valueColumn];
    const attribute = isAttribute(heading) ? heading : row.cells[this.attributeColumn];
    return attribute && !this.source.options.chosen ? `${name}.${attribute}` : name;
  }

  private targetsOf({ line }: TableRow, written: string): Target[] {
    const { chosen, model } = this.source.options;
    try {
      const targets = this.targets.get(written) ?? chosen?.targetsOf(written) ?? [targetOf(written, model)];
      this.targets.set(written, targets);
      return targets;
    } catch (error) {
      throw locate(withColumnHint(error), { file: this.source.file, line }, `${quote(written)}: `);
    }
  }
}
