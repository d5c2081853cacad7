import { NO_BOUND } from "../../model/checks.js";
import type { ModelMessage } from "../../model/messages.js";
import { type Dialect, type FlatColumn, FlatModel, type FlatRow, NO_BOUND_TEXT } from "../lp-and-mps/flat-model.js";
import { HEADINGS } from "./read.js";

const DIALECT: Dialect = {
  replaceForbidden: (name) => name.replace(/[^!-~\p{L}\p{N}]/gu, "_"),
  needsPrefix: (name) => /^([$*]|['"]?MARKER['"]?$|(MAX|MIN)$)/i.test(name) || HEADINGS.includes(name.toUpperCase()),
  holdsRange: (min, max) => min < max && max - min < NO_BOUND,
};

/** The lines of a free MPS file, set in the columns of a fixed one as far as names and digits allow. */
export function* writeMps(model: ModelMessage): Generator<string> {
  const flat = new FlatModel(model, DIALECT);
  const { columns, rowNames } = flat;
  const rows = flat.rows.map((row) => ({ ...row, ...sidesOf(row) }));
  const objective = rowNames.unused("COST");
  yield `NAME          ${flat.name}`.trimEnd();
  for (const note of flat.notes) yield `* ${note}`;
  if (model.sense === "max") yield* ["OBJSENSE", "    MAX"];

  yield* ["ROWS", ` N  ${objective}`];
  for (const { type, name } of rows) yield ` ${type}  ${name}`;

  yield "COLUMNS";
  const entries = new Map<FlatColumn, string[]>(columns.map((column) => [column, []]));
  for (const row of rows) {
    for (const [column, value] of row.terms) entries.get(column)?.push(record("", column.name, row.name, value));
  }
  let isMarked = false;
  for (const [{ name, cost, integer }, records] of entries) {
    if (integer !== isMarked) yield marker(integer);
    isMarked = integer;
    if (cost !== 0 || records.length === 0) yield record("", name, objective, cost);
    yield* records;
  }
  if (isMarked) yield marker(false);

  // No row can be named RHS or RANGES, and no column BOUNDS, so no reader takes these sets' names for theirs.
  yield "RHS";
  if (model.offset) yield record("", "RHS", objective, -model.offset);
  for (const { name, side } of rows) if (side !== 0) yield record("", "RHS", name, side);
  yield* section(
    "RANGES",
    rows.flatMap(({ name, range }) => (range === undefined ? [] : [record("", "RANGES", name, range)])),
  );
  yield* section("BOUNDS", columns.flatMap(boundRecords));
  yield "ENDATA";
}

function sidesOf({ min, max }: FlatRow): { type: string; side: number | string; range?: number } {
  if (min === max) return { type: "E", side: min };
  // A second N row would be dropped by most readers.
  if (min === -Infinity) return { type: "L", side: max === Infinity ? NO_BOUND_TEXT : max };
  if (max === Infinity) return { type: "G", side: min };
  // The reader adds the range to one bound to find the other, which can round. Start from the bound that loses less.
  const range = max - min;
  const loss = (found: number, bound: number) => (found === bound ? 0 : Math.abs((found - bound) / bound));
  return loss(min + range, max) <= loss(max - range, min)
    ? { type: "G", side: min, range }
    : { type: "L", side: max, range };
}

function boundRecords({ name, min, max, integer }: FlatColumn): string[] {
  const bound = (type: string, value: number | "" = "") => record(type, "BOUNDS", name, value);
  if (min === max) return [bound("FX", min)];
  if (min === -Infinity) return max === Infinity ? [bound("FR")] : [bound("MI"), bound("UP", max)];
  // With a negative upper bound, readers take a missing lower one for none, so even 0 is written.
  const lower = min !== 0 || max < 0 ? [bound("LO", min)] : [];
  // Readers disagree on the upper bound of an integer that is given none.
  return [...lower, ...(max !== Infinity ? [bound("UP", max)] : integer ? [bound("PL")] : [])];
}

function marker(opens: boolean): string {
  return `    MARKER    'MARKER'                 ${opens ? "'INTORG'" : "'INTEND'"}`;
}

function section(heading: string, records: string[]): string[] {
  return records.length > 0 ? [heading].concat(records) : [];
}

function record(type: string, first: string, second: string, value: number | string): string {
  return ` ${type.padEnd(2)} ${first.padEnd(8)}  ${second.padEnd(8)}  ${value}`.trimEnd();
}
