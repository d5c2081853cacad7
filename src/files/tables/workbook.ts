import { InputError } from "../../model/errors.js";
import { didYouMean } from "../../model/suggest.js";
import { FileError, quote } from "../file-error.js";
import type { ScenarioEntry } from "../json/messages.js";
import { checkLength } from "../text/lines.js";
import { headerSearchFor } from "./chosen-header.js";
import type { HeaderSearch, Heading } from "./header.js";
import type { TableRow } from "./rows.js";
import { type TableOptions, TableSource } from "./source.js";
import { Table } from "./table.js";
import { Archive } from "./xlsx/archive.js";
import { readBook } from "./xlsx/book.js";
import { rowsOfSheet } from "./xlsx/sheet.js";

/** What the search for a sheet's header found. A fault in it counts only if that sheet is chosen. */
interface Finding {
  quality: "clear" | "unclear" | "empty";
  heading(): Heading;
}

/** The rows of an `.xlsx` file as updates: from the sheet that `options` names, or else the first with a header. */
export async function* readWorkbookUpdates(
  bytes: Buffer,
  file: string,
  options: TableOptions,
): AsyncGenerator<ScenarioEntry> {
  const whole = { file, line: 0 };
  const unreadable = (error: Error): never => {
    if (error instanceof InputError) throw error;
    const reason = `this is a zip archive, but not a readable .xlsx workbook (${error.message})`;
    throw new FileError(whole, "bad-format", reason);
  };
  const archive = await Archive.open(bytes, (size) => checkLength(size, whole, options)).catch(unreadable);
  const book = await readBook(archive).catch(unreadable);
  async function* rowsOf(path: string): AsyncGenerator<TableRow[]> {
    try {
      yield* rowsOfSheet(archive, book, path);
    } catch (error) {
      unreadable(error as Error);
    }
  }

  const sheets = [];
  for (const { name, path } of book.sheets.filter(({ name }) => name === (options.sheet ?? name))) {
    const place = book.sheets.length > 1 ? `${file}[${name}]` : file;
    sheets.push({ name, path, place, ...(await findHeading(rowsOf(path), headerSearchFor(place, options))) });
  }
  if (sheets.length === 0) {
    const names = book.sheets.map(({ name }) => name);
    const hint = didYouMean(options.sheet ?? "", names) || `; its sheets are ${names.map(quote).join(", ")}`;
    throw new FileError(whole, "unknown-name", `there is no sheet ${quote(options.sheet ?? "")}${hint}`);
  }
  const [clear, ...others] = sheets.filter(({ quality }) => quality === "clear");
  const sheet = clear ?? sheets.find(({ quality }) => quality === "unclear") ?? sheets[0];
  if (others.length > 0) {
    const names = others.map(({ name }) => quote(name)).join(", ");
    options.onWarning?.(`${file}: only the sheet ${quote(sheet.name)} is read, not ${names}; --sheet chooses another`);
  }

  const heading = sheet.heading();
  const { line } = heading.rows.at(-1) ?? heading.header;
  const table = new Table(new TableSource(sheet.place, options), heading, "file");
  for await (const rows of rowsOf(sheet.path)) yield* table.read(rows.filter((row) => row.line > line));
  yield* table.end();
}

async function findHeading(batches: AsyncIterable<TableRow[]>, search: HeaderSearch): Promise<Finding> {
  let quality: Finding["quality"] = "empty";
  try {
    for await (const rows of batches) {
      quality = "unclear";
      for (const row of rows) {
        const heading = search.next([row]);
        if (heading) return { quality: heading.isGuess ? "unclear" : "clear", heading: () => heading };
      }
    }
    return { quality, heading: () => search.end() };
  } catch (error) {
    return {
      quality: "unclear",
      heading() {
        throw error;
      },
    };
  }
}
