import { EPOCH_1900, EPOCH_1904 } from "../day-numbers.js";
import type { Archive } from "./archive.js";

/** What the sheets of a workbook share. */
export interface Book {
  sheets: { name: string; path: string }[];
  /** Day 0 of its calendar. */
  epoch: number;
  strings: string[];
  /** By style, whether it shows a number as a date or a time. */
  isDateStyle: boolean[];
}

/** The ranges of ECMA-376's built-in number formats that show dates and times, with the East Asian and Thai ones. */
const DATE_FORMAT_IDS = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
];
/** Parts of a format that are not codes: quoted and escaped text, padding, colours, conditions and locales. */
const LITERALS = /"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General|Standard/gi;

export async function readBook(archive: Archive): Promise<Book> {
  const main = [...(await archive.relationsOf("")).values()].find(({ kind }) => kind === "officeDocument");
  const path = main?.path ?? "xl/workbook.xml";
  const relations = await archive.relationsOf(path);
  const partOf = (kind: string) => {
    const part = [...relations.values()].find((relation) => relation.kind === kind)?.path ?? `xl/${kind}.xml`;
    return archive.has(part) ? part : undefined;
  };
  const book: Book = { sheets: [], epoch: EPOCH_1900, strings: [], isDateStyle: [] };
  await archive.read(path, {
    open(name, attribute) {
      if (name === "workbookPr" && /^(1|true)$/.test(attribute("date1904") ?? "")) book.epoch = EPOCH_1904;
      const sheet = name === "sheet" ? relations.get(attribute("r:id") ?? "") : undefined;
      if (sheet?.kind === "worksheet") book.sheets.push({ name: attribute("name") ?? "", path: sheet.path });
    },
  });
  if (book.sheets.length === 0) throw new Error("it has no sheet");
  const [strings, styles] = [partOf("sharedStrings"), partOf("styles")];
  if (strings) book.strings = await readStrings(archive, strings);
  if (styles) book.isDateStyle = await readDateStyles(archive, styles);
  return book;
}

/** Gathers the text of a string from its runs, without the phonetic guide that Japanese workbooks add. */
export class RichText {
  private value = "";
  private isInText = false;
  private isInGuide = false;

  open(name: string): void {
    if (name === "rPh") this.isInGuide = true;
    else if (name === "t") this.isInText = !this.isInGuide;
  }

  text(text: string): void {
    if (this.isInText) this.value += text;
  }

  close(name: string): void {
    if (name === "rPh") this.isInGuide = false;
    this.isInText = false;
  }

  take(): string {
    const { value } = this;
    this.value = "";
    return value.replace(/_x([\dA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  }
}

async function readStrings(archive: Archive, path: string): Promise<string[]> {
  const strings: string[] = [];
  const string = new RichText();
  await archive.read(path, {
    open: (name) => string.open(name),
    text: (text) => string.text(text),
    close: (name) => (name === "si" ? strings.push(string.take()) : string.close(name)),
  });
  return strings;
}

async function readDateStyles(archive: Archive, path: string): Promise<boolean[]> {
  const codes = new Map<number, string>();
  const formats: number[] = [];
  let list = "";
  await archive.read(path, {
    open(name, attribute) {
      if (["numFmts", "cellStyleXfs", "cellXfs", "dxfs"].includes(name)) list = name;
      const id = Number(attribute("numFmtId") ?? 0);
      if (name === "numFmt" && list === "numFmts") codes.set(id, attribute("formatCode") ?? "");
      else if (name === "xf" && list === "cellXfs") formats.push(id);
    },
  });
  return formats.map((id) => {
    const code = codes.get(id)?.replace(LITERALS, "");
    if (code === undefined) return DATE_FORMAT_IDS.some(([from, to]) => id >= from && id <= to);
    // Digits beside letters make a number with a unit that was not quoted, unless they are the fraction of a second.
    return /[dmyhs]/i.test(code) && !/[#0]/.test(code.replace(/s\]?[.,]0+/i, ""));
  });
}
