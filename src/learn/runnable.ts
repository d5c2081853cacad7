import type { Heap } from "../linalg/heap.js";
import type { Network, Proposer } from "../solver/rules/neural/network.js";
import { loadGpuBackend } from "./backend.js";
import type { Architecture, Reading } from "./design.js";
import { designOf } from "./designs.js";
import { learningHeap } from "./memory.js";
import type { StoredNetwork } from "./network-file.js";
import { TensorNetwork } from "./tensor-network.js";

/** A network's arrays are given back when it is collected. */
const releaser = new FinalizationRegistry((heap: Heap) => heap.releaseAll());

/** Puts stored weights on a GPU if there is one, and else in the SIMD kernel. Those of `apex` go with its looks. */
export async function runnable({ architecture, weights }: StoredNetwork, findGpu = loadGpuBackend): Promise<Network> {
  if (architecture.kind === "apex") {
    return { kind: "apex", dimension: undefined, backend: "simd", looks: { architecture, weights } };
  }
  const gpu = await findGpu();
  return gpu ? new TensorNetwork(gpu, architecture, weights) : kernelNetwork(architecture, weights);
}

export function kernelNetwork(architecture: Architecture, weights: readonly Float32Array[]): Network & Proposer {
  const heap = learningHeap();
  const design = designOf(architecture);
  const forward = design.compile(weights, heap);
  releaser.register(forward, heap);
  // Kept between proposals: V8 discards the code that it has compiled for readings when none is alive.
  let reading: Reading;
  return {
    kind: architecture.kind,
    dimension: architecture.kind === "faces" ? undefined : architecture.dimension,
    backend: "simd",
    propose(corner) {
      reading = design.read(corner);
      return reading.proposal(forward(reading));
    },
  };
}
