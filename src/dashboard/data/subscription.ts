import type { Field } from "../../model/messages.js";

export interface ModelSize {
  variables: number;
  constraints: number;
}

/** What the large card shows. */
export type Picture = "plan" | "surface" | "none";

/** The user's choices. The model decides what is unset. */
export interface Preferences {
  picture?: Picture;
  /** Keep a copy of the model, however large it is. */
  model?: boolean;
  /** The tab is hidden. */
  hidden?: boolean;
}

export interface Subscription {
  fields: Field[];
  rate: number;
  entries: boolean;
}

/** Up to this many variables, and variables times constraints, an image costs little of a usual budget. */
const SMALL_VARIABLES = 1000;
const SMALL_AREA = 500_000;
/** Up to this many variables and constraints, the page asks for all ranges. Each costs about one step an update. */
const MAX_RANGED = 200;
/** Up to this many variables and constraints, the page keeps its own copy of the model. */
const MAX_REPLICATED = 10_000;
const RATES = [20, 10, 5, 2, 1];
const VALUES_A_SECOND = 50_000;

export function pictureFor({ variables, constraints }: ModelSize, { picture }: Preferences, hasPlan: boolean): Picture {
  if (picture !== undefined && (picture !== "plan" || hasPlan)) return picture;
  if (hasPlan) return "plan";
  return variables <= SMALL_VARIABLES && variables * constraints <= SMALL_AREA ? "surface" : "none";
}

/**
 * Watching must not slow a feed down. `x` and `duals` cost only a copy, `stats` a few looks at the clock, and `shortfall`
 * nothing while the model is feasible, but the solver works out the other fields for each update while anyone wants them.
 */
export function subscriptionFor(size: ModelSize, preferences: Preferences, hasPlan = false): Subscription {
  const names = size.variables + size.constraints;
  const surface = pictureFor(size, preferences, hasPlan) === "surface" && !preferences.hidden;
  const fields: Field[] = ["x", "duals"];
  if (!preferences.hidden) fields.push("shortfall", "stats");
  if (!preferences.hidden && (surface || names <= MAX_RANGED)) fields.push("reducedCosts", "active");
  if (!preferences.hidden && names <= MAX_RANGED) fields.push("ranges");
  if (surface) fields.push("path", "image");
  return {
    fields,
    rate: RATES.find((rate) => rate * names * (surface ? 2 : 1) <= VALUES_A_SECOND) ?? 0.5,
    entries: names <= MAX_REPLICATED || preferences.model === true || (surface && size.variables === 2),
  };
}
