import type { Tensor } from "@tensorflow/tfjs-core";
import { DenseLayer, SingleMatrix } from "../linalg/dense-layer.js";
import type { Heap } from "../linalg/heap.js";
import type { Corner } from "../solver/rules/neural/network.js";
import type { TensorFlow } from "./backend.js";
import { type Design, dense, type Reading } from "./design.js";
import { FacesReading } from "./faces-reading.js";

/**
 * A network over the faces of a corner. It sees only how steep each face is and the cosines between them, and every face
 * runs the same weights, so it serves any dimension and any number of faces. Each round passes messages between
 * the faces, weighted by those cosines. A face's outputs are its weight in the heading, and whether to stay on it.
 */
export class FacesDesign implements Design {
  readonly layers: [number, number][];

  constructor(
    private readonly width: number,
    private readonly rounds: number,
  ) {
    this.layers = [
      [2, width],
      ...Array.from({ length: rounds }, (): [number, number] => [2 * width, width]),
      [width, 2],
    ];
  }

  shapes(size: number): number[][] {
    return [[size, 2], [size, size], [size, size], [size], [size]];
  }

  read(corner: Corner): Reading {
    return new FacesReading(corner);
  }

  compile(weights: readonly Float32Array[], heap: Heap): (reading: Reading) => Float32Array {
    const { width, rounds } = this;
    const first = new DenseLayer(heap, 2, width).load(weights[0], weights[1]);
    const last = new DenseLayer(heap, width, 2).load(weights[2 * rounds + 2], weights[2 * rounds + 3]);
    // A round's matrix has the rows for a face's own state above those for its messages.
    const hidden = Array.from({ length: rounds }, (_, round) => {
      const [matrix, bias] = weights.slice(2 * round + 2);
      return {
        ofState: new DenseLayer(heap, width, width).load(matrix.subarray(0, width * width), bias),
        ofMessages: new SingleMatrix(heap, width, width).load(matrix.subarray(width * width)),
      };
    });
    const [state, messages, change, output] = Array.from({ length: 4 }, () => new SingleMatrix(heap));
    return (reading) => {
      const { size, features, cosines } = reading as FacesReading;
      first.apply(features, state.reset(size, width), size);
      change.reset(size, width);
      for (const { ofState, ofMessages } of hidden) {
        messages.reset(size, width).addProduct(cosines, state, size);
        ofState.apply(state, change, size);
        change.addProduct(messages, ofMessages, size);
        change.rectify(size);
        state.add(change, size);
      }
      last.apply(state, output.reset(size, 2), size);
      return output.read(size);
    };
  }

  forward(tf: TensorFlow, weights: Tensor[], [features, cosines]: Tensor[]): Tensor {
    // Layers take the faces of all examples as one list of rows; only the message passing is done per example.
    const [batch, size] = features.shape;
    let state = dense(tf, weights, 0, tf.reshape(features, [-1, 2]), "linear");
    for (let round = 1; round <= this.rounds; round++) {
      const messages = tf.reshape(tf.matMul(cosines, tf.reshape(state, [batch, size, this.width])), state.shape);
      state = tf.add(state, dense(tf, weights, round, tf.concat([state, messages], 1), "relu"));
    }
    return tf.reshape(dense(tf, weights, this.rounds + 1, state, "linear"), [batch, size, 2]);
  }

  /** One minus the heading's cosine, which the products of the slopes give without the vectors, plus a logistic loss. */
  loss(tf: TensorFlow, output: Tensor, [, , slopeProducts, agreements, stays]: Tensor[]): Tensor {
    const [pushLogits, stayLogits] = tf.unstack(output, 2);
    const pushes = tf.softplus(pushLogits);
    const squaredLength = tf.sum(tf.mul(pushes, tf.sum(tf.mul(slopeProducts, tf.expandDims(pushes, 1)), 2)), 1);
    const cosine = tf.mul(tf.sum(tf.mul(pushes, agreements), 1), tf.rsqrt(tf.add(tf.relu(squaredLength), 1e-6)));
    return tf.add(tf.sub(1, tf.mean(cosine)), tf.mean(tf.softplus(tf.neg(tf.mul(stays, stayLogits)))));
  }
}
