import { Blocks } from "../linalg/blocks.js";
import { type Fields, isRecord } from "../model/checks.js";
import { type Entries, entriesOf } from "../model/entries.js";
import type { ModelMessage, Terms } from "../model/messages.js";
import { isPairs, listOf } from "../model/pairs.js";

/** What a solver's arrays take for each variable or constraint, and for each term, on typical models. */
const BYTES_PER_NAME = 2000;
const BYTES_PER_TERM = 50;
const SAMPLED_CONSTRAINTS = 16;

/** The memory for a solver of this model, which has not been checked yet. A rough size is enough to choose it. */
export function memoryFor(model: ModelMessage<Terms>): Blocks {
  const { names, terms } = estimateSize(model);
  return Blocks.common(BYTES_PER_NAME * names + BYTES_PER_TERM * terms);
}

/** The names of a model that has not been checked yet, and its terms as a sample of its constraints suggests. */
export function estimateSize(model: ModelMessage<Terms>): { names: number; terms: number } {
  const entriesIn = (record: unknown): Entries => entriesOf(isRecord(record) ? record : {});
  const specs = entriesIn(model?.constraints);
  const { count } = specs;
  const stride = Math.ceil(count / SAMPLED_CONSTRAINTS);
  let terms = 0;
  for (let row = stride >> 1; row < count; row += stride) {
    const given = (specs.valueAt(row) as Fields)?.terms;
    terms += stride * (isPairs(given) ? listOf(given).length : entriesIn(given).count);
  }
  return { names: entriesIn(model?.variables).count + count, terms };
}
