/**
 * Trains the schedule and the network of the `apex` method by an evolution strategy: pairs of opposite random changes of
 * the weights are tried in the very kernel that solves, and their difference in loss estimates the gradient. Choosing an
 * image's faces has no derivative, and with a few hundred weights this needs neither one nor TensorFlow.js.
 */
import { setImmediate } from "node:timers/promises";
import { Heap } from "../../linalg/heap.js";
import { Random } from "../../scenarios/random.js";
import type { LookWeights } from "../../solver/start/apex/look-network.js";
import { type ApexArchitecture, sizeOfShape, storedShapes } from "../designs.js";
import type { TrainingProgress } from "../train.js";
import { type ModelSource, makeProblems, type Problem } from "./problems.js";

/** Pairs of trials for one step of the weights. */
const BATCH_SIZE = 48;
/** The spread of the random changes of a layer's weights. The schedule's, and its steps, are larger by `SCHEDULE_SCALE`. */
const SPREAD = 0.05;
const SCHEDULE_SCALE = 3;
const PEAK_RATE = 0.015;
/** One trial that goes astray must not outweigh a batch. */
const LARGEST_DIFFERENCE = 1;

export interface LookTraining {
  examples: number;
  epochs: number;
  seed: number;
}

/** The same arguments give the same weights. `from` gives the schedule to start with, and the layers if they fit. */
export async function trainLooks(
  architecture: ApexArchitecture,
  source: ModelSource,
  { examples, epochs, seed }: LookTraining,
  from?: LookWeights,
  onProgress: TrainingProgress = () => {},
): Promise<Float32Array[]> {
  const random = new Random(2 * seed);
  const weights = firstWeights(architecture, random, from);
  const problems: Problem[] = [];
  for (const problem of makeProblems(source, examples, random, { architecture, weights }, new Heap())) {
    onProgress("examples", problems.push(problem), examples);
  }

  const zeros = (): Float32Array[] => weights.map((values) => new Float32Array(values.length));
  const [noise, trial, gradient, mean, meanSquare] = [zeros(), zeros(), zeros(), zeros(), zeros()];
  const forEachWeight = (visit: (part: number, at: number, scale: number) => void): void => {
    for (const [part, { length }] of weights.entries()) {
      for (let at = 0; at < length; at++) visit(part, at, part === 0 ? SCHEDULE_SCALE : 1);
    }
  };
  const lossAt = (problem: Problem, sign: number): number => {
    forEachWeight((part, at, scale) => {
      trial[part][at] = weights[part][at] + sign * scale * SPREAD * noise[part][at];
    });
    return problem.attempt(trial).loss;
  };

  const stepCount = Math.ceil((epochs * problems.length) / BATCH_SIZE);
  let meanLoss = 0;
  for (let step = 1; step <= stepCount; step++) {
    let batchLoss = 0;
    for (let pair = 0; pair < BATCH_SIZE; pair++) {
      const problem = random.pick(problems);
      forEachWeight((part, at) => {
        noise[part][at] = random.chance(0.5) ? 1 : -1;
      });
      const [plus, minus] = [lossAt(problem, 1), lossAt(problem, -1)];
      const difference = Math.max(-LARGEST_DIFFERENCE, Math.min(LARGEST_DIFFERENCE, plus - minus));
      forEachWeight((part, at) => {
        gradient[part][at] += difference * noise[part][at];
      });
      batchLoss += (plus + minus) / (2 * BATCH_SIZE);
    }
    // Adam, with a rate that falls evenly to nothing.
    const rate = (PEAK_RATE * (1 - step / (stepCount + 1)) * Math.sqrt(1 - 0.99 ** step)) / (1 - 0.9 ** step);
    forEachWeight((part, at, scale) => {
      mean[part][at] += 0.1 * (gradient[part][at] - mean[part][at]);
      meanSquare[part][at] += 0.01 * (gradient[part][at] ** 2 - meanSquare[part][at]);
      weights[part][at] -= (scale * rate * mean[part][at]) / (Math.sqrt(meanSquare[part][at]) + 1e-8);
      gradient[part][at] = 0;
    });
    meanLoss += (batchLoss - meanLoss) / Math.min(step, 30);
    onProgress("training", step, stepCount, meanLoss);
    await setImmediate();
  }
  return weights;
}

/** A new network's last layer is zero, so that it starts as its schedule alone. */
function firstWeights(architecture: ApexArchitecture, random: Random, from?: LookWeights): Float32Array[] {
  const shapes = storedShapes(architecture);
  const fits = from?.architecture.depth === architecture.depth && from.architecture.width === architecture.width;
  return shapes.map((shape, part) => {
    if (from && (fits || part === 0)) return from.weights[part].slice();
    const isHiddenMatrix = shape.length === 2 && part > 0 && part < shapes.length - 2;
    const spread = isHiddenMatrix ? Math.sqrt(2 / shape[0]) : 0;
    return Float32Array.from({ length: sizeOfShape(shape) }, () => spread * random.normal());
  });
}

export interface LookAccuracy {
  /** The share of the optimum's faces that the guess holds. */
  found: number;
  /** The share of the guesses that hold them all. */
  exact: number;
}

/** Scores weights on `count` models, from a random stream that no training uses. */
export function evaluateLooks(network: LookWeights, source: ModelSource, count: number): LookAccuracy {
  const heap = new Heap();
  let [found, exact, tried] = [0, 0, 0];
  for (const problem of makeProblems(source, count, new Random(1), network, heap)) {
    const { missed } = problem.attempt(network.weights);
    heap.releaseAll();
    found += 1 - missed / problem.active.length;
    exact += Number(missed === 0);
    tried++;
  }
  const mean = (sum: number): number => Number((sum / tried).toFixed(4));
  return { found: mean(found), exact: mean(exact) };
}
