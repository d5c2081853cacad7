import { quote } from "../file-error.js";
import type { Column, ModelBuilder } from "../lp-and-mps/model-builder.js";
import { isFromGurobi, type Origin } from "./origin.js";

/**
 * Some programs let two variables have one name, and write both under it. That shows where the name stands twice in a
 * sum or a list, since they write each variable once. A person may repeat a name on purpose.
 */
export class SharedNames {
  private readonly isPossible: boolean;
  /** Gurobi never repeats a variable, so its files are refused. */
  private readonly isCertain: boolean;
  private readonly listed = { bounds: new Set<Column>(), integers: new Set<Column>() };

  constructor(
    private readonly model: ModelBuilder,
    origin: Origin,
  ) {
    this.isPossible = origin === "any-name" || origin === "named";
    this.isCertain = isFromGurobi(model.comments);
  }

  checkSum(columns: readonly Column[], place: string): void {
    if (!this.isPossible) return;
    const seen = new Set<Column>();
    for (const column of columns) {
      if (seen.has(column)) this.report(column, `in ${place}`);
      seen.add(column);
    }
  }

  checkListed(column: Column, list: "bounds" | "integers"): void {
    if (!this.isPossible) return;
    if (this.listed[list].has(column)) this.report(column, `among the ${list}`);
    this.listed[list].add(column);
  }

  private report({ name }: Column, place: string): void {
    const twice = `${quote(name)} stands twice ${place}`;
    const remedy = "give each its own name, or save the model as MPS";
    if (this.isCertain)
      throw this.model.fault(`${twice}, so two variables have that name; ${remedy}`, "duplicate-name");
    this.model.warn("shared", `${twice}, and is read as one variable; if it is two, ${remedy}`);
  }
}
