/**
 * A message without `type` that has `sense` and `variables` is a model to `POST`, and an update everywhere else. These
 * are the warnings for one that was likely meant the other way.
 */
import { type Fields, isRecord } from "./checks.js";
import { Entries, entriesOf } from "./entries.js";
import type { ModelData } from "./model-data.js";

interface Size {
  variables: number;
  constraints: number;
}

/** For a message that replaces a model of the given size. An update names few variables, and need not repeat any terms. */
export function warningIfMeantAsUpdate(message: Fields, old: Size): string | undefined {
  const variables = membersOf(message.variables).count;
  const constraints = membersOf(message.constraints).count;
  const losesConstraints = old.constraints > 0 && (constraints === 0 || !allHaveTerms(message.constraints));
  if (!losesConstraints && 2 * (variables + constraints) >= old.variables + old.constraints) return undefined;
  return (
    `the message has no "type", so it was read as a whole model, and ${old.variables} variables and ${old.constraints} ` +
    `constraints were replaced by ${variables} and ${constraints}; to change only what it names, add "type":"update"`
  );
}

/** For a message that is applied as an update, to a model that is given where it is known. */
export function warningIfMeantAsModel(
  message: object,
  model?: Pick<ModelData, "variables" | "constraints">,
): string | undefined {
  const { type, sense, variables, constraints, add, remove } = message as Fields;
  if (type !== undefined || sense === undefined || variables === undefined || add || remove) return undefined;
  const size = { variables: membersOf(variables).count, constraints: membersOf(constraints).count };
  const isWhole = size.constraints > 0 ? allHaveTerms(constraints) : model?.constraints.count === 0;
  const leavesNothingOut = size.variables === model?.variables.count && size.constraints === model.constraints.count;
  if (!isWhole || leavesNothingOut) return undefined;
  return (
    'a message with no "type" looks like a whole model, but was applied as an update, so what it leaves out stays; ' +
    'add "type":"model" to replace the model, or "type":"update" to say that this is meant'
  );
}

function membersOf(specs: unknown): Entries {
  return isRecord(specs) ? entriesOf(specs) : new Entries([], []);
}

function allHaveTerms(constraints: unknown): boolean {
  const specs = membersOf(constraints);
  for (let k = specs.start; k < specs.end; k++) {
    const terms = (specs.valueAt(k) as Fields | null)?.terms;
    if (terms === undefined || (terms instanceof Entries && terms.count === 0)) return false;
  }
  return true;
}
