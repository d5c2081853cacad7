import type { ModelMessage } from "../../model/messages.js";
import { didYouMean } from "../../model/suggest.js";
import { parseNumber } from "../../wire/parse-number.js";
import { quote } from "../file-error.js";
import { type Column, type ModelBuilder, widenToInfinity } from "../lp-and-mps/model-builder.js";
import { Entries, type EntryList } from "./entries.js";

interface DeclaredRow extends EntryList {
  type: string;
  RHS: number | undefined;
  RANGES: number | undefined;
  /** The last line that spoke of its bounds. */
  line: number;
}

/** Its integers, unlike those of other programs, have no upper bound unless one is written. */
const LP_SOLVE = /^\*<meta creator='lp_solve/;
const BOUNDS_WITH_VALUE = ["LO", "UP", "FX", "LI", "UI"];
const BOUNDS_WITHOUT_VALUE = ["FR", "MI", "PL", "BV"];

/** The meaning of each kind of record in an MPS file, whatever its layout. */
export class MpsRecords {
  private readonly rows = new Map<string, DeclaredRow>();
  private readonly coefficients = new Entries();
  private objective: string | undefined;
  /** Whether the file has said to minimise or to maximise. */
  hasSense = false;
  private insideIntegerMarkers = false;
  /** The column of the last entry, and whether it had entries before another column's. */
  private column: Column | undefined;
  private columnName = "";
  private columnIsSplit = false;
  /** Columns whose default bounds are not the usual ones, each with the line to name in a warning. */
  private readonly markedIntegers = new Map<Column, number>();
  private readonly negativeUppers = new Map<Column, number>();
  /** By section, the name of the first vector. A file may offer several, and the first is the model's. */
  private readonly vectors = new Map<string, string>();

  constructor(private readonly model: ModelBuilder) {}

  get begun(): boolean {
    return this.rows.size > 0;
  }

  sense(fields: string[]): void {
    const word = fields.join(" ");
    if (!/^(max|min)(imi[sz]e|imum)?$/i.test(word)) throw this.model.fault(`expected MAX or MIN, got ${quote(word)}`);
    this.hasSense = true;
    this.model.sense = /^max/i.test(word) ? "max" : "min";
  }

  objectiveName(fields: string[]): void {
    this.objective = fields.join(" ");
  }

  row(allFields: string[]): void {
    const { model } = this;
    const fields = allFields[2]?.startsWith("$") ? allFields.slice(0, 2) : allFields;
    const [letter, name] = fields;
    const type = letter.toUpperCase();
    if (type === "N" && fields.length === 6) throw model.unsupported("multiple objectives");
    if (fields.length !== 2) throw this.misshapen("a row's type and its name", fields);
    if (!/^[NLGE]$/.test(type)) throw model.fault(`a row's type is N, L, G or E, not ${quote(letter)}`);
    if (this.rows.has(name)) throw model.fault(`there is already a row ${quote(name)}`, "duplicate-name");
    this.rows.set(name, { type, last: -1, count: 0, RHS: undefined, RANGES: undefined, line: model.line });
    if (type !== "N") return;
    this.objective ??= name;
    if (name !== this.objective) {
      model.warn("free row", `the N row ${quote(name)} is left out: the objective is ${quote(this.objective)}`);
    }
  }

  entries(allFields: string[]): void {
    const { model } = this;
    const last = allFields.length - 1;
    if (last > 0 && isMarker(allFields[last - 1]) && !this.rows.has(allFields[last - 1])) {
      this.marker(allFields[last]);
      return;
    }
    const fields = this.withoutComment(allFields);
    if (fields.length !== 3 && fields.length !== 5) {
      throw this.misshapen("a column, then one or two pairs of a row and a number", fields);
    }
    if (!this.column || this.columnName !== fields[0]) {
      this.columnName = fields[0];
      this.column = model.column(fields[0]);
      this.columnIsSplit = this.column.uses > 0;
    }
    const { column } = this;
    if (this.insideIntegerMarkers) {
      column.isInteger = true;
      this.markedIntegers.set(column, model.line);
    }
    for (let at = 1; at < fields.length; at += 2) {
      const row = this.rowNamed(fields[at]);
      if (this.coefficients.has(row, column, this.columnIsSplit)) {
        throw model.fault(
          `${quote(column.name)} already has a coefficient in row ${quote(fields[at])}`,
          "duplicate-name",
        );
      }
      this.coefficients.add(row, column, this.number(fields[at + 1], "finite"));
    }
  }

