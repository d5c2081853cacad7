import type { ModelMessage, UpdateMessage } from "../model/messages.js";
import { FileError } from "./file-error.js";
import { formatOfText, notAModel } from "./format.js";
import { JsonMessages } from "./json/messages.js";
import { parseLp } from "./lp/read.js";
import { parseMps } from "./mps/read.js";
import type { ScenarioOptions } from "./options.js";
import { unpacked } from "./text/bytes.js";
import { decodeText, lengthLimit } from "./text/lines.js";

/**
 * One whole message from bytes in memory: JSON, MPS or LP by content, in any encoding, gzipped or not.
 * `file` is what to call them in a `FileError`. The keys and names of JSON are checked by whoever applies it.
 */
export function parseMessage(bytes: Buffer, file: string, options: ScenarioOptions = {}): ModelMessage | UpdateMessage {
  const text = decodeText(unpacked(bytes, file, lengthLimit(options)), file, options);
  const format = formatOfText(text, file);
  if (!format) throw notAModel(text, file);
  if (format !== "json") return (format === "mps" ? parseMps : parseLp)(text, file, options);
  const messages = new JsonMessages(file, options);
  const [first, second] = [...text.split("\n").flatMap((line) => messages.read(line)), ...messages.end()];
  if (first && !second) return first.message;
  throw new FileError(second ?? { file, line: 0 }, "bad-format", `expected one message, got ${messages.count}`);
}
