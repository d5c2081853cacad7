import { basename } from "node:path";
import { FileError, locate } from "../files/file-error.js";
import type { ScenarioOptions } from "../files/options.js";
import { isModel, readScenario } from "../files/scenario.js";
import type { ModelMessage, UpdateMessage } from "../model/messages.js";
import { Model } from "../model/model.js";

/** A model and its updates, held in memory so that reading them is not timed. */
export interface Scenario {
  name: string;
  model: ModelMessage;
  /** A later model counts as an update. */
  updates: (UpdateMessage | ModelMessage)[];
}

/** Reads a file's first `limit` updates, and checks them all before anything is measured. */
export async function loadScenario(path: string, limit = Infinity, options: ScenarioOptions = {}): Promise<Scenario> {
  const messages: Scenario["updates"] = [];
  let checked: Model | undefined;
  for await (const entry of readScenario(path, options)) {
    const { message } = entry;
    try {
      if (checked && !isModel(message)) checked.apply(message);
      else checked = new Model(message as ModelMessage);
    } catch (error) {
      throw locate(error, entry);
    }
    if (messages.push(message) > limit) break;
  }
  if (messages.length < 2) {
    const reason = "there are no updates to measure; give a scenario, or a model with --updates";
    throw new FileError({ file: path, line: 0 }, "bad-format", reason);
  }
  return scenarioOf(basename(path).replace(/(\.\w+)?(\.gz)?$/i, ""), messages);
}

export function scenarioOf(name: string, messages: Iterable<UpdateMessage | ModelMessage>): Scenario {
  const [model, ...updates] = messages;
  return { name, model: { ...(model as ModelMessage), type: "model" }, updates };
}
