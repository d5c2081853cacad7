import type { CellReader } from "./cells.js";
import type { Target } from "./columns.js";
import { isNumber } from "./numbers.js";
import type { TableRow } from "./rows.js";
import type { Reading } from "./settings.js";
import type { TableOptions } from "./source.js";
import { isDateOrTime } from "./times.js";

const TOTAL =
  /^((grand |sub-?)?total[ets]?|totaal|totaux|sum|summ[ae]|somme|suma|(ins)?gesamt(summe)?|yhteensä|razem|итого|всего|合[計计]):?$/i;
const STATISTIC = /^(average|avg|mean|mittelwert|durchschnitt|moyenne|min(imum)?|max(imum)?):?$/i;
/** A total is shown rounded, and so are the numbers over it. */
const SUM_TOLERANCE = 1e-3;

/** Tells a table's totals and footnotes from its readings. They have no time, where the rows above them have one. */
export class Totals {
  private timedRows = 0;
  private hasUntimedRows = false;
  private hasCalendar = false;
  private readonly sums = new Map<Target, number>();

  constructor(
    private readonly cells: CellReader,
    private readonly options: TableOptions,
  ) {}

  /** Whether every row so far has had a time, and that a date or a time of day. */
  get expectsTime(): boolean {
    return this.hasCalendar && !this.hasUntimedRows;
  }

  count({ time, settings }: Reading): void {
    if (time) this.timedRows++;
    else this.hasUntimedRows = true;
    this.hasCalendar ||= time !== undefined && time.kind !== "count";
    for (const { target, value } of settings) this.sums.set(target, (this.sums.get(target) ?? 0) + (value ?? 0));
  }

  /** The cell by which a row calls itself a total or the like, in place of its time. */
  labelOf(row: TableRow): string | undefined {
    const times = this.timeCells(row);
    if (times.length > 0)
      return times.find((cell) => TOTAL.test(cell) || [TOTAL, STATISTIC].some((word) => word.test(cell.split(" ")[0])));
    return row.cells.find((cell) => TOTAL.test(cell) && !this.isName(cell));
  }

  /** Whether a row is no reading if it is among the table's last. One with a misspelt time and a value is a reading. */
  mayBeFooter(row: TableRow): boolean {
    const times = this.timeCells(row);
    if (this.cells.times.columns.length === 0) return false;
    if (this.labelOf(row)) return true;
    if (times.some((cell) => isDateOrTime(cell) || isNumber(cell))) return false;
    return !this.hasValues(row) || times.every((cell) => !/\d/.test(cell));
  }

  /** Whether a footer has values and nothing where its time would be, so that it could be a reading after all. */
  isUnmarked(row: TableRow): boolean {
    return this.hasValues(row) && this.timeCells(row).length === 0;
  }

  /** Whether the rows with a time so far are more than these. */
  outnumber(rows: readonly TableRow[]): boolean {
    return this.timedRows > rows.length;
  }

  addUpTo({ settings }: Reading): boolean {
    const isSum = ({ target, value }: Reading["settings"][number]) =>
      value !== null && Math.abs((this.sums.get(target) ?? Number.NaN) - value) < SUM_TOLERANCE * Math.abs(value);
    return !this.hasUntimedRows && settings.some(isSum);
  }

  private isName(cell: string): boolean {
    const { model, chosen } = this.options;
    return chosen
      ? chosen.of(cell).length > 0
      : model.variables.slotOf(cell) >= 0 || model.constraints.slotOf(cell) >= 0;
  }

  private hasValues({ cells }: TableRow): boolean {
    return this.cells.valueColumns.some((k) => isNumber(cells[k] ?? ""));
  }

  private timeCells({ cells }: TableRow): string[] {
    return this.cells.times.columns.map((k) => cells[k]).filter(Boolean);
  }
}
