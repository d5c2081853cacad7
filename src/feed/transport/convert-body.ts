/** The task of the threads that read model files for `POST`. */

import { formatOfText } from "../../files/format.js";
import type { ScenarioOptions } from "../../files/options.js";
import { parseMessage } from "../../files/parse-message.js";
import { unpacked } from "../../files/text/bytes.js";
import { decodeText } from "../../files/text/lines.js";
import { InputError } from "../../model/errors.js";

export interface Conversion {
  bytes: Uint8Array;
  options: Pick<ScenarioOptions, "relax" | "encoding"> & { maxLength: number };
}

/** A refusal is returned, as an error would lose its code between threads. */
export type Converted = { json: Uint8Array; warnings: string[] } | { code: string; message: string };

const FILE = "body";

/** JSON in UTF-8, from LP, MPS or JSON in any encoding, gzipped or not. */
export default function convertBody({ bytes, options }: Conversion): Converted {
  const warnings: string[] = [];
  const reading = { ...options, onWarning: (warning: string) => warnings.push(inQueryTerms(warning)) };
  let text = "";
  try {
    const plain = unpacked(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), FILE, options.maxLength);
    text = decodeText(plain, FILE, reading);
    if (formatOfText(text, FILE) === "json") return { json: Buffer.from(text), warnings };
    const model = parseMessage(Buffer.from(text), FILE, reading);
    return { json: Buffer.from(JSON.stringify(model)), warnings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const hint = text !== "" && !text.includes("\n") ? " (the body has no line ends; curl needs --data-binary)" : "";
    return { code: error.code, message: inQueryTerms(error.message) + hint };
  }
}

/** The readers advise the command's flags, which a caller gives in the query. */
function inQueryTerms(advice: string): string {
  return advice.replace("--relax", "?relax=1").replace("--encoding", "?encoding=NAME");
}
