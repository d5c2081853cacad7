import type { Model } from "../../model/model.js";
import { describePlace, FileError } from "../file-error.js";
import type { ScenarioOptions } from "../options.js";
import type { ChosenColumns } from "./chosen-columns.js";
import type { TimeZone } from "./zones.js";

type Line = { line: number };

/** How a table is to be read, whichever file or sheet holds it. */
export interface TableOptions extends ScenarioOptions {
  model: Model;
  chosen?: ChosenColumns;
  zone?: TimeZone;
}

/** The file or sheet that a table comes from, as the place of its faults and warnings. */
export class TableSource {
  private readonly warned = new Set<string>();

  constructor(
    readonly file: string,
    readonly options: TableOptions,
  ) {}

  fault({ line }: Line, code: string, reason: string): FileError {
    return new FileError({ file: this.file, line }, code, reason);
  }

  warnOnce({ line }: Line, text: string): void {
    if (!this.warned.has(text)) this.options.onWarning?.(`${describePlace({ file: this.file, line })}: ${text}`);
    this.warned.add(text);
  }
}
