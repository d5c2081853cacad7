import type { IncomingMessage, ServerResponse } from "node:http";
import type { Right } from "./access.js";

/** An HTTP request that has passed the checks of access. */
export interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  query: URLSearchParams;
  right: Right;
}

/** An HTTP response. The defaults are status 200 and JSON. */
export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

/** What a caller should know about its request. */
export interface Notes {
  repeated?: true;
  /** The relaxed variables that are not whole in the answer. */
  fractional?: string[];
  warnings: string[];
  ignored: string[];
}

/** Adds the notes that say anything to a JSON object. */
export function annotated(json: Buffer, { repeated, fractional = [], warnings, ignored }: Notes): Buffer {
  const unlessEmpty = (list: string[]) => (list.length > 0 ? list : undefined);
  const notes = JSON.stringify({
    repeated,
    fractional: unlessEmpty(fractional),
    warnings: unlessEmpty(warnings),
    ignored: unlessEmpty(ignored),
  });
  return notes === "{}" ? json : Buffer.concat([json.subarray(0, -1), Buffer.from(`,${notes.slice(1)}`)]);
}

export const JSON_TYPE = { "content-type": "application/json" };
