import type { ModelMessage } from "../../model/messages.js";
import { didYouMean } from "../../model/suggest.js";
import { FileError, quote } from "../file-error.js";
import { ModelBuilder } from "../lp-and-mps/model-builder.js";
import type { ReadOptions } from "../options.js";
import { fixedLayout, freeLayout, type Layout } from "./layout.js";
import { MpsRecords } from "./records.js";

type RecordReader = (records: MpsRecords, fields: string[]) => void;

const SECTIONS = new Map<string, RecordReader>([
  ["OBJSENSE", (records, fields) => records.sense(fields)],
  ["OBJSENS", (records, fields) => records.sense(fields)],
  ["OBJNAME", (records, fields) => records.objectiveName(fields)],
  ["ROWS", (records, fields) => records.row(fields)],
  ["LAZYCONS", (records, fields) => records.row(fields)],
  ["COLUMNS", (records, fields) => records.entries(fields)],
  ["RHS", (records, fields) => records.sides("RHS", fields)],
  ["RANGES", (records, fields) => records.sides("RANGES", fields)],
  ["BOUNDS", (records, fields) => records.bound(fields)],
]);

/** Refused at their first record: some programs write the heading with nothing under it. */
const NOT_LINEAR = new Map([
  ["SOS", "SOS constraints"],
  ["SETS", "SOS constraints"],
  ["QUADOBJ", "quadratic objectives"],
  ["QMATRIX", "quadratic objectives"],
  ["QSECTION", "quadratic terms"],
  ["QCMATRIX", "quadratic constraints"],
  ["CSECTION", "conic constraints"],
  ["INDICATORS", "indicator constraints"],
  ["GENCONS", "general constraints"],
  ["PWLOBJ", "piecewise-linear objectives"],
  ["USERCUTS", "user cuts"],
]);

export const HEADINGS = ["NAME", ...SECTIONS.keys(), ...NOT_LINEAR.keys(), "ENDATA"];
const HEADINGS_WITH_VALUE = ["NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"];
const PULP_SENSE = /^\*\s*SENSE\s*:\s*(max|min)/i;
const GLPK_HEADER = /^\* Problem:.*\n\* Class: +(LP|MIP)\n\* Rows: /;
const NO_SENSE =
  "GLPK writes no sense into MPS, so this is minimised; to maximise, add the line OBJSENSE MAX under NAME, or export LP";

/** Reads free MPS or, failing that, fixed MPS. If neither will do, the fault is that of the one that came further. */
export function parseMps(text: string, file: string, options: ReadOptions): ModelMessage {
  const comments = commentsIn(text);
  const faults: FileError[] = [];
  for (const layout of [freeLayout, fixedLayout]) {
    try {
      return parseWith(layout, text, new ModelBuilder(file, options, comments));
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      faults.push(error);
    }
  }
  throw faults[1].line > faults[0].line ? faults[1] : faults[0];
}

function commentsIn(text: string): string[] {
  const comments: string[] = [];
  for (let start = text.indexOf("*"); start >= 0; ) {
    const end = lineEnd(text, start);
    if (start === 0 || text[start - 1] === "\n") comments.push(text.slice(start, end));
    start = text.indexOf("*", end);
  }
  return comments;
}

function lineEnd(text: string, start: number): number {
  const end = text.indexOf("\n", start);
  return end < 0 ? text.length : end;
}

/** Lines are cut out one at a time: all of them at once would take several times the memory of the text. */
function parseWith(layout: Layout, source: string, model: ModelBuilder): ModelMessage {
  const records = new MpsRecords(model);
  let section = "";
  let read: RecordReader | undefined;
  for (let start = 0; start < source.length; ) {
    const line = source.slice(start, lineEnd(source, start));
    start += line.length + 1;
    model.line++;
    const fields = layout(line);
    if (read && records.begun && fields.length > 1 && line[0] === " ") {
      read(records, fields);
      continue;
    }
    const text = line.trim();
    if (fields.length === 0) continue;
    // Among the records, an indented star begins a name.
    if (line[0] === "*" || (text[0] === "*" && !read)) {
      const sense = records.begun ? null : PULP_SENSE.exec(text);
      if (sense) records.sense([sense[1]]);
      continue;
    }
    const heading = headingOf(line, fields, records.begun);
    if (heading === "ENDATA") {
      checkTail(source.slice(start).split("\n"), model);
      if (!records.hasSense && GLPK_HEADER.test(source)) model.warn("sense", NO_SENSE, 1);
      return records.finish();
    }
    if (heading) {
      section = heading;
      read = SECTIONS.get(section);
      const value = text.slice(heading.length).trim();
      if (heading === "NAME") model.name = value;
      else if (value !== "") read?.(records, [value]);
      continue;
    }
    if (NOT_LINEAR.has(section)) throw model.unsupported(`${NOT_LINEAR.get(section)} (section ${section})`);
    if (!read || (fields.length === 1 && line[0] === text[0] && !section.startsWith("OBJ"))) {
      const hint = didYouMean(text, HEADINGS);
      throw model.fault(`expected an MPS section such as ROWS or COLUMNS, got ${quote(text)}${hint}`);
    }
    read(records, fields);
  }
  throw model.fault("there is no ENDATA: the file may be cut short");
}

/** Notes may follow ENDATA. So may a second model, or the quadratic part of this one, as some programs write it. */
function checkTail(lines: readonly string[], model: ModelBuilder): void {
  const end = model.line;
  for (const line of lines) {
    const heading = /^[A-Z]+\b/.exec(line)?.[0] ?? "";
    model.line++;
    if (NOT_LINEAR.has(heading)) throw model.unsupported(`${NOT_LINEAR.get(heading)} (section ${heading})`);
    if (SECTIONS.has(heading)) model.warn("tail", `the section ${heading} stands after ENDATA, and is left out`);
  }
  model.line = end;
}

/** Some files indent headings and some do not indent records, so a heading is recognised by standing alone. */
function headingOf(line: string, fields: string[], amongRecords: boolean): string | undefined {
  if (amongRecords && fields.length > 1 && /^\s/.test(line)) return undefined;
  const words = freeLayout(line);
  const word = words[0].toUpperCase();
  if (words.length === 1) return HEADINGS.includes(word) ? word : undefined;
  return HEADINGS_WITH_VALUE.includes(word) && !(amongRecords && word === "NAME") ? word : undefined;
}
