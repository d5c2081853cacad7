import type { Interval } from "../../model/messages.js";
import type { Kind } from "../../model/model-data.js";
import type { ArrayResult } from "../../wire/result-binary.js";
import { entryIn, valueIn } from "./vector.js";

/** A whole result, read by name. */
export class Answer {
  constructor(
    readonly result: ArrayResult,
    /** In seconds, on the page's clock. */
    readonly receivedAt: number,
  ) {}

  /** What is plotted: a variable's value, or a constraint's price. */
  vector(kind: Kind): { names: readonly string[]; values: Float64Array | undefined } {
    const { x, duals, variableNames, constraintNames } = this.result;
    return kind === "variables" ? { names: variableNames, values: x } : { names: constraintNames, values: duals };
  }

  entry(kind: Kind, name: string): number | undefined {
    const { names, values } = this.vector(kind);
    return entryIn(values, names, name);
  }

  reducedCost(variable: string): number | undefined {
    return entryIn(this.result.reducedCosts, this.result.variableNames, variable);
  }

  /** The range of a variable's cost, or of a constraint's bound. */
  range(kind: Kind, name: string): Interval | undefined {
    return valueIn(this.result.ranges?.[kind === "variables" ? "costs" : "bounds"], name);
  }

  /** By how much constraints are missed: soft ones by the point, or any by the nearest point of an infeasible model. */
  get violations(): Record<string, number> {
    return this.result.violations ?? this.result.shortfall?.violations ?? {};
  }
}
