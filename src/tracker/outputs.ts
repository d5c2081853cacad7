import type { Field } from "../model/messages.js";
import type { Model } from "../model/model.js";
import type { Positions, SolveOptions } from "../solver/options.js";
import { type Choice, ChosenNames, patternText } from "../wire/name-choice.js";

/** A range costs about one step, and a slice has time for about this many. */
const RANGES_A_SLICE = 100;

/** What a solver is to compute for each result. */
export interface Outputs {
  fields: readonly Field[];
  /** The names that need `ranges`, as patterns. A list that is left out stands for all names. */
  ranged?: { variables?: string; constraints?: string };
}

export function outputsFor(fields: readonly Field[], { variables, constraints }: Choice): Outputs {
  if (!fields.includes("ranges")) return { fields };
  const ranged = {
    variables: variables === undefined ? undefined : patternText(variables),
    constraints: constraints === undefined ? undefined : patternText(constraints),
  };
  return { fields, ranged };
}

/** The outputs that satisfy each of several readers. */
export function combineOutputs(readers: readonly Outputs[]): Outputs {
  const fields = [...new Set(readers.flatMap((reader) => reader.fields))];
  const union = (kind: "variables" | "constraints"): string | undefined => {
    const texts = readers.filter((reader) => reader.fields.includes("ranges")).map(({ ranged }) => ranged?.[kind]);
    return texts.includes(undefined) ? undefined : [...new Set(texts)].join(",");
  };
  return outputsFor(fields, { variables: union("variables"), constraints: union("constraints") });
}

/** Whether `outputs` asks for anything that `before` did not. */
export function asksForMore(outputs: Outputs, before: Outputs): boolean {
  const { fields, ranged } = outputs;
  if (fields.some((field) => !before.fields.includes(field))) return true;
  return fields.includes("ranges") && JSON.stringify(ranged) !== JSON.stringify(before.ranged);
}

/** Turns outputs into the options of `solve`, for a model whose names may change. */
export class OutputOptions {
  private readonly duals: boolean;
  private readonly variables: ChosenNames | undefined;
  private readonly constraints: ChosenNames | undefined;

  constructor(readonly outputs: Outputs) {
    const { variables, constraints } = outputs.ranged ?? {};
    this.duals = outputs.fields.includes("duals");
    this.variables = variables === undefined ? undefined : new ChosenNames(variables);
    this.constraints = constraints === undefined ? undefined : new ChosenNames(constraints);
  }

  forSolve(model: Model, budgetMs: number, isSlice: boolean): SolveOptions {
    const { fields, ranged } = this.outputs;
    return {
      budgetMs,
      fields,
      duals: this.duals,
      isSlice,
      rangesOf: ranged && this.rangedPositions(model),
    };
  }

  /** Ranges cost about one step a name, and cannot be paused. */
  fitsSlice(model: Model): boolean {
    if (!this.outputs.fields.includes("ranges")) return true;
    const { variables, constraints } = this.rangedPositions(model);
    const count = (variables?.length ?? model.variables.count) + (constraints?.length ?? model.constraints.count);
    return count <= RANGES_A_SLICE;
  }

  private rangedPositions({ variables, constraints }: Model): Positions {
    return {
      variables: this.variables?.follow(variables.names).positions,
      constraints: this.constraints?.follow(constraints.names).positions,
    };
  }
}
