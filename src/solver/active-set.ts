import type { Catalog } from "../model/catalog.js";
import type { Model } from "../model/model.js";

/** Where a variable, or a constraint's activity, stands in a basis. */
export const Place = {
  /** To be judged from the point. */
  unknown: 0,
  basic: 1,
  min: 2,
  max: 3,
  /** Nonbasic, though on no bound. */
  between: 4,
  /** A soft constraint that is missed. */
  belowMin: 5,
  aboveMax: 6,
} as const;

/** The places of the variables, or of the constraints, by slot. */
export class Places {
  readonly place: Uint8Array;
  /** The pricing weights, or 0 where none is known. */
  readonly weight: Float32Array;

  constructor({ slotCount }: Catalog) {
    this.place = new Uint8Array(slotCount);
    this.weight = new Float32Array(slotCount);
  }
}

/** A basis with its point, by slot and in the user's units. It is only ever a start, so it need not be a valid one. */
export class ActiveSet {
  readonly variables: Places;
  readonly constraints: Places;
  readonly point: Float64Array;

  /** All places are unknown at first. */
  constructor({ variables, constraints }: Model) {
    this.variables = new Places(variables);
    this.constraints = new Places(constraints);
    this.point = new Float64Array(variables.slotCount);
  }

  /** Whatever faces go through a point, given by slot. */
  static through(model: Model, point: Float64Array): ActiveSet {
    const set = new ActiveSet(model);
    set.point.set(point.subarray(0, set.point.length));
    return set;
  }
}
