import { stat } from "node:fs/promises";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { Model } from "../../model/model.js";
import type { ScenarioEntry } from "../json/messages.js";
import type { ScenarioOptions } from "../options.js";
import { nameOf, prepend, readBytes, type Source } from "../text/bytes.js";
import { linesOf } from "../text/lines.js";
import { ChosenColumns } from "./chosen-columns.js";
import { headerSearchFor } from "./chosen-header.js";
import type { Heading } from "./header.js";
import { filledCells, RowSplitter, type TableRow } from "./rows.js";
import { type TableOptions, TableSource } from "./source.js";
import { Table } from "./table.js";
import { TimeZone } from "./zones.js";

/** On standard input, a pause this long ends the rows of one time. */
const PAUSE_MS = 50;
const ZIP_SIGNATURE = "504b0304";

/** The rows of a table, in text or in a workbook, as updates of `model`. Those of a pipe come as they arrive. */
export async function* readCsvUpdates(
  source: Source,
  model: Model,
  given: ScenarioOptions,
): AsyncGenerator<ScenarioEntry> {
  const chosen = given.columns?.length ? new ChosenColumns(given.columns, model) : undefined;
  const zone = given.timeZone === undefined ? undefined : new TimeZone(given.timeZone);
  const options: TableOptions = { ...given, model, chosen, zone };
  const file = nameOf(source);
  const bytes = readBytes(source);
  const head: Buffer = (await bytes.next()).value ?? Buffer.alloc(0);
  const chunks = prepend(head, bytes);
  if (head.toString("hex", 0, 4) === ZIP_SIGNATURE) {
    const { readWorkbookUpdates } = await import("./workbook.js");
    yield* readWorkbookUpdates(Buffer.concat(await Readable.from(chunks).toArray()), file, options);
    return;
  }

  const isLive = source === "-";
  const arrival = isLive ? "live" : typeof source === "string" && (await stat(source)).isFile() ? "file" : "pipe";
  const splitter = new RowSplitter(file);
  const finder = headerSearchFor(file, options);
  const begin = (heading: Heading) => {
    splitter.delimiters = [heading.header.delimiter as string];
    return new Table(new TableSource(file, options), heading, arrival);
  };
  const expectedNames = chosen?.all.map(({ heading }) => heading) ?? [
    ...model.variables.names,
    ...model.constraints.names,
  ];
  const batches = linesOf(chunks, file, { ...options, expectedNames });
  let table: Table | undefined;
  for await (const lines of isLive ? withPauses(batches) : batches) {
    const rows: TableRow[] = [];
    for (const line of lines) {
      const readings = splitter.split(line);
      const heading = table ? undefined : finder.next(readings);
      if (heading) table = begin(heading);
      else if (table) rows.push(...readings.filter((row) => filledCells(row).length > 0));
    }
    if (table) yield* lines.length > 0 ? table.read(rows) : table.flush();
  }
  splitter.end();
  yield* (table ?? begin(finder.end())).end();
}

/** The same batches, with an empty one wherever the source falls silent. */
async function* withPauses(batches: AsyncGenerator<string[]>): AsyncGenerator<string[]> {
  try {
    for (;;) {
      const next = batches.next();
      if (!(await Promise.race([next, sleep(PAUSE_MS, undefined, { ref: false })]))) yield [];
      const { done, value } = await next;
      if (done) return;
      yield value;
    }
  } finally {
    // Returning would wait for a read that may never end.
    process.stdin.destroy();
  }
}
