import type { Tensor, Tensor2D } from "@tensorflow/tfjs-core";
import type { Heap } from "../linalg/heap.js";
import type { Corner, Proposal } from "../solver/rules/neural/network.js";
import type { TensorFlow } from "./backend.js";

/** What a network for the `neural` method is, apart from its weights. */
export type Architecture =
  | { kind: "faces"; width: number; depth: number }
  | { kind: "lattice" | "cross"; width: number; depth: number; dimension: number; density: number };

/** A corner as a network reads it. */
export interface Reading {
  /** Readings of one size have parts of the same shapes, and can share a batch. */
  size: number;
  /** A reading is valid until another corner is read. */
  inputs(): Float32Array[];
  /** What the network should learn from the right direction. */
  targets(direction: Float64Array): Float32Array[];
  proposal(output: Float32Array): Proposal;
}

/** How one kind of network reads, computes and learns. It is handed TensorFlow.js, so example makers need not load it. */
export interface Design {
  /** Inputs and outputs of each layer. A layer's weights are a matrix and a bias. */
  readonly layers: [number, number][];
  read(corner: Corner): Reading;
  /** The shapes of one example's inputs, then of its targets. */
  shapes(size: number): number[][];
  /** `forward` for one reading, in the SIMD kernel. */
  compile(weights: readonly Float32Array[], heap: Heap): (reading: Reading) => Float32Array;
  /** `parts` are a batch of inputs, in training with their targets after them. */
  forward(tf: TensorFlow, weights: Tensor[], parts: Tensor[]): Tensor;
  loss(tf: TensorFlow, output: Tensor, parts: Tensor[]): Tensor;
}

export function dense(
  tf: TensorFlow,
  weights: Tensor[],
  layer: number,
  input: Tensor,
  activation: "relu" | "linear",
): Tensor {
  return tf.fused.matMul({ a: input as Tensor2D, b: weights[2 * layer], bias: weights[2 * layer + 1], activation });
}
