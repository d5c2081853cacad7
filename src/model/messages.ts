/** The one vocabulary of the library, scenario files and the socket. Browser-safe. */

export const MESSAGE_VERSION = 1;

export type Sense = "min" | "max";

/** `null` or ±Infinity is no bound, and so is a `max` of 1e20 or more or a `min` of -1e20 or less. */
export type Bound = number | null;

/** How near to the proved bound an objective with whole numbers must be, as a share of its size, unless `gap` says. */
export const DEFAULT_GAP = 1e-4;

/** Coefficients by name, as messages hold them. */
export type Coefficients = Record<string, number>;

/** Coefficients as the library takes them: by name, or as pairs in which repeated names add up. */
export type Terms = Coefficients | Iterable<readonly [name: string, coefficient: number]>;

export interface VariableSpec {
  /** Default 0. */
  cost?: number;
  /** Default 0. */
  min?: Bound;
  /** Default none. */
  max?: Bound;
  /** Whether it must be a whole number. Default false. */
  integer?: boolean;
}

export interface AddedVariableSpec<T = Coefficients> extends VariableSpec {
  /** Its coefficients by constraint. */
  terms?: T;
}

export interface ConstraintSpec<T = Coefficients> {
  /** Coefficients by variable name. In an update, 0 deletes the term. */
  terms?: T;
  min?: Bound;
  max?: Bound;
  /** Sets both `min` and `max`, and stands in their place. */
  equal?: number;
  /** Makes the constraint soft: each unit by which it is missed worsens the objective by this much. `null` makes it hard. */
  penalty?: number | null;
}

/**
 * Chooses among the points that are optimal for the objective and for the tie-breaks before it. `near` is the least total
 * distance from those values.
 */
export type TieBreakSpec<T = Coefficients> = { minimize: T } | { maximize: T } | { near: Record<string, number> };

/** With `Terms` for `T`, terms may be pairs. */
export interface ModelMessage<T = Coefficients> {
  type?: "model";
  version?: 1;
  name?: string;
  id?: string;
  t?: number;
  sense: Sense;
  offset?: number;
  variables?: Record<string, VariableSpec>;
  constraints?: Record<string, ConstraintSpec<T>>;
  /** With whole numbers: how far an `optimal` objective may be from its `bound`, as a share of its size. Default 1e-4. */
  gap?: number;
  tieBreaks?: readonly TieBreakSpec<T>[];
}

/** Applies whole or not at all, in the order remove, add, change. What it does not mention stays. */
export interface UpdateMessage<T = Coefficients> {
  type?: "update";
  version?: 1;
  id?: string;
  /** Milliseconds on the source's clock. */
  t?: number;
  remove?: { variables?: string[]; constraints?: string[] };
  add?: { variables?: Record<string, AddedVariableSpec<T>>; constraints?: Record<string, ConstraintSpec<T>> };
  variables?: Record<string, VariableSpec>;
  constraints?: Record<string, ConstraintSpec<T>>;
  sense?: Sense;
  offset?: number;
  gap?: number;
  /** Replaces the list before. */
  tieBreaks?: readonly TieBreakSpec<T>[];
}

export type Status = "optimal" | "feasible" | "searching" | "infeasible" | "unbounded";

/** Whether a result is the last word on its `seq`. After `feasible` or `searching`, a better one follows. */
export function isFinal(status: Status): boolean {
  return status !== "feasible" && status !== "searching";
}

export const METHODS = ["auto", "edge", "face", "neural", "apex"] as const;
export type Method = (typeof METHODS)[number];

/** The bulky parts of a result, which are sent only when asked for. */
export const FIELDS = [
  "x",
  "duals",
  "reducedCosts",
  "active",
  "path",
  "image",
  "ranges",
  "shortfall",
  "activities",
  "stats",
] as const;
export type Field = (typeof FIELDS)[number];

/** Constraints, and variables standing for their bounds. */
export interface NameSet {
  constraints: string[];
  variables: string[];
}

/** The surface around the point, sampled on a square grid across the objective. */
export interface SurfaceImage {
  /** Points along each axis. */
  size: number;
  /** Half the side of the grid, in the variables' units. */
  radius: number;
  /** Unit vectors of the grid's axes, without their zeros: one axis for two variables, otherwise two. */
  axes: Record<string, number>[];
  /** How far the surface lies above each point, along the objective, row by row; null under open sky. */
  offsets: (number | null)[];
  /** Whether each point, lifted to the surface, lies beyond a wall. */
  beyondWall: boolean[];
  /** The faces that form the surface within `radius` of the point, largest first. Older servers leave them out. */
  faces?: NamedFace[];
}

