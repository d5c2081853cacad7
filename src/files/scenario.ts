import { badValue } from "../model/checks.js";
import type { ModelMessage } from "../model/messages.js";
import { Model } from "../model/model.js";
import { FileError, locate } from "./file-error.js";
import { formatOfText, notAModel } from "./format.js";
import { JsonMessages, type ScenarioEntry } from "./json/messages.js";
import { parseLp } from "./lp/read.js";
import { parseMps } from "./mps/read.js";
import type { ScenarioOptions } from "./options.js";
import { nameOf, prepend, readBytes, type Source } from "./text/bytes.js";
import { checkLength, linesOf } from "./text/lines.js";
import { applyWholeNumberOptions } from "./whole-numbers.js";

export type { ScenarioEntry };

export function isModel(message: ScenarioEntry["message"]): message is ModelMessage {
  return message.type === "model";
}

/** The model with which a scenario has to begin. */
export function openingModel(entry: ScenarioEntry): ModelMessage {
  const { type } = entry.message;
  if (isModel(entry.message)) return entry.message;
  if (type !== "update") throw locate(badValue('"model"', type, "type"), entry);
  throw new FileError(entry, "no-model", 'the first message must be a model, with "type":"model" and a "sense"');
}

/** The model after one more message of a scenario. A refusal names the message's place. */
export function advance(model: Model | undefined, entry: ScenarioEntry): Model {
  try {
    if (!model || isModel(entry.message)) return new Model(openingModel(entry));
    model.apply(entry.message);
    return model;
  } catch (error) {
    throw locate(error, entry);
  }
}

/**
 * The messages of any model or scenario file as they arrive, and then the rows of `options.updates`.
 * There is at least one. A file of updates alone is allowed, unless a table is to follow it.
 */
export function readScenario(source: Source, options: ScenarioOptions = {}): AsyncGenerator<ScenarioEntry> {
  const { updates } = options;
  return updates === undefined ? readMessages(source, options) : readWithTable(source, updates, options);
}

/** The first message, with the rest of the source left unread. */
export async function firstEntry(source: Source, options: ScenarioOptions): Promise<ScenarioEntry> {
  const entries = readMessages(source, options);
  const { value } = await entries.next();
  await entries.return(undefined);
  return value;
}

async function* readWithTable(source: Source, table: string, options: ScenarioOptions): AsyncGenerator<ScenarioEntry> {
  if (source === "-" && table === "-") {
    throw new FileError({ file: nameOf(source), line: 0 }, "bad-file", "it cannot hold both the model and the table");
  }
  const { readCsvUpdates } = await import("./tables/updates.js");
  let model: Model | undefined;
  for await (const entry of readMessages(source, options)) {
    model = advance(model, entry);
    yield entry;
  }
  if (model) yield* readCsvUpdates(table, model, options);
}

function readMessages(source: Source, options: ScenarioOptions): AsyncGenerator<ScenarioEntry> {
  const entries = parseMessages(source, options);
  if (!options.relax && options.gap === undefined) return entries;
  return (async function* () {
    let count = 0;
    for await (const entry of entries) {
      yield { ...entry, relaxed: applyWholeNumberOptions(entry.message, options, count++ === 0) };
    }
  })();
}

async function* parseMessages(source: Source, options: ScenarioOptions): AsyncGenerator<ScenarioEntry> {
  const file = nameOf(source);
  const whole = { file, line: 0 };
  const batches = linesOf(readBytes(source), file, options);
  let text = "";
  const keep = (batch: string[]) => {
    if (batch.length === 0) return;
    const piece = batch.join("\n");
    checkLength(text.length + piece.length + 1, whole, options);
    text += `${piece}\n`;
  };
  try {
    let batch: string[] = [];
    while (batch.every((line) => line.trim() === "")) {
      keep(batch);
      const next = await batches.next();
      if (next.done) throw notAModel("", file);
      batch = next.value;
    }
    const head = text + batch.join("\n");
    const format = formatOfText(head, file);
    if (!format) throw notAModel(head, file);
    if (format === "json") {
      const messages = new JsonMessages(file, options);
      for await (const texts of prepend(head.split("\n"), batches)) {
        for (const line of texts) for (const entry of messages.read(line)) yield entry;
      }
      yield* messages.end();
      if (messages.count === 0) throw new FileError(whole, "bad-format", "there is no message in the file");
    } else {
      for await (const texts of prepend(batch, batches)) keep(texts);
      yield { message: (format === "mps" ? parseMps : parseLp)(text, file, options), file, line: 1 };
    }
  } finally {
    await batches.return(undefined);
  }
}
