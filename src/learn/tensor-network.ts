import type { Tensor } from "@tensorflow/tfjs-core";
import type { Corner, Network, Proposal } from "../solver/rules/neural/network.js";
import type { Backend, TensorFlow } from "./backend.js";
import type { Architecture, Design } from "./design.js";
import { designOf, weightShapes } from "./designs.js";

/** Tensors live outside the garbage collector's heap, so they are disposed of when their network is collected. */
const disposer = new FinalizationRegistry((tensors: Tensor[]) => {
  for (const tensor of tensors) tensor.dispose();
});

/** A design with its weights, run by TensorFlow.js. That pays only on a GPU. */
export class TensorNetwork implements Network {
  readonly kind: Network["kind"];
  readonly dimension: number | undefined;
  readonly backend: string;
  private readonly tf: TensorFlow;
  private readonly design: Design;
  private readonly weights: Tensor[];

  constructor({ tf, name }: Backend, architecture: Architecture, weights: readonly Float32Array[]) {
    this.kind = architecture.kind;
    this.dimension = architecture.kind === "faces" ? undefined : architecture.dimension;
    this.backend = name;
    this.tf = tf;
    this.design = designOf(architecture);
    this.weights = weightShapes(this.design).map((shape, k) => tf.tensor(weights[k], shape));
    disposer.register(this, this.weights);
  }

  propose(corner: Corner): Proposal {
    const { tf, design, weights } = this;
    const reading = design.read(corner);
    const shapes = design.shapes(reading.size);
    const output = tf.tidy(() => {
      const parts = reading.inputs().map((values, k) => tf.tensor(values, [1, ...shapes[k]]));
      return design.forward(tf, weights, parts).dataSync<"float32">();
    });
    return reading.proposal(output);
  }
}
