/** From the body of a `POST` to a model or an update, without holding up the socket thread. */
import { isUtf8 } from "node:buffer";
import type { IncomingMessage, ServerResponse } from "node:http";
import { Piscina } from "piscina";
import type { Relaxed } from "../../files/whole-numbers.js";
import { badValue, type Fields } from "../../model/checks.js";
import { InputError } from "../../model/errors.js";
import type { Limits } from "../limits.js";
import convertBody, { type Conversion, type Converted, editsMessage } from "./convert-body.js";
import { type Inbound, readMessage } from "./inbound.js";

/** A longer LP or MPS file takes more than about a slice to read. */
const LARGE_BYTES = 16 * 1024;
const GZIP_MARK = 0x1f;

/** Rejects with `tooLarge` as soon as that is known. Node.js discards the rest, so that the client gets to read the reply. */
export function readBody(
  request: IncomingMessage,
  response: ServerResponse,
  mostBytes: number,
  tooLarge: () => InputError,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const announced = Number(request.headers["content-length"] ?? 0);
    if (announced > mostBytes) return reject(tooLarge());
    if (request.headers.expect !== undefined) response.writeContinue();
    let body = Buffer.allocUnsafe(announced);
    let length = 0;
    request.on("data", (chunk: Buffer) => {
      const end = length + chunk.length;
      if (end > mostBytes) {
        request.removeAllListeners("data");
        return reject(tooLarge());
      }
      if (end > body.length) body = Buffer.concat([body.subarray(0, length)], Math.min(2 * end, mostBytes));
      length += chunk.copy(body, length);
    });
    request.on("end", () => resolve(body.subarray(0, length)));
    request.on("error", () => reject(new InputError("bad-format", "the body ends early")));
  });
}

export interface ParsedBody {
  /** Its `type` is `model` or `update`. */
  content: Inbound;
  /** What a reader of LP or MPS had to assume. */
  warnings: string[];
  /** What `relax` took out of it. */
  relaxed: Relaxed;
  /** It had no `type`, and was taken for a model. */
  isTakenForModel: boolean;
}

/** With `isQuestion`, JSON without a `type` is an update whatever it looks like. */
export async function parseBody(
  bytes: Buffer,
  options: Conversion["options"],
  limits: Limits,
  isQuestion: boolean,
): Promise<ParsedBody> {
  const converted: Converted =
    isPlainJson(bytes) && !editsMessage(options) ? { json: bytes, warnings: [] } : await convert({ bytes, options });
  if ("code" in converted) throw new InputError(converted.code, converted.message);
  const { json, warnings, relaxed = [] } = converted;
  const inbound = await readMessage(Buffer.from(json.buffer, json.byteOffset, json.length), limits);
  const content = withType(inbound, isQuestion);
  return { content, warnings, relaxed, isTakenForModel: content !== inbound && content.message.type === "model" };
}

function isPlainJson(bytes: Buffer): boolean {
  return /^[ \t\r\n]*[{[][^\0]/.test(bytes.toString("latin1", 0, 64)) && isUtf8(bytes);
}

let converters: Piscina<Conversion, Converted> | undefined;

function convert(conversion: Conversion): Converted | Promise<Converted> {
  const { bytes } = conversion;
  if (bytes.length <= LARGE_BYTES && bytes[0] !== GZIP_MARK) return convertBody(conversion);
  const filename = new URL("../../../dist/feed/transport/convert-body.js", import.meta.url).href;
  // There are several, so that one feed's large file does not keep another's waiting. They stay for the next tick.
  converters ??= new Piscina({ filename, minThreads: 0, maxThreads: 4, idleTimeout: 60_000, execArgv: [] });
  return converters.run(conversion);
}

/** Model files often have no `type`. The journal needs it in the text too. */
function withType(inbound: Inbound, isQuestion: boolean): Inbound {
  const { message } = inbound;
  if (message.type === "model" || message.type === "update") return inbound;
  if (message.type !== undefined) throw badValue('"model" or "update"', message.type, "type");
  const type = !isQuestion && looksLikeModel(message) ? "model" : "update";
  const separator = Object.keys(message).length > 0 ? "," : "";
  return {
    message: { ...message, type },
    get text() {
      const { text } = inbound;
      return `{"type":"${type}"${separator}${text.slice(text.indexOf("{") + 1)}`;
    },
  };
}

function looksLikeModel({ sense, variables, add, remove }: Fields): boolean {
  return sense !== undefined && variables !== undefined && add === undefined && remove === undefined;
}
