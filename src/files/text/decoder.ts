import { isAscii, isUtf8 } from "node:buffer";
import type iconvLite from "iconv-lite";
import { FileError, quote } from "../file-error.js";
import type { ScenarioOptions } from "../options.js";
import { requirePackage } from "../require-package.js";

export interface DecodeOptions extends ScenarioOptions {
  /** Names that the text is likely to hold. They tell one code page from another. */
  expectedNames?: readonly string[];
}

interface ChunkDecoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

/** Marks at the start of a file, longest first. Without a mark, UTF-16 shows by the zeros beside a first letter. */
const SIGNATURES: [RegExp, string][] = [
  [/^fffe0000/, "utf-32le"],
  [/^0000feff/, "utf-32be"],
  [/^efbbbf/, "utf-8"],
  [/^(fffe|(?!00)..00|(?!00)....(?!00)..00)/, "utf-16le"],
  [/^(feff|00(?!00))/, "utf-16be"],
];
const NOT_TEXT = new Map([
  ["504b0304", "this is a workbook or a zip archive; a workbook goes after its model, as MODEL --updates FILE.xlsx"],
  ["d0cf11e0", "this is an old or an encrypted workbook; save it as .xlsx or CSV, without a password"],
]);
const CODE_PAGES = [
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874].map((page) => `windows-${page}`),
  ...["shift_jis", "gbk", "cp949", "big5", "macintosh", "cp850", "cp866"],
];

/** Loaded on demand, because nearly every file is UTF-8 and a command should start at once. */
function iconv(): typeof iconvLite {
  return requirePackage("iconv-lite");
}

/** Turns chunks of bytes into text: by the file's mark, else by `encoding`, else as UTF-8, else by a code page. */
export class Decoder {
  private chosen: ChunkDecoder | undefined;
  private started = false;
  private seenUtf8 = false;
  /** The bytes of a character that the last chunk cut in two. */
  private rest: Buffer = Buffer.alloc(0);

  constructor(
    private readonly file: string,
    private readonly options: DecodeOptions,
  ) {}

  /** `line` is where the chunk begins, for messages. */
  write(chunk: Buffer, line: number): string {
    if (!this.started) this.start(chunk);
    if (this.chosen) return this.chosen.write(chunk);
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    // Copying ASCII is many times as quick as decoding it as UTF-8.
    if (bytes === chunk && isAscii(bytes)) return bytes.toString("latin1");
    const whole = bytes.subarray(0, endOfWholeCharacters(bytes));
    if (!isUtf8(whole)) return this.switchToCodePage(bytes, line);
    this.rest = bytes.subarray(whole.length);
    this.seenUtf8 ||= !isAscii(whole);
    return whole.toString();
  }

  end(line: number): string {
    const text = this.rest.length > 0 ? this.switchToCodePage(this.rest, line) : "";
    return text + (this.chosen?.end() ?? "");
  }

  private start(head: Buffer): void {
    this.started = true;
    const place = { file: this.file, line: 0 };
    const signature = head.toString("hex", 0, 4);
    const notText = NOT_TEXT.get(signature);
    if (notText) throw new FileError(place, "bad-format", notText);
    const { encoding } = this.options;
    if (encoding !== undefined && !iconv().encodingExists(encoding)) {
      throw new FileError(place, "bad-encoding", `there is no encoding ${quote(encoding)}; try windows-1252`);
    }
    const marked = SIGNATURES.find(([pattern]) => pattern.test(signature))?.[1];
    // A UTF-8 file is read as one whatever `encoding` says: the option covers a model and its CSV file, which may differ.
    if (marked && marked !== "utf-8") this.chosen = iconv().getDecoder(marked);
  }

  private switchToCodePage(bytes: Buffer, firstLine: number): string {
    const lines = bytes.toString("latin1").split(/\r\n?|\n/);
    const bad = lines.findIndex((line) => !isUtf8(Buffer.from(line, "latin1")));
    const place = { file: this.file, line: firstLine + bad };
    const { encoding, expectedNames = [], onWarning } = this.options;
    let page = encoding ?? pageMatchingNames(expectedNames, bytes);
    if (this.seenUtf8 || (page ? /^utf-?8$/i.test(page) : isMostlyUtf8(bytes))) {
      throw new FileError(place, "bad-encoding", "this line is not UTF-8, though the rest of the file seems to be");
    }
    if (!page) {
      page = CODE_PAGES[0];
      onWarning?.(`${place.file}:${place.line}: not UTF-8, so read as ${page}; if names look wrong, give --encoding`);
    }
    this.rest = Buffer.alloc(0);
    this.chosen = iconv().getDecoder(page);
    return this.chosen.write(bytes);
  }
}

function isMostlyUtf8(bytes: Buffer): boolean {
  const beyondAscii = bytes.toString().match(/\P{ASCII}/gu) ?? [];
  return 2 * beyondAscii.filter((character) => character === "\ufffd").length < beyondAscii.length;
}

/** The code page in which the bytes hold most of the names, if they hold any. */
function pageMatchingNames(names: readonly string[], bytes: Buffer): string | undefined {
  const nonAscii = names.filter((name) => /\P{ASCII}/u.test(name)).slice(0, 1000);
  let best: string | undefined;
  let bestCount = 0;
  for (const page of nonAscii.length > 0 ? CODE_PAGES : []) {
    const text = iconv().decode(bytes, page);
    const count = nonAscii.filter((name) => text.includes(name)).length;
    if (count > bestCount) [best, bestCount] = [page, count];
  }
  return best;
}

function endOfWholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
