// Writes the apex networks into the solver's source, so that it needs no file. train.sh runs this.
import { readFileSync, writeFileSync } from "node:fs";
import { parseNetwork } from "../dist/learn/network-file.js";

const shortest = (value) =>
  [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits))).find((near) => Math.fround(near) === value);

function constant(name, file) {
  const { architecture, weights } = parseNetwork(readFileSync(new URL(file, import.meta.url), "utf8"), file);
  const arrays = weights.map((values) => `Float32Array.from([${Array.from(values, shortest)}])`);
  return `/** From networks/${file}. */
export const ${name}: LookWeights = {
  architecture: { width: ${architecture.width}, depth: ${architecture.depth} },
  weights: [${arrays}],
};`;
}

writeFileSync(
  new URL("../src/solver/start/apex/shipped.ts", import.meta.url),
  `// Written by networks/train.sh.
import type { LookWeights } from "./look-network.js";

${constant("SHIPPED_SCHEDULE", "apex-schedule.json")}

${constant("SHIPPED_WEIGHTS", "apex.json")}
`,
);
