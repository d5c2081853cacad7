import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { root } from "./support/corpus.js";

/** Each part of `src` may import only itself and the parts before it. Biome refuses circles between files. */
const LAYERS = [
  "linalg",
  "model",
  "solver",
  "wire",
  "files",
  "scenarios",
  "learn",
  "tracker",
  "feed",
  "index",
  "bench",
  "dashboard",
  "cli",
];
/** These also run in browsers, so they may import no other package than this one. */
const PORTABLE = LAYERS.slice(0, LAYERS.indexOf("solver") + 1);
const PORTABLE_PACKAGES = ["#kernels", "fastest-levenshtein"];

const layerOf = (file) => file.split(/[/.]/)[0];
const files = readdirSync(join(root, "src"), { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts"));
const imports = files.flatMap((file) =>
  Array.from(
    readFileSync(join(root, "src", file), "utf8").matchAll(/(?:\bfrom |\bimport ?\(?)"([^"]+)"[;)]/g),
    ([, path]) => ({ file, path, target: path.startsWith(".") ? posix.join(posix.dirname(file), path) : undefined }),
  ),
);
const described = (found) => found.map(({ file, path }) => `${file} imports ${path}`);

test("every part of the source has its place in the order", () => {
  expect([...new Set(files.map(layerOf))].sort()).toEqual(LAYERS.toSorted());
  expect(imports.length).toBeGreaterThan(files.length);
});

test("imports point one way", () => {
  const rank = (file) => LAYERS.indexOf(layerOf(file));
  expect(described(imports.filter(({ file, target }) => target && rank(target) > rank(file)))).toEqual([]);
});

test("the solver needs nothing of Node.js", () => {
  const packages = imports.filter(({ file, target }) => !target && PORTABLE.includes(layerOf(file)));
  expect(described(packages.filter(({ path }) => !PORTABLE_PACKAGES.includes(path)))).toEqual([]);
});

test("only learn imports TensorFlow.js", () => {
  const users = imports.filter(({ path }) => path.startsWith("@tensorflow/"));
  expect([...new Set(users.map(({ file }) => layerOf(file)))]).toEqual(["learn"]);
});
