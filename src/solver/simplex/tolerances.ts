/** The simplex's tolerances, in scaled units. They steer the search only: what is reported is proved separately. */
export interface Tolerances {
  /** How far a basic column may be beyond a bound. */
  readonly primal: number;
  /** How far a reduced cost may have the wrong sign. */
  readonly dual: number;
  /** Entries below this never end a step. */
  readonly pivot: number;
  /** Entries of a solve below this are dropped as noise. */
  readonly negligible: number;
  /** A pivot of the factors is at least this share of the largest entry in its column. */
  readonly threshold: number;
  /** Steps, for each column, after which the simplex method is taken to be cycling. */
  readonly patience: number;
}

export const USUAL: Tolerances = {
  primal: 1e-9,
  dual: 1e-9,
  pivot: 1e-9,
  negligible: 1e-14,
  threshold: 0.1,
  patience: 40,
};
export const TIGHT: Tolerances = {
  primal: 1e-11,
  dual: 1e-11,
  pivot: 1e-11,
  negligible: 1e-16,
  threshold: 0.5,
  patience: 10,
};
export const TIGHTER: Tolerances = {
  primal: 1e-13,
  dual: 1e-13,
  pivot: 1e-13,
  negligible: 1e-18,
  threshold: 0.5,
  patience: 0.5,
};
/** For models whose entries span more orders of magnitude than scaling can level: there, tiny is not the same as noise. */
export const FINE: Tolerances = {
  primal: 1e-9,
  dual: 1e-12,
  pivot: 1e-30,
  negligible: 1e-60,
  threshold: 0.9,
  patience: 0.5,
};
export const FINEST: Tolerances = {
  primal: 1e-15,
  dual: 1e-24,
  pivot: 1e-30,
  negligible: 1e-60,
  threshold: 0.9,
  patience: 0.5,
};

/** A repeatable number in [0, 1) that differs from column to column, for breaking ties. */
export function scatter(column: number): number {
  return (Math.imul(column + 1, 0x9e3779b1) >>> 8) / 2 ** 24;
}
