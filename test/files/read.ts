import { Readable } from "node:stream";
import { readScenario } from "../../src/files/scenario.js";

/** The messages and warnings of some text or bytes, or of a list of chunks. */
export async function read(contents, options = {}) {
  const warnings = [];
  const messages = [];
  const source = Readable.from([contents].flat());
  for await (const entry of readScenario(source, { ...options, onWarning: (text) => warnings.push(text) })) {
    messages.push(entry.message);
  }
  return { model: messages[0], updates: messages.slice(1), warnings };
}

export const modelOf = async (contents, options) => (await read(contents, options)).model;
