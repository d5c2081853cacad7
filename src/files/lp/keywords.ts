import { Kind, type Tokens } from "./tokens.js";

const SPELLINGS = {
  min: ["minimize", "minimise", "minimum", "min"],
  max: ["maximize", "maximise", "maximum", "max"],
  constraints: [
    "subject to",
    "such that",
    "subjectto",
    "suchthat",
    "st",
    "s.t.",
    "st.",
    "s.t",
    "subj to",
    "lazy constraints",
    "delayed rows",
  ],
  bounds: ["bounds", "bound"],
  "general constraints": ["general constraints", "general constraint", "gencons", "genconstrs"],
  general: ["generals", "general", "gen"],
  integer: ["integers", "integer", "ints", "int"],
  binary: ["binaries", "binary", "bin"],
  "semi-continuous variables": [
    "semi - continuous",
    "semi continuous",
    "semi integers",
    "partial integers",
    "semicontinuous",
    "semis",
    "semi",
  ],
  "SOS constraints": ["sos", "sos1", "sos2"],
  "piecewise-linear objectives": ["pwlobj", "pwl"],
  "user cuts": ["user cuts", "model cuts"],
  end: ["end"],
};

export type Section = keyof typeof SPELLINGS;

const SECTIONS = new Map(
  Object.entries(SPELLINGS).flatMap(([section, spellings]) => spellings.map((words) => [words, section as Section])),
);

/** The words with which a keyword can begin. */
export const RESERVED = new Set(Array.from(SECTIONS.keys(), (keyword) => keyword.split(" ")[0]));

export interface Keyword {
  section: Section;
  /** In tokens. */
  length: number;
}

/** The longest keyword that the next tokens spell. Whether it is one, or a variable's name, depends on where it stands. */
export function keywordAhead(tokens: Tokens, firstKind: number = Kind.name): Keyword | undefined {
  if (tokens.kind() !== firstKind || !RESERVED.has(tokens.text().toLowerCase())) return undefined;
  let keyword: Keyword | undefined;
  const words: string[] = [];
  while (words.length < 3 && tokens.line(words.length) === tokens.line()) {
    words.push(tokens.text(words.length).toLowerCase());
    const section = SECTIONS.get(words.join(" "));
    if (section) keyword = { section, length: words.length };
  }
  return keyword;
}
