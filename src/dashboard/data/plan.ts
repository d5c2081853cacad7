import { FIELDS, type Field } from "../../model/messages.js";

export interface ModelSize {
  variables: number;
  constraints: number;
}

/** What the reader has asked for. Whatever is unset goes by the model's size. */
export interface Wishes {
  surface?: boolean;
  model?: boolean;
  /** Nobody is looking. */
  hidden?: boolean;
}

/** What to subscribe to. */
export interface Plan {
  fields: Field[];
  rate: number;
  entries: boolean;
}

/** Up to this many variables, and variables times constraints, an image costs little of a usual budget. */
const SMALL_VARIABLES = 1000;
const SMALL_AREA = 500_000;
/** Up to this many variables and constraints, the page keeps its own copy of the model. */
const MOST_MIRRORED = 10_000;
const RATES = [30, 15, 8, 4, 2, 1];
const VALUES_A_SECOND = 50_000;

export function showsSurface({ variables, constraints }: ModelSize, wishes: Wishes): boolean {
  return wishes.surface ?? (variables <= SMALL_VARIABLES && variables * constraints <= SMALL_AREA);
}

/**
 * Watching must not slow a feed down. Every result has `x` and `duals` anyway, but the solver works out the other
 * fields for each update while anyone wants them.
 */
export function planFor(size: ModelSize, wishes: Wishes): Plan {
  const names = size.variables + size.constraints;
  const surface = showsSurface(size, wishes) && !wishes.hidden;
  return {
    fields: surface ? [...FIELDS] : ["x", "duals"],
    rate: RATES.find((rate) => rate * names * (surface ? 2 : 1) <= VALUES_A_SECOND) ?? 0.5,
    entries: names <= MOST_MIRRORED || wishes.model === true || (surface && size.variables === 2),
  };
}
