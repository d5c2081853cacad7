import type { LookWeights } from "../../start/apex/look-network.js";

/** The faces that meet at a point, in the space that the equalities leave. */
export interface Corner {
  /** The unit vector of steepest gain. */
  up: Float64Array;
  /** The faces' outward unit normals. At least one is a roof. */
  normals: Float64Array[];
}

/** A guess, which may be wrong in any way. */
export interface Proposal {
  /** The way to go as seen from above: a vector across `up`, of any length. Only a network's accuracy is measured by it. */
  heading(): Float64Array;
  /** For each face of the corner, whether to stay on it. */
  holds: boolean[];
}

/** A trained network, from `loadNetwork`. It proposes directions to the `neural` method, or steers the looks of `apex`. */
export interface Network {
  /** For `neural`, `faces` reads the near faces, and `lattice` and `cross` the image of a receptive field of that shape. */
  readonly kind: "faces" | "lattice" | "cross" | "apex";
  /** The number of variables that an image network serves. The other kinds serve any. */
  readonly dimension: number | undefined;
  /** What runs it: `simd`, our own kernel on the CPU, or `tfjs-node-gpu`. */
  readonly backend: string;
  /** @internal For `neural`. */
  propose?(corner: Corner): Proposal;
  /** @internal For `apex`. */
  readonly looks?: LookWeights;
}

/** @internal */
export type Proposer = Required<Pick<Network, "propose">>;
