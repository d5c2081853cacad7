import type { ModelMessage } from "../../model/messages.js";
import { type Dialect, type FlatColumn, FlatModel, type FlatRow, NO_BOUND_TEXT } from "../lp-and-mps/flat-model.js";
import { nameEnd } from "./characters.js";
import { RESERVED } from "./keywords.js";

const LINE_WIDTH = 100;
const NOT_PORTABLE = /[^\p{L}\p{Nd}_.,(){}#$%&@~!?|']/gu;
const NOT_PLAIN = /[^\p{L}\p{Nd}_.#$%&@~?']/gu;

/** The part of the format that readers have in common, which has no ranged rows. */
const DIALECT: Dialect = {
  replaceForbidden: (name) => name.replace(isOneToken(name) ? NOT_PORTABLE : NOT_PLAIN, "_"),
  // HiGHS reads a number from the start of "inflow" or "nano".
  needsPrefix: (name) => /^([\p{N}.$#]|e\d|inf|nan|free$)/iu.test(name) || RESERVED.has(name.toLowerCase()),
  holdsRange: () => false,
};

/** The lines of a CPLEX LP file. */
export function* writeLp(model: ModelMessage): Generator<string> {
  const flat = new FlatModel(model, DIALECT);
  const { columns, rows } = flat;
  if (flat.name) yield `\\Problem name: ${flat.name}`;
  for (const note of flat.notes) yield `\\ ${note}`;

  yield model.sense === "max" ? "Maximize" : "Minimize";
  // Variables that cost nothing are listed too: that keeps their order, and keeps those that are in no constraint.
  const costs = columns.map((column) => term(column.cost, column.name));
  yield* wrap(flat.rowNames.unused("objective"), model.offset ? [...costs, term(model.offset)] : costs);

  yield "Subject To";
  for (const row of rows) {
    const terms = row.terms.map(([column, value]) => term(value, column.name));
    yield* wrap(row.name, [...(terms.length > 0 ? terms : [term(0, columns[0]?.name)]), comparison(row)]);
  }

  const isBinary = ({ integer, min, max }: FlatColumn) => integer && min === 0 && max === 1;
  const others = columns.filter((column) => !isBinary(column));
  const nameOf = ({ name }: FlatColumn) => name;
  yield* section("Bounds", others.filter(({ min, max }) => min !== 0 || max !== Infinity).map(bounds));
  yield* section("Generals", others.filter(({ integer }) => integer).map(nameOf));
  yield* section("Binaries", columns.filter(isBinary).map(nameOf));
  yield "End";
}

function* section(heading: string, statements: string[]): Generator<string> {
  if (statements.length > 0) yield heading;
  for (const statement of statements) yield ` ${statement}`;
}

/** Outside an index, as in `a,b` or `(a`, punctuation would leave a reader in doubt. */
function isOneToken(name: string): boolean {
  const portable = name.replace(NOT_PORTABLE, "_");
  return !/^[({]/.test(name) && nameEnd(`${portable}\n`, 0) === portable.length;
}

function term(value: number, name?: string): string {
  const size = Math.abs(value);
  return `${value < 0 ? "-" : "+"} ${name === undefined ? size : size === 1 ? name : `${size} ${name}`}`;
}

function comparison({ min, max }: FlatRow): string {
  if (min === max) return `= ${min}`;
  return max !== Infinity ? `<= ${max}` : `>= ${min === -Infinity ? `-${NO_BOUND_TEXT}` : min}`;
}

function bounds({ name, min, max }: FlatColumn): string {
  if (min === max) return `${name} = ${min}`;
  if (max === Infinity) return min === -Infinity ? `${name} free` : `${name} >= ${min}`;
  return `${min === -Infinity ? "-inf" : min} <= ${name} <= ${max}`;
}

function* wrap(label: string, pieces: string[]): Generator<string> {
  let line = ` ${label}:`;
  for (const [k, piece] of pieces.entries()) {
    if (k > 0 && line.length + piece.length >= LINE_WIDTH) {
      yield line;
      line = "  ";
    }
    line += ` ${k === 0 ? piece.replace(/^\+ /, "") : piece}`;
  }
  yield line;
}
