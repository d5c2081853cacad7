import { FileError } from "./file-error.js";
import { otherLanguage } from "./lp/origin.js";

export const MODEL_FORMATS = ["json", "mps", "lp"] as const;
export type ModelFormat = (typeof MODEL_FORMATS)[number];

const BY_EXTENSION = new Map<string, ModelFormat>([
  ["json", "json"],
  ["jsonl", "json"],
  ["ndjson", "json"],
  ["mps", "mps"],
  ["lp", "lp"],
]);

/** In lower case, looking past `.gz`. */
export function extensionOf(path: string): string {
  return /\.(\w+?)(\.gz)?$/i.exec(path)?.[1].toLowerCase() ?? "";
}

export function formatByName(path: string): ModelFormat | undefined {
  return BY_EXTENSION.get(extensionOf(path));
}

/** The format of a file that begins with this text: by its first word, and failing that by the file's name. */
export function formatOfText(head: string, file: string): ModelFormat | undefined {
  const start = head.trimStart().slice(0, 20);
  if (/^[{[]/.test(start)) return "json";
  if (/^(\*|(name|rows|objsense)\b)/i.test(start)) return "mps";
  if (/^(\\|(min|max)(imi[sz]e|imum)?\b)/i.test(start)) return "lp";
  return formatByName(file);
}

export function isTableName(path: string): boolean {
  return ["csv", "tsv", "xlsx"].includes(extensionOf(path));
}

/** The refusal of a file whose format cannot be told. */
export function notAModel(head: string, file: string): FileError {
  if (head.trim() === "") return new FileError({ file, line: 0 }, "bad-format", "the file is empty");
  const line = head.slice(0, head.search(/\S/)).split("\n").length;
  const language = otherLanguage(head);
  const reason = isTableName(file)
    ? "a table needs its model: give MODEL --updates FILE.csv"
    : `this is not JSON, MPS or LP${language ? `; it looks like ${language}` : ""}`;
  return new FileError({ file, line }, "bad-format", reason);
}
