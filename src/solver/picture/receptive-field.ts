import { InputError } from "../../model/errors.js";

export const FIELD_SHAPES = ["lattice", "cross"] as const;
export type FieldShape = (typeof FIELD_SHAPES)[number];

/** A lattice grows as density to the power of its axes, so a few more of either would exhaust any memory. */
const MAX_COORDINATES = 1 << 24;

/**
 * Points spread across the objective, from -1 to 1 on each axis with `density` points along it. A lattice has every
 * combination, the first axis running fastest. A cross has the centre, then the other points of each axis in turn.
 */
export class ReceptiveField {
  readonly pointCount: number;
  /** In blocks of four points, axis by axis within a block, as the kernel reads them. */
  readonly blocks: Float64Array;

  constructor(
    readonly shape: FieldShape,
    readonly axisCount: number,
    readonly density: number,
  ) {
    if (!Number.isInteger(density) || density < 2) {
      throw new InputError("bad-value", `expected a whole number of at least 2, got ${density}`, "density");
    }
    const ticks = Array.from({ length: density }, (_, k) => (2 * k - (density - 1)) / (density - 1));
    const arm = ticks.filter((tick) => tick !== 0);
    this.pointCount = shape === "lattice" ? density ** axisCount : 1 + arm.length * axisCount;
    if (this.pointCount * axisCount > MAX_COORDINATES) {
      const reason = `a ${shape} of density ${density} on ${axisCount} axes has too many points: ${this.pointCount}`;
      throw new InputError("too-large", reason, "density");
    }
    this.blocks = new Float64Array(4 * Math.ceil(this.pointCount / 4) * axisCount);
    for (let point = 0; point < this.pointCount; point++) {
      if (shape === "lattice") {
        for (let axis = 0, rest = point; axis < axisCount; axis++, rest = Math.floor(rest / density)) {
          this.blocks[this.placeOf(point, axis)] = ticks[rest % density];
        }
      } else if (point > 0) {
        this.blocks[this.placeOf(point, Math.floor((point - 1) / arm.length))] = arm[(point - 1) % arm.length];
      }
    }
  }

  coordinate(point: number, axis: number): number {
    return this.blocks[this.placeOf(point, axis)];
  }

  private placeOf(point: number, axis: number): number {
    return ((point >> 2) * this.axisCount + axis) * 4 + (point & 3);
  }
}