/** A constraint, or a variable standing for its bound, in a `SurfaceImage`. */
export interface NamedFace {
  kind: keyof NameSet;
  name: string;
  /** About the middle of the part that it forms, along each axis, in radii. */
  at: number[];
}

/** The lowest and the highest value. `null` is no end. */
export type Interval = [low: number | null, high: number | null];

/** How far one number of the model may move, with all others as they are. */
export interface Ranges {
  /** By variable: the costs for which `x` stays optimal. */
  costs: Record<string, Interval>;
  /** By constraint: the values of its binding bound, or else its nearest, for which its dual stays true. */
  bounds: Record<string, Interval>;
}

/** A point within the variables' bounds that misses the constraints by the least in total. */
export interface Shortfall<Point = Record<string, number>> {
  x: Point;
  /** By constraint that is missed: positive above its `max`, negative below its `min`. */
  violations: Record<string, number>;
}

/** Where the time of a result went, and what the solver did for it. */
export interface Stats {
  /** By stage. They add up to `solveMs`. */
  ms: {
    /** Taking in what changed, and following a horizon. */
    changes: number;
    /** Factorizing the basis. */
    factors: number;
    steps: number;
    /** Checking the answer against the model's own numbers, or finding a late one. */
    proof: number;
    /** Writing out `x` and the other fields. */
    fields: number;
  };
  factorizations: number;
  /** Whether the active set was moved along with a horizon. */
  carriedHorizon: boolean;
  /** How many of the steps served tie-breaks. */
  tieSteps: number;
  recoveries: number;
}

/** Where the steps of an unfinished solve stand. It is for display: nothing of it is proved. */
export interface Progress {
  /** The objective at their point, which need not be feasible. */
  objective: number;
  /** How many constraints and bounds that point is known to miss. */
  violated: number;
}

/** What a result says apart from its vectors. */
export interface ResultSummary {
  /** The model's number: 0 at first, then one more with each accepted update. */
  seq: number;
  /** The `t` of the newest update, if it had one. */
  t?: number;
  status: Status;
  /** The objective at `x`. */
  objective?: number;
  /** With `x`, if there are soft constraints: those that are missed, positive above `max` and negative below `min`. */
  violations?: Record<string, number>;
  /** Proved: no feasible point is better. */
  bound?: number;
  /** With `optimal`, where the rounding of doubles keeps `objective` more than 1e-6 from `bound`. */
  imprecise?: true;
  /** With `infeasible`: constraints and bounds that cannot hold together. */
  conflict?: NameSet;
  /** The constraints and bounds that `x` lies on. */
  active?: NameSet;
  image?: SurfaceImage;
  /** With `optimal`. */
  ranges?: Ranges;
  /** With `searching` and `feasible`, once the steps have a point of the model. */
  progress?: Progress;
  /** With `optimal`, if the model has tie-breaks: the value of each, or `null` if it has no best. */
  tieBreaks?: (number | null)[];
  steps: number;
  /** With whole numbers: how many nodes the search has solved for this result. */
  nodes?: number;
  /** With the `neural` method: how many of the steps the network proposed. */
  networkSteps?: number;
  /** How many recoveries from a failed proof this result took, if any. */
  recoveries?: number;
  solveMs: number;
  stats?: Stats;
}

/** What a feed adds to a result. It is a type apart, since programs extend `ResultMessage` with an `at` of their own. */
export interface Dated {
  /** When its `seq` arrived at the server, in milliseconds since 1970. */
  at?: number;
}

export interface ResultMessage extends ResultSummary {
  type: "result";
  x?: Record<string, number>;
  /** Change of the objective per unit of a constraint's bound. */
  duals?: Record<string, number>;
  reducedCosts?: Record<string, number>;
  /** The left side of each constraint at `x`. */
  activities?: Record<string, number>;
  /** With `unbounded`: a direction of endless gain from `x`. */
  ray?: Record<string, number>;
  /** The points visited for this result, first to last. */
  path?: Record<string, number>[];
  /** With `infeasible`. */
  shortfall?: Shortfall;
  /** From the update's arrival to this result. */
  latencyMs: number;
  /** How many later messages had been accepted when it was sent, if any. */
  behind?: number;
}