  sides(section: "RHS" | "RANGES", allFields: string[]): void {
    const fields = this.withoutComment(allFields);
    if (fields.length < 2 || fields.length > 5) throw this.misshapen("one or two pairs of a row and a number", fields);
    const first = fields.length % 2;
    for (let at = first; at < fields.length; at += 2) {
      const row = this.rowNamed(fields[at]);
      const value = this.number(fields[at + 1], row.type === "N" ? "finite" : "any");
      if (first === 1 && !this.isFirstVector(section, fields[0])) continue;
      if ((row[section] ?? value) !== value) {
        throw this.model.fault(`row ${quote(fields[at])} already has another value in ${section}`, "duplicate-name");
      }
      row[section] = value;
      row.line = this.model.line;
    }
  }

  bound(allFields: string[]): void {
    const { model } = this;
    const comment = allFields.findIndex((field, at) => at > 2 && field[0] === "$");
    const fields = comment < 0 ? allFields : allFields.slice(0, comment);
    const type = fields[0].toUpperCase();
    if (type === "SC" || type === "SI") throw model.unsupported(`semi-continuous variables (bound type ${type})`);
    const valued = BOUNDS_WITH_VALUE.includes(type);
    if (!valued && !BOUNDS_WITHOUT_VALUE.includes(type)) {
      throw model.fault(`a bound's type is LO, UP, FX, FR, MI, PL, BV, LI or UI, not ${quote(fields[0])}`);
    }
    if (fields.length < (valued ? 3 : 2) || fields.length > 4) {
      throw this.misshapen(`a bound's type, its set, a column${valued ? " and a number" : ""}`, fields);
    }
    // The set's name may be missing, and a type that needs no value may still be given one.
    const endsInValue = valued || fields.length === 4 || this.hasNeedlessValue(fields);
    const nameAt = fields.length - (endsInValue ? 2 : 1);
    const value = endsInValue ? widenToInfinity(this.number(fields[nameAt + 1], "any")) : 0;
    const column = model.columns.get(fields[nameAt]);
    if (!column) throw this.unknown("column", fields[nameAt], model.columns.keys());
    if (nameAt === 1 || this.isFirstVector("BOUNDS", fields[1])) this.setBound(column, type, value);
  }

  finish(): ModelMessage {
    const { model } = this;
    if (!this.begun) throw model.fault("there are no ROWS");
    if (this.objective !== undefined) {
      const row = this.rowNamed(this.objective);
      const { columns, values } = this.coefficients.of(row);
      for (const [k, column] of columns.entries()) model.addCost(column, values[k]);
      model.offset = -(row.RHS ?? 0);
    }
    for (const [name, row] of this.rows) {
      if (row.type === "N" || name === this.objective) continue;
      const [min, max] = boundsOf(row);
      model.line = row.line;
      model.addConstraint(name, model.constraint(name, this.coefficients.of(row), min, max));
    }
    this.applyDefaultBounds();
    return model.finish();
  }

  private marker(kind: string): void {
    if (/SOS/i.test(kind)) throw this.model.unsupported("SOS constraints");
    if (!/INT(ORG|END)/i.test(kind)) throw this.model.fault(`expected 'INTORG' or 'INTEND', got ${quote(kind)}`);
    this.insideIntegerMarkers = /INTORG/i.test(kind);
  }

