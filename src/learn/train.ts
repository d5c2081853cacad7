import { setImmediate } from "node:timers/promises";
import type { Scalar, Variable } from "@tensorflow/tfjs-core";
import { InputError } from "../model/errors.js";
import { Random } from "../scenarios/random.js";
import { loadBackend, loadGradients, type TensorFlow } from "./backend.js";
import type { Architecture, Design } from "./design.js";
import { designOf, sizeOfShape, weightShapes } from "./designs.js";
import { ExampleSet } from "./example-set.js";
import type { TeacherName } from "./teachers.js";

const BATCH_SIZE = 128;
const PEAK_RATE = 4e-3;
/** The share of the steps over which the learning rate rises to its peak. It then falls evenly to nothing. */
const WARM_UP = 0.05;
/** Paths have more corners than walks, so about a third of the examples come from them. */
const PATH_SHARE = 0.25;
const MAX_EXAMPLE_BYTES = 4 * 2 ** 30;
const MAX_WEIGHTS = 2 ** 24;

export interface Training {
  /** The dimension of the polytopes; for a `faces` network the largest one. */
  dimension: number;
  labels: TeacherName;
  examples: number;
  epochs: number;
  seed: number;
}

export type TrainingProgress = (stage: "examples" | "training", done: number, total: number, loss?: number) => void;

/** Makes examples and fits a network to them. The same arguments give the same weights on the same backend. */
export async function train(
  architecture: Architecture,
  { dimension, labels, examples, epochs, seed }: Training,
  onProgress: TrainingProgress = () => {},
): Promise<Float32Array[]> {
  const design = designOf(architecture);
  checkSize(design, dimension, examples);
  const random = new Random(seed);
  const set = new ExampleSet(design);
  const dimensions: [number, number] = [architecture.kind === "faces" ? 2 : dimension, dimension];
  const source = { dimensions, teacher: labels, pathShare: PATH_SHARE, purpose: "training", seed } as const;
  await set.make({ architecture, source, count: examples }, random, (made) => onProgress("examples", made, examples));

  const { tf } = await loadBackend();
  loadGradients();
  const weights = firstWeights(tf, design, random);
  const optimizer = tf.train.adam(PEAK_RATE, 0.9, 0.99);
  const stepCount = epochs * set.batchCount(BATCH_SIZE);
  try {
    let step = 0;
    let meanLoss = 0;
    for (let epoch = 0; epoch < epochs; epoch++) {
      for (const batch of set.batches(BATCH_SIZE, random)) {
        const share = ++step / (stepCount + 1);
        Object.assign(optimizer, { learningRate: PEAK_RATE * Math.min(share / WARM_UP, (1 - share) / (1 - WARM_UP)) });
        const loss = tf.tidy(() => {
          const parts = batch.map(({ values, shape }) => tf.tensor(values, shape));
          const lossOfBatch = (): Scalar => design.loss(tf, design.forward(tf, weights, parts), parts) as Scalar;
          return (optimizer.minimize(lossOfBatch, true, weights) as Scalar).dataSync()[0];
        });
        if (!Number.isFinite(loss)) throw new Error("the training diverged; try another seed or a smaller depth");
        meanLoss += (loss - meanLoss) / Math.min(step, 100);
        onProgress("training", step, stepCount, meanLoss);
        if (step % 16 === 0) await setImmediate();
      }
    }
    return weights.map((weight) => Float32Array.from(weight.dataSync()));
  } finally {
    tf.dispose(weights);
    optimizer.dispose();
  }
}

function checkSize(design: Design, dimension: number, examples: number): void {
  const total = (shapes: number[][]): number => shapes.reduce((sum, shape) => sum + sizeOfShape(shape), 0);
  const weightCount = total(weightShapes(design));
  if (weightCount > MAX_WEIGHTS) {
    throw new InputError("too-large", `the network would have ${weightCount} weights, and the limit is ${MAX_WEIGHTS}`);
  }
  const fitting = Math.floor(MAX_EXAMPLE_BYTES / (4 * total(design.shapes(Math.ceil(dimension / 2)))));
  if (examples > fitting) {
    throw new InputError("too-large", `at most ${fitting} examples of this size fit in 4 GiB`, "examples");
  }
}

/** Random matrices that keep the size of what passes through them, and biases of zero. */
function firstWeights(tf: TensorFlow, design: Design, random: Random): Variable[] {
  return weightShapes(design).map((shape) => {
    const spread = shape.length === 2 ? Math.sqrt(1 / shape[0]) : 0;
    const values = Float32Array.from({ length: sizeOfShape(shape) }, () => spread * random.normal());
    return tf.tidy(() => tf.variable(tf.tensor(values, shape)));
  });
}
