import { FileError, type Place } from "../file-error.js";
import type { ScenarioOptions } from "../options.js";
import { type DecodeOptions, Decoder } from "./decoder.js";

/** A little under the longest string that Node.js can hold. */
const LONGEST_TEXT = 500_000_000;

export function lengthLimit({ maxLength = LONGEST_TEXT }: ScenarioOptions): number {
  return Math.min(maxLength, LONGEST_TEXT);
}

/** Stops a small gzip file that unpacks without end, or a stream with no line ends, before it fills the memory. */
export function checkLength(length: number, place: Place, options: ScenarioOptions): void {
  const limit = lengthLimit(options);
  if (length > limit)
    throw new FileError(place, "too-large", `the message is longer than the limit of ${limit} characters`);
}

/** Byte-order marks, also where files were joined, and the end-of-file mark of DOS. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the end-of-file mark is one
const MARKS = /^[\ufeff\x1a]+/gm;

/**
 * The lines of some bytes, in any encoding and with any line ends.
 * They come in batches, as they arrive, so that a reader waits once a chunk and not once a line.
 */
export async function* linesOf(
  chunks: AsyncIterable<Buffer>,
  file: string,
  options: DecodeOptions,
): AsyncGenerator<string[]> {
  const decoder = new Decoder(file, options);
  let line = 1;
  let unfinished = "";
  let afterReturn = false;
  for await (const chunk of chunks) {
    const text = decoder.write(chunk, line);
    if (text === "") continue;
    const lines: string[] = text.includes("\r") ? text.split(/\r\n?|\n/) : text.split("\n");
    if (afterReturn && text[0] === "\n") lines.shift();
    afterReturn = text.endsWith("\r");
    if (text.includes("\0")) throw notText(lines, { file, line });
    checkLength(unfinished.length + (lines[0]?.length ?? 0), { file, line }, options);
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    line += lines.length;
    if (lines.length > 0) yield lines.map(withoutMarks);
  }
  unfinished += decoder.end(line);
  if (unfinished !== "") yield [withoutMarks(unfinished)];
}

/** The same for bytes in memory, as one text whose lines end in `\n`. */
export function decodeText(bytes: Buffer, file: string, options: DecodeOptions): string {
  const decoder = new Decoder(file, options);
  const decoded = decoder.write(bytes, 1) + decoder.end(1);
  checkLength(decoded.length, { file, line: 0 }, options);
  const text = decoded.includes("\r") ? decoded.replace(/\r\n?/g, "\n") : decoded;
  if (text.includes("\0")) throw notText(text.split("\n"), { file, line: 1 });
  return withoutMarks(text);
}

function notText(lines: readonly string[], { file, line }: Place): FileError {
  const place = { file, line: line + lines.findIndex((text) => text.includes("\0")) };
  return new FileError(place, "bad-format", "this is not text: it holds a zero byte");
}

function withoutMarks(text: string): string {
  return text.includes("\ufeff") || text.includes("\x1a") ? text.replace(MARKS, "") : text;
}