  private setBound(column: Column, type: string, value: number): void {
    const { model } = this;
    if (type === "BV" || type === "LI" || type === "UI") column.isInteger = true;
    if (type === "LO" || type === "LI" || type === "FX" || type === "BV") column.min = type === "BV" ? 0 : value;
    if (type === "UP" || type === "UI" || type === "FX" || type === "BV") column.max = type === "BV" ? 1 : value;
    if (type === "MI" || type === "FR") column.min = -Infinity;
    if (type === "PL" || type === "FR") column.max = Infinity;
    model.checkBounds(column.name, column.min, column.max);
    if ((column.max ?? 0) < 0) this.negativeUppers.set(column, model.line);
    else this.negativeUppers.delete(column);
  }

  private applyDefaultBounds(): void {
    const { model } = this;
    for (const [column, line] of this.negativeUppers) {
      if (column.min !== undefined) continue;
      column.min = -Infinity;
      const text = `${quote(column.name)} has a negative upper bound and no lower one, so it has no lower bound`;
      model.warn("negative", text, line);
    }
    if (model.comments.some((comment) => LP_SOLVE.test(comment))) return;
    for (const [column, line] of this.markedIntegers) {
      if (column.min !== undefined || column.max !== undefined) continue;
      column.max = 1;
      model.warn("binary", `the integer ${quote(column.name)} has no bounds, which in MPS means from 0 to 1`, line);
    }
  }

  private hasNeedlessValue([, name, last]: string[]): boolean {
    const { columns } = this.model;
    return last !== undefined && !columns.has(last) && columns.has(name) && !Number.isNaN(parseNumber(last));
  }

  private isFirstVector(section: string, name: string): boolean {
    const first = this.vectors.get(section) ?? name;
    this.vectors.set(section, first);
    if (name !== first)
      this.model.warn(section, `${section} set ${quote(name)} is left out: ${quote(first)} came first`);
    return name === first;
  }

  /** A dollar sign where a later row's name could stand begins a comment. */
  private withoutComment(fields: string[]): string[] {
    for (let at = 2; at < fields.length; at++) {
      if (fields[at][0] === "$" && !this.rows.has(fields[at])) return fields.slice(0, at);
    }
    return fields;
  }

  private rowNamed(name: string): DeclaredRow {
    const row = this.rows.get(name);
    if (!row) throw this.unknown("row", name, this.rows.keys());
    return row;
  }

  private number(text: string, range: "finite" | "any"): number {
    const value = parseNumber(text);
    if (range === "finite" ? Number.isFinite(value) : !Number.isNaN(value)) return value;
    const hint = /^[+-]?\d+,\d/.test(text) ? "; MPS needs a decimal point" : "";
    throw this.model.fault(
      `expected a ${range === "finite" ? "finite " : ""}number, got ${quote(text)}${hint}`,
      "bad-value",
    );
  }

  private unknown(noun: string, name: string, known: Iterable<string>): Error {
    return this.model.fault(`there is no ${noun} ${quote(name)}${didYouMean(name, known)}`, "unknown-name");
  }

  private misshapen(expected: string, fields: string[]): Error {
    return this.model.fault(`expected ${expected}, got ${quote(fields.join(" "))}`);
  }
}

function isMarker(field: string): boolean {
  return field.length >= 6 && field.length <= 8 && /^['"]?MARKER['"]?$/i.test(field);
}

/** A range reaches away from the right-hand side: down on an L row, up on a G row, and by its sign on an E row. */
function boundsOf({ type, RHS = 0, RANGES }: DeclaredRow): [number, number] {
  const side = widenToInfinity(RHS);
  const range = widenToInfinity(RANGES ?? (type === "E" ? 0 : Infinity));
  const width = Math.abs(range);
  if (type === "L" || (type === "E" && range < 0)) return [width === Infinity ? -Infinity : side - width, side];
  return [side, width === Infinity ? Infinity : side + width];
}
