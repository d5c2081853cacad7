/** How closely a proof must hold, in the user's own units. docs/proofs.md says what each leaves open. */
export interface ProofTolerances {
  /** For a constraint, relative to its largest term; for the duality gap, relative to the objective. */
  readonly tolerance: number;
  /** A sum that a certificate needs to be zero may be this share of its terms, times the root of the certificate's size. */
  readonly residual: number;
  /** The same for a reduced cost that points to a missing bound. */
  readonly slope: number;
  /** Whether the point is first moved within the variables' bounds. A large coefficient magnifies even a small excess. */
  readonly exactBounds: boolean;
  /** Whether a term below 1 counts as it is, and not as 1. The simplex sees to that by its scales, but other points have none. */
  readonly isUnitFree: boolean;
}

/** Every answer is first checked against these, which hold certificates to the level of rounding. */
export const STRICT: ProofTolerances = {
  tolerance: 1e-7,
  residual: 4e-15,
  slope: 4e-15,
  exactBounds: true,
  isUnitFree: false,
};

/** The promised 1e-6, less a margin for a checker that sums in another order. It applies when recovery has not helped. */
export const PROMISED: ProofTolerances = {
  tolerance: 9e-7,
  residual: 1e-12,
  slope: 1e-8,
  exactBounds: false,
  isUnitFree: false,
};

/** The error to be expected of a sum, as a share of its terms. */
export const ROUNDING = 2 * Number.EPSILON;

/** A soft constraint is missed if it is by more than this share of its largest term. */
export const LEAST_VIOLATION = 1e-10;
/** A smaller miss counts as well, if it is more than rounding and its penalty is more than this share of the objective. */
export const LEAST_PENALTY = 1e-9;
