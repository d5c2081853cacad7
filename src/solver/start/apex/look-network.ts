import { Perceptron, SingleMatrix } from "../../../linalg/dense-layer.js";
import type { Heap } from "../../../linalg/heap.js";

/** The last image gets no looks: the guess is made from it. */
export const IMAGE_COUNT = 7;

/**
 * What the schedule says of each image, in this order. Each adjusts a default, so all zeros is a usable schedule.
 * - `penalty`: the logarithm of a factor on the last image's penalty.
 * - `balance`, `crowding`: how strongly the penalty follows the two measurements of the last image.
 * - `slack`: how much a face's distance counts in its score, beside its multiplier.
 * - `sharpness`: how steeply a face's weight rises with its score.
 * - `damping`: how much of the whole polytope's metric is added to the image's.
 * - `step`: the over-relaxation of its looks.
 */
export const SETTINGS = ["penalty", "balance", "crowding", "slack", "sharpness", "damping", "step"] as const;
export type Settings = Record<(typeof SETTINGS)[number], number>;

export const FEATURE_COUNT = 8;
/** A face's log weight and its rank in the guess; and, averaged over the image, changes of the penalty and the step. */
export const OUTPUT_COUNT = 4;

/** The size of an apex network. With no hidden layer there is no network, but only the schedule. */
export interface LookArchitecture {
  width: number;
  depth: number;
}

export const LARGEST_ARCHITECTURE: LookArchitecture = { width: 64, depth: 4 };

/** Trained numbers: the schedule, and then each layer's matrix and bias. */
export interface LookWeights {
  architecture: LookArchitecture;
  weights: readonly Float32Array[];
}

export function lookLayers({ width, depth }: LookArchitecture): [number, number][] {
  const widths = [FEATURE_COUNT, ...new Array<number>(depth).fill(width), OUTPUT_COUNT];
  return depth === 0 ? [] : widths.slice(1).map((outputs, layer) => [widths[layer], outputs]);
}

/** What steers the looks: a fixed schedule, and dense layers, the same for every face, that adjust it to what they see. */
export class LookNetwork {
  /** A row for each face of an image. */
  readonly features: SingleMatrix;
  readonly outputs: SingleMatrix;
  private readonly layers: Perceptron | undefined;
  private schedule!: Float32Array;

  constructor({ architecture, weights }: LookWeights, mostFaces: number, heap: Heap) {
    this.features = new SingleMatrix(heap, mostFaces, FEATURE_COUNT);
    this.layers = architecture.depth > 0 ? new Perceptron(heap, lookLayers(architecture), mostFaces) : undefined;
    this.outputs = this.layers?.output ?? new SingleMatrix(heap, mostFaces, OUTPUT_COUNT);
    this.load(weights);
  }

  load(weights: readonly Float32Array[]): void {
    this.schedule = weights[0];
    this.layers?.load(weights.slice(1));
  }

  settingsOf(image: number): Settings {
    const [penalty, balance, crowding, slack, sharpness, damping, step] = this.schedule.subarray(
      image * SETTINGS.length,
    );
    return { penalty, balance, crowding, slack, sharpness, damping, step };
  }

  /** Computes the outputs from the features. */
  run(faceCount: number): void {
    this.layers?.apply(this.features, faceCount);
  }
}
