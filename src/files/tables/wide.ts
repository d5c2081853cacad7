import { locate, quote } from "../file-error.js";
import { CellReader } from "./cells.js";
import { FORMS, isRemark, type Target, targetOf, withColumnHint } from "./columns.js";
import type { TableRow } from "./rows.js";
import { numbersSetBy, type Reading } from "./settings.js";
import type { TableSource } from "./source.js";

/** The layout with a column for each number that changes, and a row for each update. */
export class WideLayout {
  readonly cells: CellReader;
  /** By column. */
  private readonly targets: Target[][];

  constructor(source: TableSource, header: TableRow) {
    const { model, chosen } = source.options;
    this.targets = header.cells.map((heading) => {
      try {
        return chosen?.targetsOf(heading) ?? (isRemark(heading, model) ? [] : [targetOf(heading, model)]);
      } catch (error) {
        throw locate(withColumnHint(error), { file: source.file, line: header.line }, `column ${quote(heading)}: `);
      }
    });
    const setters = new Map<string, string>();
    for (const [column, heading] of header.cells.entries()) {
      for (const number of this.targets[column].flatMap(numbersSetBy)) {
        const earlier = setters.get(number);
        const reason = `columns ${quote(earlier ?? "")} and ${quote(heading)} set the same number`;
        if (earlier !== undefined) throw source.fault(header, "duplicate-name", reason);
        setters.set(number, heading);
      }
    }
    const values = [...header.cells.keys()].filter((k) => this.targets[k].length > 0);
    this.cells = new CellReader(source, header, { values });
    if (values.length > 0 || header.cells.includes("t")) return;
    const heading = header.cells.findLast((cell) => cell !== "") ?? "";
    throw source.fault(header, "unknown-key", `column ${quote(heading)}: ${FORMS}`);
  }

  read(row: TableRow, mayWait: boolean): Reading | undefined {
    const { cells } = this;
    cells.checkUnread(row);
    const time = cells.times.timeOf(row, mayWait);
    return { time, line: row.line, series: "", settings: cells.settingsOf(row, (k) => this.targets[k]) };
  }
}
