/** What `--relax` and `--gap` do to the messages of a file, whatever its format, and what they mean for a result. */
import { isRecord } from "../model/checks.js";
import type { ModelMessage, ResultSummary, UpdateMessage } from "../model/messages.js";
import { quote } from "./file-error.js";
import type { ReadOptions } from "./options.js";

/** How far from a whole number a value may be and still count as one: the tolerance of a result's promises. */
const WHOLE_TOLERANCE = 1e-6;
const MOST_NAMED = 10;

/** What a message said of whole numbers before they were taken out of it: `integer`, by variable. */
export type Relaxed = [name: string, integer: boolean][];

/** Relaxed variables that are not whole at some point. */
export type Fractional = [name: string, value: number][];

/**
 * Edits a message that has not been checked yet, and returns what `relax` took out of it. `gap` goes to each model, and
 * to an update that comes first.
 */
export function applyWholeNumberOptions(
  message: ModelMessage | UpdateMessage,
  { relax, gap }: ReadOptions,
  isFirst: boolean,
): Relaxed {
  if (gap !== undefined && (isFirst || message.type === "model")) message.gap = gap;
  const relaxed: Relaxed = [];
  for (const specs of relax ? [(message as UpdateMessage).add?.variables, message.variables] : []) {
    for (const [name, spec] of Object.entries(isRecord(specs) ? specs : {})) {
      if (!isRecord(spec) || typeof spec.integer !== "boolean") continue;
      relaxed.push([name, spec.integer]);
      delete spec.integer;
    }
  }
  return relaxed;
}

/** The variables that would be whole but for `relax`, as a scenario goes on. */
export class RelaxedVariables {
  private readonly names = new Set<string>();

  /** Takes note of a message that has been accepted. */
  follow(message: ModelMessage | UpdateMessage, relaxed: Relaxed = []): this {
    if (message.type === "model") this.names.clear();
    for (const name of (message as UpdateMessage).remove?.variables ?? []) this.names.delete(name);
    for (const [name, integer] of relaxed) {
      if (integer) this.names.add(name);
      else this.names.delete(name);
    }
    return this;
  }

  fractionalAt(names: readonly string[], x: ArrayLike<number> | undefined): Fractional {
    if (!x || this.names.size === 0) return [];
    return names.flatMap(
      (name, k): Fractional =>
        Math.abs(x[k] - Math.round(x[k])) > WHOLE_TOLERANCE && this.names.has(name) ? [[name, x[k]]] : [],
    );
  }
}

/** How far a result is from its bound, as a share of its objective. Infinite if only the objective is 0. */
export function gapOf({ objective, bound }: Pick<ResultSummary, "objective" | "bound">): number | undefined {
  if (objective === undefined || bound === undefined) return undefined;
  const distance = Math.abs(objective - bound);
  return objective === 0 && distance <= WHOLE_TOLERANCE ? 0 : distance / Math.abs(objective);
}

/** Such as `2 relaxed variables are fractional: "on_3" = 0.25, "on_4" = 0.5`. */
export function describeFractional(fractional: Fractional): string {
  const { length } = fractional;
  const named = fractional.slice(0, MOST_NAMED).map(([name, value]) => `${quote(name)} = ${Number(value.toFixed(6))}`);
  const subject = length === 1 ? "1 relaxed variable is" : `${length} relaxed variables are`;
  return `${subject} fractional: ${named.join(", ")}${length > MOST_NAMED ? ` and ${length - MOST_NAMED} more` : ""}`;
}
