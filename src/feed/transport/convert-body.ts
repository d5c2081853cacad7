/** The task of the threads that read model files for `POST`. */

import { formatOfText } from "../../files/format.js";
import type { ScenarioOptions } from "../../files/options.js";
import { parseMessage } from "../../files/parse-message.js";
import { unpacked } from "../../files/text/bytes.js";
import { decodeText } from "../../files/text/lines.js";
import { applyWholeNumberOptions, type Relaxed } from "../../files/whole-numbers.js";
import { InputError } from "../../model/errors.js";

export interface Conversion {
  bytes: Uint8Array;
  options: Pick<ScenarioOptions, "relax" | "gap" | "encoding"> & { maxLength: number };
}

/** A refusal is returned, as an error would lose its code between threads. */
export type Converted = { json: Uint8Array; warnings: string[]; relaxed?: Relaxed } | { code: string; message: string };

const FILE = "body";

export function editsMessage({ relax, gap }: Conversion["options"]): boolean {
  return relax === true || gap !== undefined;
}

/** JSON in UTF-8, from LP, MPS or JSON in any encoding, gzipped or not. */
export default function convertBody({ bytes, options }: Conversion): Converted {
  const warnings: string[] = [];
  const reading = { ...options, onWarning: (warning: string) => warnings.push(inQueryTerms(warning)) };
  let text = "";
  let isJson = false;
  try {
    const plain = unpacked(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), FILE, options.maxLength);
    text = decodeText(plain, FILE, reading);
    isJson = formatOfText(text, FILE) === "json";
    if (isJson && !editsMessage(options)) return { json: Buffer.from(text), warnings };
    const message = parseMessage(Buffer.from(text), FILE, reading);
    // Whether JSON without a type is a model is for the server to judge, as it does for any other body.
    if (isJson && !("type" in JSON.parse(text))) delete message.type;
    const relaxed = applyWholeNumberOptions(message, options, true);
    return { json: Buffer.from(JSON.stringify(message)), warnings, relaxed };
  } catch (error) {
    if (isJson && error instanceof RangeError) return { code: "too-deep", message: "the body is nested too deeply" };
    if (!(error instanceof InputError)) throw error;
    const hint =
      !isJson && text !== "" && !text.includes("\n") ? " (the body has no line ends; curl needs --data-binary)" : "";
    return { code: error.code, message: inQueryTerms(error.message) + hint };
  }
}

/** The readers advise the command's flags, which a caller gives in the query. */
function inQueryTerms(advice: string): string {
  return advice.replace("--encoding", "?encoding=NAME");
}
