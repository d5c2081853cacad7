import { badValue, isRecord } from "../../model/checks.js";
import type { ModelMessage, UpdateMessage } from "../../model/messages.js";
import { FileError, locate, type Place } from "../file-error.js";
import type { ScenarioOptions } from "../options.js";
import { checkLength } from "../text/lines.js";
import type { Relaxed } from "../whole-numbers.js";
import { findFault, mayRepeatKeys } from "./faults.js";

export interface ScenarioEntry extends Place {
  /** Its `type` is always set. The rest is checked by whoever applies it. */
  message: ModelMessage | UpdateMessage;
  /** What the option `relax` has taken out of it. */
  relaxed?: Relaxed;
}

/** Finds the messages in lines of JSON: one to a line, or spread over many, or all in one list. */
export class JsonMessages {
  /** Messages found so far. */
  count = 0;
  private line = 0;

  /** The lines of a message that is still open, from the line `start` on. */
  private open: string[] = [];
  private openLength = 0;
  private start = 0;
  private depth = 0;

  constructor(
    private readonly file: string,
    private readonly options: ScenarioOptions,
  ) {}

  /** The messages that this line completes. */
  read(text: string): ScenarioEntry[] {
    this.line++;
    if (this.open.length === 0) {
      const whole = text.trim();
      if (whole === "") return [];
      this.start = this.line;
      const value = whole.endsWith("}") ? tryParse(whole) : undefined;
      if (value !== undefined) return this.entries(whole, value);
    } else if (this.count > 0 && this.open.length === 1 && text[0] === "{") {
      // In JSON Lines, an unclosed line was cut short. Report it now, and do not read the next messages into it.
      return this.end();
    }
    this.open.push(text);
    this.openLength += text.length + 1;
    checkLength(this.openLength, this.place, this.options);
    this.depth += bracketBalance(text);
    return this.depth > 0 ? [] : this.end();
  }

  /** Closes the open message, if there is one. */
  end(): ScenarioEntry[] {
    if (this.open.length === 0) return [];
    const text = this.open.join("\n");
    this.open = [];
    this.openLength = this.depth = 0;
    const value = tryParse(text);
    if (value !== undefined) return this.entries(text, value);
    throw findFault(text, this.place) ?? new FileError(this.place, "bad-json", "this is not JSON");
  }

  private get place(): Place {
    return { file: this.file, line: this.start };
  }

  private entries(text: string, value: unknown): ScenarioEntry[] {
    checkLength(text.length, this.place, this.options);
    const fault = mayRepeatKeys(text, value) && findFault(text, this.place);
    if (fault) throw fault;
    return Array.isArray(value) ? value.map((item) => this.entry(item)) : [this.entry(value)];
  }

  private entry(message: unknown): ScenarioEntry {
    if (!isRecord(message)) throw locate(badValue("a model or an update", message, ""), this.place);
    message.type ??= this.count === 0 && "sense" in message ? "model" : "update";
    this.count++;
    return { message, file: this.file, line: this.start };
  }
}

function tryParse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Brackets opened less brackets closed, outside strings. No JSON string goes beyond its line. */
function bracketBalance(line: string): number {
  let balance = 0;
  let inString = false;
  for (let at = 0; at < line.length; at++) {
    const character = line[at];
    if (character === '"') inString = !inString;
    else if (inString) at += Number(character === "\\");
    else if (character === "{" || character === "[") balance++;
    else if (character === "}" || character === "]") balance--;
  }
  return balance;
}
