import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadBackend } from "../../src/learn/backend.js";
import { dense } from "../../src/learn/design.js";
import { designOf, storedShapes } from "../../src/learn/designs.js";
import { makeExamples } from "../../src/learn/examples.js";
import { learningHeap } from "../../src/learn/memory.js";
import { parseNetwork } from "../../src/learn/network-file.js";
import { runnable } from "../../src/learn/runnable.js";
import { Random } from "../../src/scenarios/random.js";
import { FEATURE_COUNT, LookNetwork } from "../../src/solver/start/apex/look-network.js";
import { root } from "../support/corpus.js";

const stored = (file) => parseNetwork(readFileSync(join(root, file), "utf8"), file);
const cornersIn = (dimensions) =>
  makeExamples({ dimensions, teacher: "exact", pathShare: 0.5, purpose: "evaluation", seed: 3 }, 60).map(
    ({ corner }) => corner,
  );
const backend = await loadBackend();
const { tf } = backend;
const tensorsOf = ({ architecture, weights }) =>
  storedShapes(architecture).map((shape, k) => tf.tensor(weights[k], shape));

function expectSame(actual, tensor) {
  const expected = tensor.dataSync();
  const size = Math.max(1, ...expected.map(Math.abs));
  expect(actual.length).toBe(expected.length);
  expect(Math.max(...actual.map((value, k) => Math.abs(value - expected[k]))) / size).toBeLessThan(1e-5);
}

describe("the SIMD kernel gives TensorFlow.js's output", () => {
  it.each([
    ["networks/faces.json", [2, 21]],
    ["networks/lattice-5.json", [5, 5]],
    ["test/learn/fixtures/faces-v1.json", [2, 9]],
  ])("for %s", (file, dimensions) => {
    const network = stored(file);
    const design = designOf(network.architecture);
    const [forward, weights] = [design.compile(network.weights, learningHeap()), tensorsOf(network)];
    for (const corner of cornersIn(dimensions)) {
      const reading = design.read(corner);
      const parts = reading.inputs().map((values, k) => tf.tensor(values, [1, ...design.shapes(reading.size)[k]]));
      expectSame(forward(reading), design.forward(tf, weights, parts));
    }
  });

  it("for the apex network", () => {
    const network = stored("networks/apex.json");
    const [random, faces] = [new Random(1), 37];
    const features = Float32Array.from({ length: faces * FEATURE_COUNT }, () => random.between(-1, 1));
    const looks = new LookNetwork(network, faces, learningHeap());
    looks.features.load(features);
    looks.run(faces);
    const weights = tensorsOf(network).slice(1);
    const hidden = dense(tf, weights, 0, tf.tensor(features, [faces, FEATURE_COUNT]), "relu");
    expectSame(looks.outputs.read(faces), dense(tf, weights, 1, hidden, "linear"));
  });
});

it("runs a network on TensorFlow.js only where that has a GPU, with the same proposals", async () => {
  const network = stored("networks/faces.json");
  const onCpu = await runnable(network);
  const onGpu = await runnable(network, async () => ({ ...backend, name: "tfjs-node-gpu" }));
  expect([onCpu.backend, onGpu.backend]).toEqual(["simd", "tfjs-node-gpu"]);
  for (const corner of cornersIn([6, 6])) expect(onGpu.propose(corner).holds).toEqual(onCpu.propose(corner).holds);
});
