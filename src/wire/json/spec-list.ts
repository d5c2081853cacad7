import type { Triplets } from "../../linalg/triplets.js";
import { boundOf, type Fields } from "../../model/checks.js";
import { Attribute } from "../../model/draft.js";
import { Entries } from "../../model/entries.js";
import type { Kind } from "../../model/model-data.js";

/**
 * A spec's numbers: its cost or penalty, `min`, `max`, `integer` or `equal`, and where its terms end. NaN is one that is not
 * given.
 */
const STRIDE = 5;

/**
 * The specs of a parsed message, in a few flat lists. As objects, those of a large model would cost more to collect than
 * to parse, since the collector has to move every one that is still in use.
 */
export class SpecList extends Entries {
  readonly termNames: string[] = [];
  readonly termValues: number[] = [];
  private readonly numbers: number[] = [];
  private readonly terms = new Entries(this.termNames, this.termValues);
  private readonly spec: Fields;

  constructor(readonly kind: Kind) {
    super([], []);
    this.spec =
      kind === "variables"
        ? { cost: undefined, min: undefined, max: undefined, integer: undefined }
        : { terms: this.terms, min: undefined, max: undefined, equal: undefined, penalty: undefined };
  }

  /** Its terms are those that were listed since the last spec. An `odd` value is given as it is, in place of all that. */
  add(name: string, price: number, min: number, max: number, extra: number, odd?: unknown): void {
    const { numbers } = this;
    const at = STRIDE * this.end;
    numbers[at] = price;
    numbers[at + 1] = min;
    numbers[at + 2] = max;
    numbers[at + 3] = extra;
    numbers[at + 4] = this.termNames.length;
    this.names[this.end] = name;
    this.values[this.end++] = odd;
  }

  /** It is the same object each time, filled anew. */
  override valueAt(place: number): unknown {
    const { numbers, spec, terms } = this;
    const at = STRIDE * place;
    if (this.values[place] !== undefined) return this.values[place];
    spec.min = given(numbers[at + 1]);
    spec.max = given(numbers[at + 2]);
    if (this.kind === "variables") {
      spec.cost = given(numbers[at]);
      spec.integer = Number.isNaN(numbers[at + 3]) ? undefined : numbers[at + 3] === 1;
    } else {
      spec.equal = given(numbers[at + 3]);
      spec.penalty = given(numbers[at]);
      terms.start = place > 0 ? numbers[at - 1] | 0 : 0;
      terms.end = numbers[at + 4] | 0;
    }
    return spec;
  }

  /** For those with nothing but bounds and a finite cost. */
  override writeSpec(place: number, slot: number, writes: Triplets): boolean {
    const { numbers } = this;
    const at = STRIDE * place;
    const price = numbers[at];
    const hasCost = this.kind === "variables" && Number.isFinite(price);
    const hasTerms = numbers[at + 4] > (place > 0 ? numbers[at - 1] : 0);
    if (this.values[place] !== undefined || hasTerms || !Number.isNaN(numbers[at + 3])) return false;
    if (hasCost) writes.push(slot, Attribute.cost, price);
    else if (!Number.isNaN(price)) return false;
    if (!Number.isNaN(numbers[at + 1])) writes.push(slot, Attribute.min, boundOf(numbers[at + 1], -Infinity));
    if (!Number.isNaN(numbers[at + 2])) writes.push(slot, Attribute.max, boundOf(numbers[at + 2], Infinity));
    return true;
  }

  protected override plainValueAt(place: number): unknown {
    const { spec, terms } = this;
    const value = this.valueAt(place);
    if (value !== spec) return value;
    if (this.kind === "variables") return { ...spec };
    return { ...spec, terms: terms.count > 0 ? terms.toJSON() : undefined };
  }
}

function given(number: number): number | undefined {
  return Number.isNaN(number) ? undefined : number;
}
