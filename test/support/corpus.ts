import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** The folder of reference scenarios and models, which is not part of the project. */
export const corpus = resolve(root, process.env.LPTRACK_CORPUS ?? "../shared");
export const hasCorpus = existsSync(join(corpus, "check.mjs"));
if (!hasCorpus) console.warn("No reference corpus (set LPTRACK_CORPUS): what needs it is skipped.");

export const scenarioPath = (name) => join(corpus, "scenarios", `${name}.jsonl.gz`);
export const scenarioNames = hasCorpus
  ? readdirSync(join(corpus, "scenarios"))
      .filter((file) => file.endsWith(".jsonl.gz"))
      .map((file) => file.replace(".jsonl.gz", ""))
  : [];

export const modelPath = (name) => join(corpus, "models", `${name}.mps.gz`);
/** By name: rows, columns and the expected answer. */
export const modelIndex = hasCorpus ? JSON.parse(readFileSync(join(corpus, "models", "index.json"), "utf8")) : {};
