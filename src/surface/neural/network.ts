/** The faces that meet at a point, in the space that the equalities leave. */
export interface Corner {
  /** The unit vector of steepest gain. */
  up: Float64Array;
  /** The faces' outward unit normals. At least one is a roof. */
  normals: Float64Array[];
}

/** A guess, which may be wrong in any way. */
export interface Proposal {
  /** The way to go as seen from above: a vector across `up`, of any length. */
  heading: Float64Array;
  /** For each face of the corner, whether to stay on it. */
  holds: boolean[];
}

/** A trained network, from `loadNetwork`, that proposes directions to the `neural` method. */
export interface Network {
  /** `faces` reads the near faces; `lattice` and `cross` read the image of a receptive field of that shape. */
  readonly kind: "faces" | "lattice" | "cross";
  /** The number of variables that an image network serves. A `faces` network serves any. */
  readonly dimension: number | undefined;
  /** What runs it: `tfjs-node-gpu`, `tfjs-node` or `wasm`. */
  readonly backend: string;
  /** @internal */
  propose(corner: Corner): Proposal;
}
