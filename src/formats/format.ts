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

/** The format whose files can begin with this line. */
export function formatByFirstLine(line: string): ModelFormat | undefined {
  if (/^\s*[{[]/.test(line)) return "json";
  if (/^\s*(\*|(name|rows|objsense)\b)/i.test(line)) return "mps";
  if (/^\s*(\\|(min|max)(imi[sz]e|imum)?\b)/i.test(line)) return "lp";
  return undefined;
}
