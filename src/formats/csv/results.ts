import { stringify } from "csv-stringify/sync";
import { InputError } from "../../model/errors.js";
import type { Field, NameSet } from "../../model/messages.js";
import type { NamedResult } from "../result-json.js";

const SUMMARY = ["seq", "t", "status", "objective", "bound", "steps", "solveMs", "latencyMs"];
const VECTORS = [
  { field: "x", names: "variableNames", suffix: "" },
  { field: "duals", names: "constraintNames", suffix: ".dual" },
  { field: "reducedCosts", names: "variableNames", suffix: ".reducedCost" },
] as const;

type Names = Pick<NamedResult, "variableNames" | "constraintNames">;

/** Results as rows of a table that is safe to open in a spreadsheet, with a column for each name that was ever seen. */
export class CsvEncoder {
  private readonly groups: ((typeof VECTORS)[number] & { columns: ColumnGroup })[];
  private readonly sets: ("conflict" | "active")[];
  private headerIsDue = true;
  private begun = false;

  constructor(fields: readonly Field[]) {
    const unfit = fields.find((field) => field === "path" || field === "image");
    if (unfit) throw new InputError("bad-value", `${unfit} does not fit in a table; use --format json`, "--fields");
    this.groups = VECTORS.filter(({ field }) => fields.includes(field)).map((vector) => ({
      ...vector,
      columns: new ColumnGroup(),
    }));
    this.sets = fields.includes("active") ? ["conflict", "active"] : ["conflict"];
  }

  /** Makes columns for names that will come. One that comes unannounced costs a second header. */
  expect(names: Names): void {
    for (const group of this.groups) if (group.columns.follow(names[group.names])) this.headerIsDue = true;
  }

  /** The result's line, after a header if one is due. */
  encode(result: NamedResult): string[] {
    this.expect(result);
    const { solution, latencyMs } = result;
    const { seq, t, status, objective, bound, steps, solveMs } = solution;
    const line = [
      ...[seq, t, status, objective, bound, steps, solveMs.toFixed(4), latencyMs.toFixed(4)],
      ...this.groups.flatMap(({ field, columns }) => columns.spread(solution[field])),
      ...this.sets.map((set) => solution[set] && textCells([listed(solution[set])])),
    ].join(",");
    if (!this.headerIsDue) return [line];
    const header = this.header();
    // Without a byte-order mark, Excel reads UTF-8 as the local code page.
    const lines = this.begun ? ["", header, line] : [/\P{ASCII}/u.test(header) ? `\ufeff${header}` : header, line];
    this.headerIsDue = false;
    this.begun = true;
    return lines;
  }

  private header(): string {
    const isTaken = (name: string) =>
      [...SUMMARY, ...this.sets].includes(name) || /\.(dual|reducedCost)$|^variables\./.test(name);
    const headings = this.groups.flatMap(({ field, suffix, columns }) =>
      columns.names.map((name) => (field === "x" && isTaken(name) ? `variables.${name}` : name + suffix)),
    );
    return textCells([...SUMMARY, ...headings, ...this.sets]);
  }
}

class ColumnGroup {
  readonly names: string[] = [];
  private readonly columnByName = new Map<string, number>();
  private followed: readonly string[] | undefined;
  /** The column of each of the followed names. */
  private columns: number[] = [];

  /** Returns whether it had to add columns. */
  follow(names: readonly string[]): boolean {
    if (names === this.followed) return false;
    const before = this.names.length;
    for (const name of names) if (!this.columnByName.has(name)) this.columnByName.set(name, this.names.push(name) - 1);
    this.columns = names.map((name) => this.columnByName.get(name) as number);
    this.followed = names;
    return this.names.length > before;
  }

  spread(values: Float64Array | undefined): (number | undefined)[] {
    const cells = new Array<number | undefined>(this.names.length).fill(undefined);
    if (values) for (let k = 0; k < values.length; k++) cells[this.columns[k]] = values[k];
    return cells;
  }
}

function listed({ constraints, variables }: NameSet): string {
  return [...constraints, ...variables.map((name) => `variables.${name}`)].join(" | ");
}

/**
 * A spreadsheet runs a cell that begins like a formula, so such a cell gets an apostrophe. So does the text after a
 * semicolon, tab or line break, where a spreadsheet that splits on those would begin a cell.
 */
function textCells(cells: string[]): string {
  const safe = cells.map((cell) => cell.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'"));
  return stringify([safe], { eof: false, escape_formulas: true, quoted_match: /[;\t\r]/ });
}
