import type { InputError } from "../../model/errors.js";
import type { Model } from "../../model/model.js";
import type { ScenarioEntry } from "../json/messages.js";
import type { ScenarioOptions } from "../options.js";
import type { Heading } from "./header.js";
import { LongLayout } from "./long.js";
import type { TableRow } from "./rows.js";
import { WideLayout } from "./wide.js";

const MOST_WAITING_ROWS = 100_000;

/** Turns the rows under a header into updates. */
export class Table {
  private readonly layout: WideLayout | LongLayout;
  /** A row that is in doubt, and those after it, wait here for a later row to settle it. */
  private waiting: TableRow[];
  private rowCount: number;

  /** With `isLive`, nothing waits for rows that may be long in coming. */
  constructor(
    private readonly file: string,
    private readonly heading: Heading,
    model: Model,
    private readonly options: ScenarioOptions,
    private readonly isLive = false,
  ) {
    this.layout =
      heading.nameColumn === undefined
        ? new WideLayout(file, heading.header, model, options)
        : new LongLayout(file, heading, model, options, isLive);
    this.waiting = heading.rows;
    this.rowCount = heading.rows.length;
    for (const row of heading.rows) this.layout.notice(row);
  }

  *read(newRows: TableRow[], mayWait = !this.isLive): Generator<ScenarioEntry> {
    for (const row of newRows) this.layout.notice(row);
    const rows = this.waiting.concat(newRows);
    this.waiting = [];
    this.rowCount += newRows.length;
    const hasRoom = mayWait && rows.length <= MOST_WAITING_ROWS;
    for (const [k, row] of rows.entries()) {
      try {
        yield* this.layout.read(row, hasRoom);
      } catch (error) {
        if (!hasRoom || (error as InputError).code !== "ambiguous") throw error;
        this.waiting = rows.slice(k);
        return;
      }
    }
  }

  /** The updates that were held back in case more rows of their time would come. */
  flush(): ScenarioEntry[] {
    return this.layout.flush();
  }

  *end(): Generator<ScenarioEntry> {
    yield* this.read([], false);
    yield* this.flush();
    if (this.rowCount > 0) return;
    this.options.onWarning?.(`${this.file}:${this.heading.header.line}: there is no row under this header`);
  }
}
