import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/node";
import type { Model } from "../../model/model.js";
import { didYouMean } from "../../model/suggest.js";
import { FileError, quote } from "../file-error.js";
import type { ScenarioEntry } from "../json/messages.js";
import type { ScenarioOptions } from "../options.js";
import { checkLength } from "../text/lines.js";
import { HeaderFinder, type Heading } from "./header.js";
import { filledCells, type TableRow } from "./rows.js";
import { Table } from "./table.js";
import { DAY_MS, SPREADSHEET_EPOCH } from "./times.js";

/** Day 0 of each of Excel's two calendars. A time of day or a duration is a date just after it. */
const EPOCHS = [SPREADSHEET_EPOCH, Date.UTC(1904, 0, 1)];
const LONGEST_DURATION_MS = 366 * DAY_MS;

/** The rows of an `.xlsx` file as updates: from the sheet that `options` names, or else the first with a header. */
export async function readWorkbookUpdates(
  bytes: Buffer,
  file: string,
  model: Model,
  options: ScenarioOptions,
): Promise<Iterable<ScenarioEntry>> {
  const whole = { file, line: 0 };
  const all = await sheetsOf(bytes, file, options);
  const sheets = all.filter(({ sheet }) => sheet === (options.sheet ?? sheet));
  if (sheets.length === 0) {
    const names = all.map(({ sheet }) => sheet);
    const hint = didYouMean(options.sheet ?? "", names) || `; its sheets are ${names.map(quote).join(", ")}`;
    throw new FileError(whole, "unknown-name", `there is no sheet ${quote(options.sheet ?? "")}${hint}`);
  }
  const candidates = sheets.map(({ sheet, data }) => {
    const place = all.length > 1 ? `${file}[${sheet}]` : file;
    const rows = data.map(rowOf).filter((row) => filledCells(row).length > 0);
    return { sheet, place, rows, ...findHeading(rows, new HeaderFinder(place, model)) };
  });
  const [chosen = candidates.find(({ rows }) => rows.length > 0) ?? candidates[0], ...others] = candidates.filter(
    ({ isClear }) => isClear,
  );
  if (others.length > 0) {
    const names = others.map(({ sheet }) => quote(sheet)).join(", ");
    options.onWarning?.(
      `${file}: only the sheet ${quote(chosen.sheet)} is read, not ${names}; --sheet chooses another`,
    );
  }
  const heading = chosen.heading();
  const { line } = heading.rows.at(-1) ?? heading.header;
  const table = new Table(chosen.place, heading, model, options);
  return (function* () {
    yield* table.read(chosen.rows.filter((row) => row.line > line));
    yield* table.end();
  })();
}

/** A fault in one sheet's header counts only if that sheet is chosen. */
function findHeading(rows: TableRow[], finder: HeaderFinder): { isClear: boolean; heading(): Heading } {
  try {
    for (const row of rows.slice(0, HeaderFinder.MOST_TITLE_ROWS - 1)) {
      const heading = finder.next([row]);
      if (heading) return { isClear: true, heading: () => heading };
    }
    return { isClear: false, heading: () => finder.end() };
  } catch (error) {
    return {
      isClear: false,
      heading() {
        throw error;
      },
    };
  }
}

async function sheetsOf(bytes: Buffer, file: string, options: ScenarioOptions) {
  const whole = { file, line: 0 };
  try {
    let size = 0;
    const parts = unzipSync(bytes, {
      filter({ name, originalSize }) {
        if (!/\.(xml|rels)$/.test(name)) return false;
        size += originalSize;
        checkLength(size, whole, options);
        return true;
      },
    });
    for (const name in parts) {
      if (name.includes("worksheets/")) parts[name] = strToU8(withFaultsAsText(strFromU8(parts[name])));
    }
    return await readWorkbook(Buffer.from(zipSync(parts, { level: 0 })));
  } catch (error) {
    if (error instanceof FileError) throw error;
    const reason = `this is a zip archive, but not a readable .xlsx workbook (${(error as Error).message})`;
    throw new FileError(whole, "bad-format", reason);
  }
}

/** The library reads `#N/A`, and a formula that was never calculated, as an empty cell, which here means no change. */
function withFaultsAsText(sheet: string): string {
  return sheet
    .replace(/(<(?:\w+:)?c\s[^<>]*\bt=)["']e["']/g, '$1"str"')
    .replace(
      /<((?:\w+:)?)c\s([^<>]*)>\s*<\1f\b[^<>]*(?:\/>|>[^<]*<\/\1f>)\s*(?:<\1v\s*\/>|<\1v><\/\1v>)?\s*<\/\1c>/g,
      (cell, prefix, attributes: string) =>
        /\bt=["']str/.test(attributes)
          ? cell
          : `<${prefix}c ${attributes.replace(/\bt=["']\w*["']/, "")} t="str"><${prefix}v>a formula with no saved result</${prefix}v></${prefix}c>`,
    );
}

function rowOf(values: unknown[], index: number): TableRow {
  return {
    cells: values.map((value) => (value instanceof Date ? timeText(value) : String(value ?? "").trim())),
    numbers: values.map((value) => (typeof value === "number" ? value : undefined)),
    line: index + 1,
  };
}

function timeText(date: Date): string {
  // A day's fraction comes rounded down, so 07:00 may be a millisecond short.
  const ms = date.getTime() + Number(Math.abs(date.getTime() + 1) % 1000 === 0);
  if (Number.isNaN(new Date(ms).getTime())) return "a date out of range";
  const duration = EPOCHS.map((epoch) => ms - epoch).find((since) => since >= 0 && since < LONGEST_DURATION_MS);
  if (duration === undefined) return new Date(ms).toISOString().replace("T00:00:00.000Z", "");
  const clock = new Date(duration).toISOString().slice(11, 23);
  return duration < DAY_MS ? clock : `${Math.floor(duration / DAY_MS)} days ${clock}`;
}
