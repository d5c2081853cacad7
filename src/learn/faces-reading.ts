import { SingleMatrix } from "../linalg/dense-layer.js";
import { addScaled, dot, normalize } from "../linalg/vectors.js";
import type { Corner, Proposal } from "../solver/rules/neural/network.js";
import type { Reading } from "./design.js";
import { learningHeap } from "./memory.js";

/** The right direction stays on the faces that it leaves at a smaller angle than this. */
const STAYS = 1e-3;

/** One for each thread. */
let scratch: Record<"up" | "normals" | "transposed" | "cosines" | "squared" | "features", SingleMatrix> | undefined;

function newScratch(): NonNullable<typeof scratch> {
  const heap = learningHeap();
  const matrix = (): SingleMatrix => new SingleMatrix(heap);
  return {
    up: matrix(),
    normals: matrix(),
    transposed: matrix(),
    cosines: matrix(),
    squared: matrix(),
    features: matrix(),
  };
}

/**
 * A corner as the `faces` network reads it. Stretching space along `up` leaves the best heading as it is, so every corner
 * is first made equally steep. A face's slope is the part of its stretched unit normal that lies across `up`.
 */
export class FacesReading implements Reading {
  readonly size: number;
  /** By face: its rise, and `damping`. */
  readonly features: SingleMatrix;
  /** Between the stretched normals, times `damping`. */
  readonly cosines: SingleMatrix;
  /** One over a smooth upper bound on the cosines' largest eigenvalue, which keeps the messages from growing. */
  private readonly damping: number;
  private readonly rises: number[];
  private readonly lengths: number[] = [];
  private readonly stretch: number;

  constructor(private readonly corner: Corner) {
    const { up, normals } = corner;
    const size = normals.length;
    const dimension = up.length;
    this.size = size;
    this.rises = normals.map((normal) => dot(normal, up));
    this.stretch = 1 / Math.sqrt(this.rises.reduce((sum, rise) => sum + rise * rise, 0));

    scratch ??= newScratch();
    const { entries, stride } = scratch.normals.reset(size, dimension);
    scratch.up.reset(1, dimension).entries.set(up);
    for (let face = 0; face < size; face++) {
      const rise = this.rises[face];
      const length = Math.sqrt(Math.max(0, 1 - rise * rise) + (this.stretch * rise) ** 2);
      this.lengths.push(length);
      entries.set(normals[face], face * stride);
      scratch.normals.combineRow(face, 1 / length, scratch.up, ((this.stretch - 1) * rise) / length);
    }
    scratch.transposed.reset(dimension, size).transpose(scratch.normals);
    this.cosines = scratch.cosines.reset(size, size);
    this.cosines.addProduct(scratch.normals, scratch.transposed, size);
    scratch.squared.reset(size, size).addProduct(this.cosines, this.cosines, size);
    this.damping = scratch.squared.sumOfSquares(size) ** -0.25;
    this.cosines.scale(this.damping, size);

    this.features = scratch.features.reset(size, 2);
    for (let face = 0; face < size; face++) {
      this.features.entries[face * this.features.stride] = this.stretchedRise(face) * Math.sqrt(size);
      this.features.entries[face * this.features.stride + 1] = this.damping;
    }
  }

  inputs(): Float32Array[] {
    return [this.features.read(this.size), this.cosines.read(this.size)];
  }

  /** The products of the slopes with each other and with the right heading, and whether to stay on each face. */
  targets(direction: Float64Array): Float32Array[] {
    const { size, damping } = this;
    const { up, normals } = this.corner;
    const heading = direction.slice();
    addScaled(heading, -dot(direction, up), up);
    normalize(heading);
    const slopeProduct = (cosine: number, at: number): number =>
      cosine / damping - this.stretchedRise(Math.floor(at / size)) * this.stretchedRise(at % size);
    return [
      this.cosines.read(size).map(slopeProduct),
      Float32Array.from(normals, (normal, face) => -dot(normal, heading) / this.lengths[face]),
      Float32Array.from(normals, (normal) => (dot(normal, direction) > -STAYS ? 1 : -1)),
    ];
  }

  proposal(output: Float32Array): Proposal {
    return { holds: this.rises.map((_, face) => output[2 * face + 1] > 0), heading: () => this.heading(output) };
  }

  private heading(output: Float32Array): Float64Array {
    const { up, normals } = this.corner;
    const heading = new Float64Array(up.length);
    for (const [face, normal] of normals.entries()) {
      addScaled(heading, -softplus(output[2 * face]) / this.lengths[face], normal);
    }
    addScaled(heading, -dot(heading, up), up);
    return heading;
  }

  private stretchedRise(face: number): number {
    return (this.stretch * this.rises[face]) / this.lengths[face];
  }
}

function softplus(value: number): number {
  return value > 30 ? value : Math.log1p(Math.exp(value));
}
