/** How closely a proof must hold, in the user's own units. */
export interface Standard {
  /** For a bound, relative to the largest term of its row; for the duality gap, relative to the objective. */
  readonly tolerance: number;
  /** Whether a reduced cost counts as zero against the smallest cost in the model, rather than against 1. */
  readonly heedsSmallCosts: boolean;
  /** A sum this small a share of its terms is rounding noise. */
  readonly noise: number;
}

/** What every answer is first held to: ten times closer than promised. */
export const STRICT: Standard = { tolerance: 1e-7, heedsSmallCosts: true, noise: 1e-10 };

/** What is promised, less a margin for a reader who adds in another order. It applies once tightening has not helped. */
export const PROMISED: Standard = { tolerance: 9e-7, heedsSmallCosts: false, noise: 1e-9 };
