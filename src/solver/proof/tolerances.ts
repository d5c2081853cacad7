/** How closely a proof must hold, in the user's own units. docs/proofs.md says what each leaves open. */
export interface ProofTolerances {
  /** For a constraint, relative to its largest term; for the duality gap, relative to the objective. */
  readonly tolerance: number;
  /** A sum that a certificate needs to be zero may be this share of its terms, times the root of the certificate's size. */
  readonly residual: number;
  /** The same for a reduced cost that points to a missing bound. */
  readonly slope: number;
  /** What it may be on top, as a share of the largest terms of any reduced cost. `Duality.bound` caps that. */
  readonly slopeFloor: number;
  /** A reduced cost is charged against a finite bound, however distant, unless it is within this share of its terms. */
  readonly uncharged: number;
  /** Whether that goes even for one below the floor. */
  readonly chargesNoise: boolean;
  /** Whether the point is first moved within the variables' bounds. A large coefficient magnifies even a small excess. */
  readonly exactBounds: boolean;
}

/** Every answer is first checked against these, which hold certificates to the level of rounding. */
export const STRICT: ProofTolerances = {
  tolerance: 1e-7,
  residual: 4e-15,
  slope: 4e-15,
  slopeFloor: 2e-15,
  uncharged: 1e-15,
  chargesNoise: true,
  exactBounds: true,
};

/** The data's own rounding can leave a slope too small to follow. A huge bound must then be no worse than a missing one. */
export const STRICT_BUT_FOR_NOISE: ProofTolerances = { ...STRICT, chargesNoise: false };

/** The promised 1e-6, less a margin for a checker that sums in another order. It applies when recovery has not helped. */
export const PROMISED: ProofTolerances = {
  tolerance: 9e-7,
  residual: 1e-12,
  slope: 1e-8,
  slopeFloor: 1e-10,
  uncharged: 1e-13,
  chargesNoise: false,
  exactBounds: false,
};

/** A soft constraint that is missed by up to this share of its largest term is not reported as missed. */
export const LEAST_VIOLATION = 1e-10;
