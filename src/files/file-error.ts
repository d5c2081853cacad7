import { InputError } from "../model/errors.js";

/** A place in a file. Lines count from 1; 0 stands for the file as a whole. */
export interface Place {
  file: string;
  line: number;
}

/** Bad input in a file. Its message begins `file:line:`, which editors and terminals can follow. */
export class FileError extends InputError implements Place {
  readonly file: string;
  readonly line: number;

  constructor(place: Place, code: string, reason: string, path = "") {
    super(code, reason, path);
    this.file = place.file;
    this.line = place.line;
    this.message = `${describePlace(place)}: ${this.message}`;
  }
}

export function describePlace({ file, line }: Place): string {
  return line > 0 ? `${file}:${line}` : file;
}

/** Gives a refusal the place of the message that caused it. Any other error is returned as it is. */
export function locate(error: unknown, place: Place, prefix = ""): unknown {
  if (!(error instanceof InputError) || error instanceof FileError) return error;
  return new FileError(place, error.code, prefix + error.reason, error.path);
}

/** A piece of the user's text, short enough for a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
