import { InputError } from "../../model/errors.js";
import type { Model } from "../../model/model.js";
import { quote } from "../file-error.js";
import { type Target, targetOf } from "./columns.js";

const SCALED = /^(.*?)\s*([*/])\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)$/is;

/** One `--column`. It says that a column holds the time or the long layout's values, or what its numbers set. */
export interface ColumnChoice {
  /** Of a column, or a name in the long layout. */
  heading: string;
  role: "t" | "value" | Target;
  scale(value: number): number;
}

/** What the `--column` flags say of a table. */
export class ChosenColumns {
  readonly all: ColumnChoice[];
  private readonly byKey = new Map<string, ColumnChoice[]>();

  constructor(flags: readonly string[], model: Model) {
    this.all = flags.map((flag) => {
      try {
        return parseChoice(flag, model);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw new InputError(error.code, error.reason, `--column ${quote(flag)}`);
      }
    });
    for (const choice of this.all) this.byKey.set(keyOf(choice.heading), [...this.of(choice.heading), choice]);
    if (this.all.some(({ role }) => typeof role === "object")) return;
    const reason = 'none says what a column sets, as in "Price=NAME.cost", and columns that none names are left out';
    throw new InputError("bad-value", reason, "--column");
  }

  of(heading: string): ColumnChoice[] {
    return this.byKey.get(keyOf(heading)) ?? [];
  }

  /** What the numbers under a heading, or beside a name, set. */
  targetsOf(heading: string): Target[] {
    return this.of(heading).flatMap(({ role, scale }) => (typeof role === "object" ? [{ ...role, scale }] : []));
  }

  columnsFor(role: "t" | "value", headings: readonly string[]): number[] {
    return [...headings.keys()].filter((k) => this.of(headings[k]).some((choice) => choice.role === role));
  }

  /** The choices that none of these cells answers to. */
  missingFrom(cells: Iterable<string>): ColumnChoice[] {
    const found = new Set(Array.from(cells, keyOf));
    return this.all.filter(({ heading }) => !found.has(keyOf(heading)));
  }
}

/** A heading is typed from a screen, where case, line breaks and kinds of space are easy to miss. */
function keyOf(heading: string): string {
  return heading.normalize("NFKC").replace(/\s+/g, " ").trim().toLowerCase();
}

function parseChoice(flag: string, model: Model): ColumnChoice {
  const equals = flag.lastIndexOf("=");
  if (equals < 0) throw new InputError("bad-value", "expected HEADING=NAME.cost, HEADING=NAME.max*0.001 or HEADING=t");
  const heading = flag.slice(0, equals).trim();
  const meaning = flag.slice(equals + 1).trim();
  const [, written = meaning, operator, digits = "1"] = SCALED.exec(meaning) ?? [];
  const factor = Number(digits);
  if (!Number.isFinite(factor) || factor === 0) throw new InputError("bad-value", `${digits} cannot be a scale`);
  const role = written === "t" || written === "value" ? written : targetOf(written, model);
  return { heading, role, scale: scaleBy(operator === "/" ? 1 / factor : factor) };
}

/** 41.3 times 0.001 is to be 0.0413, without the last digit's noise that the binary product has. */
function scaleBy(factor: number): (value: number) => number {
  return factor === 1 ? (value) => value : (value) => Number((value * factor).toPrecision(15)) + 0;
}
