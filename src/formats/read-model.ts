import type { ModelMessage } from "../model/messages.js";
import { Model } from "../model/model.js";
import { FileError, locate } from "./file-error.js";
import type { ReadOptions } from "./options.js";
import { isModel, readScenario, type ScenarioEntry } from "./scenario.js";

/**
 * Reads a JSON, MPS or LP file, gzipped or not; of a scenario, its first model.
 * Rejects with an `InputError` that names the file, the line and the cause.
 */
export async function readModel(path: string, options: ReadOptions = {}): Promise<ModelMessage> {
  for await (const entry of readScenario(path, options)) {
    const model = openingModel(entry);
    try {
      new Model(model);
    } catch (error) {
      throw locate(error, entry);
    }
    return model;
  }
  throw new FileError({ file: path, line: 0 }, "bad-format", "there is no model in the file");
}

/** The model with which a scenario has to begin. */
export function openingModel(entry: ScenarioEntry): ModelMessage {
  if (isModel(entry.message)) return entry.message;
  throw new FileError(entry, "no-model", 'the first message must be a model, with "type":"model" and a "sense"');
}
