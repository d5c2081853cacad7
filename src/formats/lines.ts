import { nameOf, readBytes, type Source } from "./bytes.js";
import { type DecodeOptions, Decoder } from "./decoder.js";
import { FileError, type Place } from "./file-error.js";
import type { ScenarioOptions } from "./options.js";

/** A little under the longest string that Node.js can hold. */
const LONGEST_TEXT = 500_000_000;

/** Stops a small gzip file that unpacks without end, or a stream with no line ends, before it fills the memory. */
export function checkLength(length: number, place: Place, { maxLength = LONGEST_TEXT }: ScenarioOptions): void {
  const limit = Math.min(maxLength, LONGEST_TEXT);
  if (length > limit)
    throw new FileError(place, "too-large", `the message is longer than the limit of ${limit} characters`);
}

/** Byte-order marks, also where files were joined, and the end-of-file mark of DOS. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the end-of-file mark is one
const MARKS = /^[\ufeff\x1a]+/;

/**
 * The lines of a source in any encoding and with any line ends: the one way in which text enters.
 * They come in batches, as they arrive, so that a reader waits once a chunk and not once a line.
 */
export async function* readLines(source: Source, options: DecodeOptions): AsyncGenerator<string[]> {
  const file = nameOf(source);
  const decoder = new Decoder(file, options);
  let line = 1;
  let unfinished = "";
  let afterReturn = false;
  for await (const chunk of readBytes(source)) {
    const text = decoder.write(chunk, line);
    if (text === "") continue;
    const lines: string[] = text.includes("\r") ? text.split(/\r\n?|\n/) : text.split("\n");
    if (afterReturn && text[0] === "\n") lines.shift();
    afterReturn = text.endsWith("\r");
    if (text.includes("\0")) {
      const place = { file, line: line + lines.findIndex((piece) => piece.includes("\0")) };
      throw new FileError(place, "bad-format", "this is not text: it holds a zero byte");
    }
    checkLength(unfinished.length + (lines[0]?.length ?? 0), { file, line }, options);
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    line += lines.length;
    if (lines.length > 0) yield lines.map(withoutMarks);
  }
  unfinished += decoder.end(line);
  if (unfinished !== "") yield [withoutMarks(unfinished)];
}

function withoutMarks(line: string): string {
  return line.replace(MARKS, "");
}
