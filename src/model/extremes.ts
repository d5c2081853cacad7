/** Tells users when a model's numbers span so much that its answer is at risk. Browser-safe. */
import type { ModelMessage } from "./messages.js";

/** A double has 16 digits, and an answer is promised to 6. At this ratio, the rounding of the large numbers is felt in the small ones. */
const RISKY_RATIO = 1e12;
/** From this size on, a bound is no bound. */
const NO_BOUND = 1e20;
const LONGEST_NAME = 40;

/** The smallest and the largest of some numbers that are not zero, each with the names that it belongs to. */
class Span {
  private smallest = { size: Infinity, place: "" };
  private largest = { size: 0, place: "" };

  constructor(private readonly subject: string) {}

  get ratio(): number {
    return this.largest.size / this.smallest.size;
  }

  note(value: number | null | undefined, name: string, within?: string): void {
    const size = Math.abs(value ?? 0);
    if (size === 0 || (size >= this.smallest.size && size <= this.largest.size)) return;
    const end = { size, place: within === undefined ? quoted(name) : `${quoted(name)} in ${quoted(within)}` };
    if (size < this.smallest.size) this.smallest = end;
    if (size > this.largest.size) this.largest = end;
  }

  toString(): string {
    const [from, to] = [this.smallest, this.largest].map(({ size, place }) => `${roughly(size)} (${place})`);
    return `${this.subject} range from ${from} to ${to}`;
  }
}

function roughly(size: number): string {
  const rounded = Number(size.toPrecision(2));
  return rounded >= 0.01 && rounded < 1000 ? String(rounded) : rounded.toExponential().replace("+", "");
}

/** On one line, whatever the name holds. */
function quoted(name: string): string {
  return JSON.stringify(name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name);
}

/** One line that names the two ends of the widest span among a valid model's numbers, if that span is a risk. */
export function describeExtremes({ variables = {}, constraints = {} }: ModelMessage): string | undefined {
  const coefficients = new Span("coefficients");
  const costs = new Span("costs and penalties");
  const bounds = new Span("bounds");
  const noteBounds = (name: string, ...sides: (number | null | undefined)[]): void => {
    for (const side of sides) if (Math.abs(side ?? 0) < NO_BOUND) bounds.note(side, name);
  };
  for (const [name, { cost, min, max }] of Object.entries(variables)) {
    costs.note(cost, name);
    noteBounds(name, min, max);
  }
  for (const [name, { terms = {}, min, max, equal, penalty }] of Object.entries(constraints)) {
    costs.note(penalty, name);
    noteBounds(name, min, max, equal);
    for (const [variable, value] of Object.entries(terms)) coefficients.note(value, variable, name);
  }
  const widest = [coefficients, costs, bounds].reduce((a, b) => (b.ratio > a.ratio ? b : a));
  if (!(widest.ratio >= RISKY_RATIO)) return undefined;
  return `${widest}, so the answer may hang on their last digits; units that bring them closer are safer`;
}
