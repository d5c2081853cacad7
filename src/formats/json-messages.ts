import { isRecord } from "../model/checks.js";
import type { ModelMessage, UpdateMessage } from "../model/messages.js";
import { FileError, type Place } from "./file-error.js";

export interface ScenarioEntry extends Place {
  /** Its `type` is always set. The rest is checked by whoever applies it. */
  message: ModelMessage | UpdateMessage;
}

export async function* readJsonMessages(batches: AsyncIterable<string[]>, file: string): AsyncGenerator<ScenarioEntry> {
  let line = 0;
  for await (const lines of batches) {
    for (const text of lines) {
      line++;
      if (text.trim() === "") continue;
      const message: unknown = JSON.parse(text);
      if (!isRecord(message)) throw new FileError({ file, line }, "bad-value", "expected an object");
      yield { message: message as UpdateMessage, file, line };
    }
  }
}
