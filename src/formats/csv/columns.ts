/** What the header of a table of updates means for a model. */
import type { Catalog } from "../../model/catalog.js";
import { InputError } from "../../model/errors.js";
import type { Model } from "../../model/model.js";
import { didYouMean } from "../../model/suggest.js";
import { quote } from "../file-error.js";

export type Part = "variables" | "constraints";
export type Key = "cost" | "min" | "max";

/** Where a column's numbers go. The right-hand side of an equality is both of its bounds. */
export interface Target {
  part: Part;
  name: string;
  keys: Key[];
}

const PARTS_BY_ATTRIBUTE = new Map<string, Part[]>([
  ["cost", ["variables"]],
  ["min", ["variables", "constraints"]],
  ["max", ["variables", "constraints"]],
  ["rhs", ["constraints"]],
]);
const ATTRIBUTES = [...PARTS_BY_ATTRIBUTE.keys()];
const FORMS = "columns are t, NAME.cost, NAME.min, NAME.max and NAME.rhs";

export function isTime(heading: string): boolean {
  return /^(t|time|timestamp|date|datetime)$/i.test(heading);
}

/** Whether a cell has the form of a column's heading, whatever name it holds. */
export function looksLikeHeading(cell: string): boolean {
  return /.\.(cost|min|max|rhs)$/is.test(cell);
}

/** Whether a heading is so unlike any that it must stand over notes. */
export function isRemark(heading: string, model: Model): boolean {
  return !heading.includes(".") && !isTime(heading) && guessHeading(heading, -1, model) === "";
}

export function unknownHeading(heading: string, hint = ""): InputError {
  return refusal(heading, "unknown-key", `${FORMS}${hint}`);
}

/** Throws an `InputError` if the heading names nothing, or two things. */
export function targetOf(heading: string, model: Model): Target {
  const dot = heading.lastIndexOf(".");
  const attribute = heading.slice(dot + 1).toLowerCase();
  const parts = dot > 0 ? PARTS_BY_ATTRIBUTE.get(attribute) : undefined;
  if (!parts) throw unknownHeading(heading, guessHeading(heading, dot, model));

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
      heading,
      rest ?? written,
      parts.filter((part) => part === (prefix ?? part)),
      model,
    );
  if (other) {
    const choices = `${quote(`variables.${heading}`)} or ${quote(`constraints.${heading}`)}`;
    throw refusal(heading, "ambiguous", `${quote(written)} is both a variable and a constraint; write ${choices}`);
  }
  return { ...found, keys: attribute === "rhs" ? sidesOf(heading, found.name, model.constraints) : [attribute as Key] };
}

/** The name itself, or else the only one that differs from it just in case or in how its accents are stored. */
function lookUp(catalog: Catalog, name: string, loosely: boolean): string[] {
  if (!loosely) return catalog.slotOf(name) >= 0 ? [name] : [];
  const fold = (text: string) => text.normalize().toUpperCase();
  const wanted = fold(name);
  const alike = catalog.names.filter((known) => fold(known) === wanted);
  return alike.length === 1 ? alike : [];
}

function sidesOf(heading: string, name: string, constraints: Catalog): Key[] {
  const slot = constraints.slotOf(name);
  const [min, max] = [constraints.min[slot], constraints.max[slot]];
  if (min === max) return ["min", "max"];
  if (Number.isFinite(min) !== Number.isFinite(max)) return [Number.isFinite(min) ? "min" : "max"];
  const choices = `${quote(`${name}.min`)} or ${quote(`${name}.max`)}`;
  throw refusal(
    heading,
    "ambiguous",
    `${quote(name)} has ${Number.isFinite(min) ? "two bounds" : "no bound"}; write ${choices}`,
  );
}

function unknown(heading: string, name: string, parts: Part[], model: Model): InputError {
  const elsewhere = (["variables", "constraints"] as const).find((part) => model[part].slotOf(name) >= 0);
  if (elsewhere) {
    const has =
      elsewhere === "variables"
        ? "a variable, which has cost, min and max"
        : "a constraint, which has min, max and rhs";
    return refusal(heading, "unknown-name", `${quote(name)} is ${has}`);
  }
  const nouns = parts.map((part) => part.slice(0, -1)).join(" or ") || "such name as";
  const hint = didYouMean(
    name,
    parts.flatMap((part) => model[part].names),
  );
  return refusal(heading, "unknown-name", `there is no ${nouns} ${quote(name)}${hint}`);
}

function guessHeading(heading: string, dot: number, model: Model): string {
  const names = [heading, heading.slice(0, Math.max(dot, 0)), heading.replace(/[\s_-][^\s_-]*$/, "")];
  const name = names.find((text) => model.variables.slotOf(text) >= 0 || model.constraints.slotOf(text) >= 0);
  if (name === undefined) return "";
  const headings = ATTRIBUTES.map((attribute) => `${name}.${attribute}`);
  return name === heading ? `; add one to ${quote(name)}` : didYouMean(heading, headings);
}

function refusal(heading: string, code: string, reason: string): InputError {
  return new InputError(code, `column ${quote(heading)}: ${reason}`);
}
