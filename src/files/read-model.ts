import type { ModelMessage } from "../model/messages.js";
import type { ReadOptions } from "./options.js";
import { advance, firstEntry, openingModel } from "./scenario.js";

/**
 * Reads a JSON, MPS or LP file, gzipped or not; of a scenario, its first model.
 * Rejects with an `InputError` that names the file, the line and the cause.
 */
export async function readModel(path: string, options: ReadOptions = {}): Promise<ModelMessage> {
  const entry = await firstEntry(path, options);
  advance(undefined, entry);
  return openingModel(entry);
}
