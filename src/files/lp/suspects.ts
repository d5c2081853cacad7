/**
 * The format declares no variables, so a unit, an undefined parameter or a slip of the keys reads as one.
 * This finds them by how they are used. A variable with a line under Bounds is taken as declared.
 */

import type { ConstraintSpec } from "../../model/messages.js";
import { quote } from "../file-error.js";
import type { Column, ModelBuilder } from "../lp-and-mps/model-builder.js";
import type { Exponent, Expression } from "./expressions.js";
import { mayBeTyped, type Origin } from "./origin.js";

/** One side of a constraint that has variables on its right. */
export interface Side {
  expression: Expression;
  isRight: boolean;
  isEquation: boolean;
  line: number;
}

const NUMERAL = /^(\p{N}|\p{Sc}[\d.]+$|\.|#N$|#[A-Z]+$)/u;
const NO_VALUE = /^(none|null|nil|na|undefined|missing|true|false|np\..*)$/i;
const CALL = /^(abs|sqrt|exp|log|ln|sin|cos|min|max|sum|pow|round)\((.*)\)$|^.+\((.*[+*].*)\)$/i;
/** Like `x(1+0.05)`, where the brackets hold what is no index. */
const PRODUCT = /^([^(]+)\([\d-]*[.+*/][-\d.+*/]+\)$/;
const DECLARE = "if it is a variable, give it a line under Bounds";

export function checkSuspects(
  model: ModelBuilder,
  rows: readonly { spec: ConstraintSpec }[],
  sides: readonly Side[],
  origin: Origin,
): void {
  checkSides(model, sides);
  if (!mayBeTyped(origin)) return;
  const lone = new Map<string, number>();
  let byFoldedName: Map<string, Column> | undefined;
  for (const [name, column] of model.columns) {
    if (isDeclared(column)) continue;
    const { line } = column;
    if (NUMERAL.test(name)) throw model.fault(`${quote(name)} is neither a number nor a name`, "bad-value", line);
    if (isCall(name, model)) {
      throw model.fault(
        `${quote(name)} is not linear; if it is a name, give it a line under Bounds`,
        "not-linear",
        line,
      );
    }
    const factor = name.endsWith(")") ? PRODUCT.exec(name)?.[1] : undefined;
    if (factor !== undefined && model.columns.has(factor)) {
      model.warn("product", `${quote(name)} is read as a variable of its own; to multiply, write * before the (`, line);
      continue;
    }
    if (column.uses !== 1) continue;
    byFoldedName ??= mostUsedByFoldedName(model);
    const like = byFoldedName.get(fold(name));
    if (like && like !== column) {
      model.warn("alike", `${quote(name)} and ${quote(like.name)} are read as two variables`, line);
    } else if (column.cost !== 0) {
      model.warn("objective", `${quote(name)} is in the objective, but in no constraint and has no bounds`, line);
    } else lone.set(name, line);
  }
  if (lone.size > 0) warnOfIdleRows(model, rows, lone);
}

export function checkExponents(model: ModelBuilder, exponents: readonly Exponent[]): void {
  for (const { text, name, line } of exponents) {
    if (!model.columns.has(name)) continue;
    model.warn("exponent", `${quote(text)} is read as a number; for the variable, put a space before ${name}`, line);
  }
}

/** In `x - capacity <= 0`, a `capacity` that is in no other row, is unbounded and costs nothing lifts the limit. */
function warnOfIdleRows(
  model: ModelBuilder,
  rows: readonly { spec: ConstraintSpec }[],
  lone: Map<string, number>,
): void {
  for (const { terms = {}, min, max } of rows.map(({ spec }) => spec)) {
    const names = Object.keys(terms);
    const lifts = (name: string) => lone.has(name) && (terms[name] > 0 ? max : min) === undefined;
    const name = names.length > 1 ? names.find(lifts) : undefined;
    if (name === undefined) continue;
    model.warn(
      "idle",
      `${quote(name)} is a variable that stands nowhere else, so this row limits nothing`,
      lone.get(name),
    );
  }
}

/** Refuses a side whose variables stand nowhere else and look like units or parameters, and warns of other such sides. */
function checkSides(model: ModelBuilder, sides: readonly Side[]): void {
  const usesOnSides = new Map<Column, number>();
  for (const { expression, isRight } of sides) {
    if (!isRight && expression.columns.length > 1) continue;
    for (const column of expression.columns) usesOnSides.set(column, (usesOnSides.get(column) ?? 0) + 1);
  }
  const isStray = (column: Column) => usesOnSides.get(column) === column.uses && !isDeclared(column);
  const unlikeUnits = new Set(
    sides.flatMap(({ expression }) =>
      expression.isAllNumbered && expression.columns.every(isStray) ? [] : expression.columns,
    ),
  );
  for (const { expression, isRight, isEquation, line } of sides) {
    const stray = expression.columns.find(isStray);
    if (!stray) continue;
    const name = quote(stray.name);
    if (!unlikeUnits.has(stray)) {
      throw model.fault(`${name} looks like a unit: write the number alone; ${DECLARE}`, "unknown-name", line);
    }
    const isAlone = isRight && stray.uses === 1 && expression.columns.length === 1 && !isEquation;
    if (NO_VALUE.test(stray.name) || isAlone) {
      throw model.fault(`${name} has no value: write a number here; ${DECLARE}`, "unknown-name", line);
    }
    if (isRight) model.warn("stray", `${name} stands only on right-hand sides, and is read as a variable`, line);
  }
}

function isDeclared({ min, max }: Column): boolean {
  return min !== undefined || max !== undefined;
}

/** Like `abs(x)` or `price(x+y)`, where `x` is a variable. */
function isCall(name: string, model: ModelBuilder): boolean {
  const call = name.endsWith(")") && name.length < 256 ? CALL.exec(name) : null;
  return call !== null && (call[2] ?? call[3]).split(/[-+*/,]\d*/).some((part) => model.columns.has(part));
}

function fold(name: string): string {
  return name.normalize("NFKC").toLowerCase();
}

function mostUsedByFoldedName(model: ModelBuilder): Map<string, Column> {
  const columns = new Map<string, Column>();
  for (const column of model.columns.values()) {
    const key = fold(column.name);
    if (column.uses > (columns.get(key)?.uses ?? -1)) columns.set(key, column);
  }
  return columns;
}
