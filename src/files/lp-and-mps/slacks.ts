/**
 * MPS and LP have no soft constraints. Each is written as a hard one with a slack variable for each of its bounds, and
 * a comment from which lptrack restores the penalty: `* lptrack slack "wood_over"`.
 */
import type { ConstraintSpec, ModelMessage, VariableSpec } from "../../model/messages.js";
import { parseName } from "./stand-ins.js";

const NOTE = /^. lptrack slack (".*")\s*$/s;

/** The slacks that a constraint needs: one takes up what is over its `max`, and one what is under its `min`. */
function slacksOf({ min, max }: ConstraintSpec): { suffix: string; coefficient: number }[] {
  return [
    ...(Number.isFinite(max) ? [{ suffix: "_over", coefficient: -1 }] : []),
    ...(Number.isFinite(min) ? [{ suffix: "_under", coefficient: 1 }] : []),
  ];
}

/** The same problem with no `penalty`, and the text of its comments. */
export function withSlacks(model: ModelMessage): { model: ModelMessage; notes: string[] } {
  const rows = Object.entries(model.constraints ?? {});
  if (!rows.some(([, { penalty }]) => penalty)) return { model, notes: [] };
  const variables = new Map(Object.entries(model.variables ?? {}));
  const notes: string[] = [];
  const hardRows = rows.map(([name, { penalty, ...row }]) => {
    for (const { suffix, coefficient } of penalty ? slacksOf(row) : []) {
      let slack = name + suffix;
      while (variables.has(slack)) slack += "_";
      variables.set(slack, { cost: (model.sense === "max" ? -1 : 1) * (penalty as number) });
      row.terms = { ...row.terms, [slack]: coefficient };
      notes.push(`lptrack slack ${JSON.stringify(slack)}`);
    }
    return [name, row];
  });
  return {
    model: { ...model, variables: Object.fromEntries(variables), constraints: Object.fromEntries(hardRows) },
    notes,
  };
}

/** Turns the slacks that comments name back into penalties. Those that have been edited since stay variables. */
export function restorePenalties(model: ModelMessage, comments: readonly string[]): void {
  const { variables = {}, constraints = {} } = model;
  const named = comments.flatMap((comment) => parseName(NOTE.exec(comment)?.[1]) ?? []);
  if (named.length === 0) return;
  const uses = new Map(named.map((slack) => [slack, 0]));
  const rows = Object.values(constraints).map((row) => {
    const slacks = Object.keys(row.terms ?? {}).filter((name) => uses.has(name));
    for (const slack of slacks) uses.set(slack, (uses.get(slack) ?? 0) + 1);
    return { row, slacks };
  });
  const penaltyOf = ({ cost = 0, min, max, integer }: VariableSpec) =>
    min === undefined && max === undefined && !integer ? (model.sense === "max" ? -cost : cost) : 0;
  for (const { row, slacks } of rows) {
    const { terms = {} } = row;
    const needed = slacksOf(row);
    const penalty = slacks.length > 0 ? penaltyOf(variables[slacks[0]]) : 0;
    const isAsWritten =
      slacks.length === needed.length &&
      needed.every(({ coefficient }) => slacks.some((slack) => terms[slack] === coefficient)) &&
      slacks.every((slack) => uses.get(slack) === 1 && penaltyOf(variables[slack]) === penalty);
    if (!isAsWritten || penalty <= 0) continue;
    row.penalty = penalty;
    for (const slack of slacks) {
      delete terms[slack];
      delete variables[slack];
    }
  }
}
