import type { Model } from "../../model/model.js";
import { FileError, locate, quote } from "../file-error.js";
import type { ScenarioEntry } from "../json/messages.js";
import type { ScenarioOptions } from "../options.js";
import { CellReader } from "./cells.js";
import { FORMS, isRemark, type Target, targetOf } from "./columns.js";
import type { TableRow } from "./rows.js";
import { numbersSetBy, updateOf } from "./settings.js";

/** The layout with a column for each number that changes, and a row for each update. */
export class WideLayout {
  private readonly cells: CellReader;
  private readonly targets = new Map<number, Target>();
  private readonly columns: number[];

  constructor(file: string, header: TableRow, model: Model, options: ScenarioOptions) {
    const place = { file, line: header.line };
    const setters = new Map<string, string>();
    for (const [column, heading] of header.cells.entries()) {
      if (isRemark(heading, model)) continue;
      try {
        this.targets.set(column, targetOf(heading, model));
      } catch (error) {
        throw locate(error, place, `column ${quote(heading)}: `);
      }
      for (const number of numbersSetBy(this.targets.get(column) as Target)) {
        const earlier = setters.get(number);
        const reason = `columns ${quote(earlier ?? "")} and ${quote(heading)} set the same number`;
        if (earlier) throw new FileError(place, "duplicate-name", reason);
        setters.set(number, heading);
      }
    }
    this.columns = [...this.targets.keys()];
    this.cells = new CellReader(file, header, this.columns, options);
    if (this.columns.length > 0 || header.cells.includes("t")) return;
    const heading = header.cells.findLast((cell) => cell !== "") ?? "";
    throw new FileError(place, "unknown-key", `column ${quote(heading)}: ${FORMS}`);
  }

  notice(row: TableRow): void {
    this.cells.notice(row, this.columns);
  }

  read(row: TableRow, mayWait: boolean): ScenarioEntry[] {
    const { cells } = this;
    if (cells.isHeader(row)) return [];
    cells.checkUnread(row);
    const t = cells.timeOf(row, mayWait);
    const settings = this.columns
      .filter((k) => row.cells[k])
      .map((k) => cells.settingOf(row, k, this.targets.get(k) as Target));
    return [{ message: updateOf(t, settings), file: cells.file, line: row.line }];
  }

  flush(): ScenarioEntry[] {
    return [];
  }
}
