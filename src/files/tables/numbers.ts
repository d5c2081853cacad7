import { InputError } from "../../model/errors.js";
import { quote } from "../file-error.js";

export type DecimalMark = "point" | "comma";

const MARKS: DecimalMark[] = ["point", "comma"];
/** Digits may be grouped in threes, or in the Indian manner, by the other mark, a space or an apostrophe. */
const PATTERNS = {
  point: /^[+-]?(?=\.?\d)(\d*|[1-9]\d{0,2}(?:[, '’]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?(?:e[+-]?\d+)?$/i,
  comma: /^[+-]?(?=,?\d)(\d*|[1-9]\d{0,2}(?:[. '’]\d{3})+)(?:,\d*)?(?:e[+-]?\d+)?$/i,
};
const INFINITY = /^[+-]?(inf|infinity|∞)$/i;
/** What downloads and data frames put where a reading is missing. */
const GAP = /^([-–—]{1,3}|n\/[ae]|n\.a\.|na|nan|null|none|unavailable|unknown|k\. ?a\.)$/i;

export function isGap(cell: string): boolean {
  return GAP.test(cell);
}

export function isNumber(cell: string): boolean {
  const text = tidy(cell);
  return MARKS.some((mark) => PATTERNS[mark].test(text));
}

/** A number's value before the table's decimal mark is known. */
export function roughValueOf(cell: string): number {
  const text = tidy(cell);
  return valueWith("point", text) ?? valueWith("comma", text) ?? Number.NaN;
}

/** Reads numbers as spreadsheets write them. `1,234` is read as the rest of the table suggests, or not at all. */
export class NumberReader {
  /** Marks that some cell could only be read with. */
  private readonly seen = new Set<DecimalMark>();

  constructor(
    private readonly delimiter: string | undefined,
    private readonly given: DecimalMark | undefined,
  ) {}

  /** Learns from a cell without judging it. */
  notice(cell: string): void {
    if (this.given || !/[.,]/.test(cell)) return;
    const text = tidy(cell);
    const possible = MARKS.filter((mark) => PATTERNS[mark].test(text));
    if (possible.length === 1) this.seen.add(possible[0]);
  }

  /** Throws an `InputError` for a cell that is no number, or either of two. */
  read(cell: string): number {
    const text = tidy(cell);
    if (INFINITY.test(text)) return text[0] === "-" ? -Infinity : Infinity;
    const [point, comma] = MARKS.map((mark) => ((this.given ?? mark) === mark ? valueWith(mark, text) : undefined));
    const value = point ?? comma;
    if (value === undefined || !Number.isFinite(value)) throw new InputError("bad-value", this.whyNot(cell));
    if (value === (comma ?? value)) return value;
    const mark = this.seen.size === 1 ? [...this.seen][0] : this.seen.size === 0 ? this.customaryMark(text) : undefined;
    if (mark) return mark === "point" ? value : (comma as number);
    throw new InputError(
      "ambiguous",
      `${quote(cell)} could be ${point} or ${comma}; give --decimal point or --decimal comma`,
    );
  }

  /** Semicolons go with decimal commas, and other delimiters with decimal points. */
  private customaryMark(text: string): DecimalMark | undefined {
    const mark = text.includes(",") ? "comma" : "point";
    return (mark === "comma") === (this.delimiter === ";") ? mark : undefined;
  }

  private whyNot(cell: string): string {
    const hint = cell.endsWith("%")
      ? "; write it without the per cent sign, in the model's units"
      : /\d/.test(cell)
        ? ""
        : "; an empty cell is no change, and inf is no bound";
    return `expected a number${this.given ? ` with a decimal ${this.given}` : ""}, got ${quote(cell)}${hint}`;
  }
}

/** Undoes a spreadsheet's formatting: typographic signs and spaces, a currency, and `(5)` or `5-` for `-5`. */
function tidy(cell: string): string {
  if (/^-?[\d.,]*$/.test(cell)) return cell;
  return cell
    .replace(/\s/g, " ")
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[−–]/, "-")
    .replace(/^([\d., ]+)-$/, "-$1")
    .replace(/^([(+-]?) ?\p{Sc} ?| ?\p{Sc}(?=\)?$)/u, "$1")
    .replace(/^\((.*)\)$/, "-$1");
}

function valueWith(mark: DecimalMark, text: string): number | undefined {
  if (!PATTERNS[mark].test(text)) return undefined;
  return Number(mark === "point" ? text.replace(/[, '’]/g, "") : text.replace(/[. '’]/g, "").replace(",", "."));
}
