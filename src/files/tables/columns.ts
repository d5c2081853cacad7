/** What the header of a table of updates means for a model. */
import type { Catalog } from "../../model/catalog.js";
import { InputError } from "../../model/errors.js";
import type { Model } from "../../model/model.js";
import { didYouMean } from "../../model/suggest.js";
import { quote } from "../file-error.js";

export type Part = "variables" | "constraints";
export type Key = "cost" | "min" | "max" | "penalty";

/** Where a column's numbers go. The right-hand side of an equality is both of its bounds. */
export interface Target {
  part: Part;
  name: string;
  keys: Key[];
  /** From the table's unit to the model's. */
  scale?(value: number): number;
}

const PARTS_BY_ATTRIBUTE = new Map<string, Part[]>([
  ["cost", ["variables"]],
  ["min", ["variables", "constraints"]],
  ["max", ["variables", "constraints"]],
  ["rhs", ["constraints"]],
  ["penalty", ["constraints"]],
]);
const ATTRIBUTES = [...PARTS_BY_ATTRIBUTE.keys()];
const NAME_FORMS = "NAME.cost, NAME.min, NAME.max, NAME.rhs or NAME.penalty";
const COLUMN_HINT = 'say what it sets with --column "HEADING=NAME.cost"';
export const FORMS = `columns are t, ${NAME_FORMS}; or time, name and value. Under another heading, ${COLUMN_HINT}`;

/** Adds the way out to the refusal of a heading that names nothing, unless it seems to be merely misspelt. */
export function withColumnHint(error: unknown): unknown {
  if (!(error instanceof InputError) || error.code === "ambiguous" || error.reason.endsWith("?")) return error;
  return new InputError(error.code, `${error.reason}; or ${COLUMN_HINT}`);
}

export function isTime(heading: string): boolean {
  return /^(t|time|date|(date|time)[ _]?(time|stamp))([ _]?[([]?(utc|ms)[)\]]?)?$/i.test(heading);
}

/** What pandas calls an index that was saved, or read back, as a column. */
export function isIndex(heading: string): boolean {
  return /^(index|level_\d|Unnamed: \d+(\.\d+)?)$/.test(heading);
}

export function isAttribute(cell: string): boolean {
  return PARTS_BY_ATTRIBUTE.has(cell.toLowerCase());
}

/** Whether a cell has the form of a column's heading, whatever name it holds. */
export function looksLikeHeading(cell: string): boolean {
  return /.\.(cost|min|max|rhs|penalty)$/is.test(cell);
}

/** Whether a heading cannot be meant for a number of the model: a time, an index, or words over notes. */
export function isRemark(heading: string, model: Model): boolean {
  if (isTime(heading) || isIndex(heading)) return true;
  return !heading.includes(".") && guessHeading(heading, -1, model) === "";
}

export function namesTarget(heading: string, model: Model): boolean {
  try {
    return looksLikeHeading(heading) && Boolean(targetOf(heading, model));
  } catch (error) {
    return error instanceof InputError && error.code === "ambiguous";
  }
}

/** Throws an `InputError` if the heading names nothing, or two things. */
export function targetOf(heading: string, model: Model): Target {
  const dot = heading.lastIndexOf(".");
  const attribute = heading.slice(dot + 1).toLowerCase();
  const parts = dot > 0 ? PARTS_BY_ATTRIBUTE.get(attribute) : undefined;
  if (!parts) throw new InputError("unknown-key", `expected ${NAME_FORMS}${guessHeading(heading, dot, model)}`);

  const written = heading.slice(0, dot);
  const [, prefix, rest] = /^(variables|constraints)\.(.+)$/s.exec(written) ?? [];
  const find = (among: Part[], name: string, loosely: boolean) =>
    among.flatMap((part) => lookUp(model[part], name, loosely).map((found) => ({ part, name: found })));
  const matches = (loosely: boolean) => {
    const prefixed = parts.includes(prefix as Part) ? find([prefix as Part], rest, loosely) : [];
    return prefixed.length > 0 ? prefixed : find(parts, written, loosely);
  };
  const exact = matches(false);
  const [found, other] = exact.length > 0 ? exact : matches(true);
  if (!found)
    throw unknown(
      rest ?? written,
      parts.filter((part) => part === (prefix ?? part)),
      model,
    );
  if (other) {
    const choices = `${quote(`variables.${heading}`)} or ${quote(`constraints.${heading}`)}`;
    throw new InputError("ambiguous", `${quote(written)} is both a variable and a constraint; write ${choices}`);
  }
  return { ...found, keys: attribute === "rhs" ? sidesOf(found.name, model.constraints) : [attribute as Key] };
}

/** The name itself, or else the only one that differs from it just in case or in how its accents are stored. */
function lookUp(catalog: Catalog, name: string, loosely: boolean): string[] {
  if (!loosely) return catalog.slotOf(name) >= 0 ? [name] : [];
  const fold = (text: string) => text.normalize().toUpperCase();
  const wanted = fold(name);
  const alike = catalog.names.filter((known) => fold(known) === wanted);
  return alike.length === 1 ? alike : [];
}

function sidesOf(name: string, constraints: Catalog): Key[] {
  const slot = constraints.slotOf(name);
  const [min, max] = [constraints.min[slot], constraints.max[slot]];
  if (min === max) return ["min", "max"];
  if (Number.isFinite(min) !== Number.isFinite(max)) return [Number.isFinite(min) ? "min" : "max"];
  const choices = `${quote(`${name}.min`)} or ${quote(`${name}.max`)}`;
  throw new InputError(
    "ambiguous",
    `${quote(name)} has ${Number.isFinite(min) ? "two bounds" : "no bound"}; write ${choices}`,
  );
}

function unknown(name: string, parts: Part[], model: Model): InputError {
  const elsewhere = (["variables", "constraints"] as const).find((part) => model[part].slotOf(name) >= 0);
  if (elsewhere) {
    const has =
      elsewhere === "variables"
        ? "a variable, which has cost, min and max"
        : "a constraint, which has min, max, rhs and penalty";
    return new InputError("unknown-name", `${quote(name)} is ${has}`);
  }
  const nouns = parts.map((part) => part.slice(0, -1)).join(" or ") || "such name as";
  const hint = didYouMean(
    name,
    parts.flatMap((part) => model[part].names),
  );
  return new InputError("unknown-name", `there is no ${nouns} ${quote(name)}${hint}`);
}

function guessHeading(heading: string, dot: number, model: Model): string {
  const names = [heading, heading.slice(0, Math.max(dot, 0)), heading.replace(/[\s_-][^\s_-]*$/, "")];
  const name = names.find((text) => model.variables.slotOf(text) >= 0 || model.constraints.slotOf(text) >= 0);
  if (name === undefined) return "";
  const headings = ATTRIBUTES.map((attribute) => `${name}.${attribute}`);
  return name === heading ? `; add one to ${quote(name)}` : didYouMean(heading, headings);
}
