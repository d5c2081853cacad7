import type { InputError } from "../../model/errors.js";
import { quote } from "../file-error.js";
import type { ScenarioEntry } from "../json/messages.js";
import type { Heading } from "./header.js";
import { LongLayout } from "./long.js";
import type { TableRow } from "./rows.js";
import type { TableSource } from "./source.js";
import { type Arrival, Timeline } from "./timeline.js";
import { Totals } from "./totals.js";
import { WideLayout } from "./wide.js";

const MOST_WAITING_ROWS = 100_000;
const MOST_FOOTER_ROWS = 20;

/** Turns the rows under a header into updates. */
export class Table {
  private readonly layout: WideLayout | LongLayout;
  private readonly totals: Totals;
  private readonly timeline: Timeline;
  /** A row that is in doubt, and those after it, wait here for a later row to settle it. */
  private waiting: TableRow[];
  private rowCount: number;

  constructor(
    private readonly source: TableSource,
    private readonly heading: Heading,
    private readonly arrival: Arrival,
  ) {
    const isLong = heading.nameColumn !== undefined;
    this.layout = isLong ? new LongLayout(source, heading) : new WideLayout(source, heading.header);
    this.totals = new Totals(this.layout.cells, source.options);
    this.timeline = new Timeline(source, isLong, arrival);
    this.waiting = heading.rows;
    this.rowCount = heading.rows.length;
    for (const row of heading.rows) this.layout.cells.notice(row);
  }

  *read(newRows: TableRow[]): Generator<ScenarioEntry> {
    for (const row of newRows) this.layout.cells.notice(row);
    this.rowCount += newRows.length;
    const rows = this.waiting.concat(newRows);
    const footer = this.arrival === "file" ? this.takeFooter(rows) : [];
    yield* this.readRows(rows, this.arrival !== "live" && rows.length <= MOST_WAITING_ROWS);
    this.waiting.push(...footer);
  }

  /** The updates that were held back in case more rows of their time would come. */
  flush(): ScenarioEntry[] {
    return this.timeline.flush();
  }

  *end(): Generator<ScenarioEntry> {
    const { layout, source, totals } = this;
    const rows = this.waiting;
    const footer = this.takeFooter(rows);
    yield* this.readRows(rows, false);
    const hasFooter = totals.outnumber(footer.filter((row) => totals.isUnmarked(row)));
    for (const row of footer) {
      if (!hasFooter || !this.isUnlabelledFooter(row)) yield* this.readRows([row], false);
      else source.warnOnce(row, "a last row with no time is left out, as a total or a note");
    }
    layout.cells.warnOfGaps();
    if (layout instanceof LongLayout) layout.warnOfAbsentNames();
    if (this.rowCount === 0) source.warnOnce(this.heading.header, "there is no row under this header");
    yield* this.flush();
  }

  private *readRows(rows: TableRow[], mayWait: boolean): Generator<ScenarioEntry> {
    this.waiting = [];
    for (const [k, row] of rows.entries()) {
      try {
        yield* this.readRow(row, mayWait);
      } catch (error) {
        if (mayWait && (error as InputError).code === "ambiguous") {
          this.waiting = rows.slice(k);
          return;
        }
        yield* this.timeline.beforeFault();
        throw error;
      }
    }
  }

  private readRow(row: TableRow, mayWait: boolean): ScenarioEntry[] {
    const { layout, source, totals } = this;
    if (layout.cells.isHeader(row)) return [];
    const label = totals.labelOf(row);
    if (label) {
      source.warnOnce(row, `a row with ${quote(label)} in place of its time is left out`);
      return [];
    }
    const reading = layout.read(row, mayWait);
    if (!reading) return [];
    if (!reading.time && totals.expectsTime && layout instanceof WideLayout) {
      source.warnOnce(row, "this row has no time, but is played; if it is a total, write Total in place of the time");
    }
    totals.count(reading);
    return this.timeline.add(reading);
  }

  /** Removes the rows at the end that are totals or notes unless a reading follows them. */
  private takeFooter(rows: TableRow[]): TableRow[] {
    const first = rows.findLastIndex((row) => !this.totals.mayBeFooter(row)) + 1;
    return rows.splice(Math.max(first, rows.length - MOST_FOOTER_ROWS));
  }

  /** In the long layout, and among times that are mere numbers, a reading may leave its time out. */
  private isUnlabelledFooter(row: TableRow): boolean {
    const { layout, totals } = this;
    if (totals.labelOf(row)) return false;
    if (!totals.isUnmarked(row)) return true;
    if (layout instanceof LongLayout ? layout.nameIn(row) === "" : totals.expectsTime) return true;
    const reading = layout.read(row, false);
    return reading !== undefined && totals.addUpTo(reading);
  }
}
