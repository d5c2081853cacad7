import type { Tensor } from "@tensorflow/tfjs-core";
import { Perceptron, SingleMatrix } from "../linalg/dense-layer.js";
import type { Heap } from "../linalg/heap.js";
import { dot, normalize } from "../linalg/vectors.js";
import { fieldImage } from "../solver/picture/field-image.js";
import { axesAcross, objectiveProjection } from "../solver/picture/geometry.js";
import type { ReceptiveField } from "../solver/picture/receptive-field.js";
import { alongAxes, sceneOf } from "../solver/picture/scene.js";
import type { Corner } from "../solver/rules/neural/network.js";
import type { TensorFlow } from "./backend.js";
import { type Design, dense, type Reading } from "./design.js";

/** A heading, lifted to the surface, is snapped to the faces that it leaves at a smaller angle than this. */
const SNAPS = 0.15;

/**
 * The paper's network: dense layers from the image of a receptive field to a heading on the field's axes. The field is
 * small enough to see only the faces through the point, and then its radius makes no difference. The image has a second
 * channel for the walls, without which the right heading could not be known.
 */
export class ImageDesign implements Design {
  readonly layers: [number, number][];

  constructor(
    private readonly field: ReceptiveField,
    width: number,
    depth: number,
  ) {
    const widths = [2 * field.pointCount, ...new Array<number>(depth).fill(width), field.axisCount];
    this.layers = widths.slice(1).map((outputs, layer) => [widths[layer], outputs]);
  }

  shapes(): number[][] {
    return [[2 * this.field.pointCount], [this.field.axisCount]];
  }

  read({ up, normals }: Corner): Reading {
    const { pointCount } = this.field;
    const axes = axesAcross(up);
    const faces = normals.map((normal) => ({ normal, bound: 0 }));
    const { offsets, overshoots } = fieldImage(this.field, 1, sceneOf(faces, new Float64Array(up.length), up, axes));
    const image = new Float32Array(2 * pointCount);
    for (let point = 0; point < pointCount; point++) {
      // Angles stay within bounds under a nearly upright roof.
      image[point] = Math.atan(offsets[point]);
      image[pointCount + point] = Math.atan(Math.max(0, overshoots[point]));
    }
    return {
      size: 0,
      inputs: () => [image],
      targets(direction) {
        const heading = Float64Array.from(axes, (axis) => dot(axis, direction));
        normalize(heading);
        return [Float32Array.from(heading)];
      },
      proposal(output) {
        const heading = alongAxes(axes, output);
        const lifted = objectiveProjection(faces, up, heading) ?? up.slice();
        normalize(lifted);
        return { heading: () => heading, holds: normals.map((normal) => dot(normal, lifted) > -SNAPS) };
      },
    };
  }

  compile(weights: readonly Float32Array[], heap: Heap): (reading: Reading) => Float32Array {
    const image = new SingleMatrix(heap, 1, 2 * this.field.pointCount);
    const layers = new Perceptron(heap, this.layers, 1).load(weights);
    return (reading) => {
      layers.apply(image.load(reading.inputs()[0]), 1);
      return layers.output.read(1);
    };
  }

  forward(tf: TensorFlow, weights: Tensor[], [image]: Tensor[]): Tensor {
    const last = this.layers.length - 1;
    let state = image;
    for (let layer = 0; layer < last; layer++) state = dense(tf, weights, layer, state, "relu");
    return dense(tf, weights, last, state, "linear");
  }

  loss(tf: TensorFlow, output: Tensor, [, heading]: Tensor[]): Tensor {
    const inverseLength = tf.rsqrt(tf.add(tf.sum(tf.square(output), 1), 1e-6));
    return tf.sub(1, tf.mean(tf.mul(tf.sum(tf.mul(output, heading), 1), inverseLength)));
  }
}
