import type { ModelMessage } from "../model/messages.js";
import { nameOf, prepend, type Source } from "./bytes.js";
import { FileError } from "./file-error.js";
import { formatByFirstLine, formatByName } from "./format.js";
import { readJsonMessages, type ScenarioEntry } from "./json-messages.js";
import { readLines } from "./lines.js";
import { parseMps } from "./mps/read.js";
import type { ScenarioOptions } from "./options.js";

export type { ScenarioEntry };

export function isModel(message: ScenarioEntry["message"]): message is ModelMessage {
  return message.type === "model";
}

export async function* readScenario(source: Source, options: ScenarioOptions = {}): AsyncGenerator<ScenarioEntry> {
  const file = nameOf(source);
  const batches = readLines(source, options);
  const first = await batches.next();
  if (first.done) throw new FileError({ file, line: 0 }, "bad-format", "the file is empty");
  const all = prepend(first.value, batches);
  if ((formatByFirstLine(first.value[0]) ?? formatByName(file)) === "json") return yield* readJsonMessages(all, file);
  const lines: string[] = [];
  for await (const batch of all) for (const line of batch) lines.push(line);
  yield { message: parseMps(lines, file, options), file, line: 1 };
}
