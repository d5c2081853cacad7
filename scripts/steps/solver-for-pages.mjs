// Writes dist/solver.browser.js: lptrack/solver as one file, with short names for the properties that only it uses.
// A page's own minifier cannot shorten those, and they are a tenth of the download.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { KERNELS } from "../../dist/kernels.js";
import { kernelCode } from "../../dist/linalg/kernel-text.js";

const OPTIONS = {
  entryPoints: ["dist/solver.js"],
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2023",
  external: ["fastest-levenshtein"],
  // The client throws the same classes, so both entries share their file.
  plugins: [
    {
      name: "errors",
      setup: ({ onResolve }) =>
        onResolve({ filter: /\/errors\.js$/ }, () => ({ path: "./model/errors.js", external: true })),
    },
  ],
  logLevel: "warning",
};
const wordsIn = (text) => text.match(/[\w$]+/g) ?? [];

const EXPORTED = Object.keys(await import("../../dist/solver.js"));

/** The words of a declaration file and of all that it imports, apart from comments, private members and internal classes. */
function declaredIn(file, seen = new Set()) {
  if (seen.has(file)) return [];
  seen.add(file);
  const text = readFileSync(file, "utf8")
    .replace(/\/\*.*?\*\/|^ *private [^\n]*/gms, "")
    .replace(/^(?:export )?declare (?:abstract )?class (\w+).*?^\}/gms, (all, name) =>
      EXPORTED.includes(name) ? all : "",
    );
  const imports = Array.from(text.matchAll(/"(\.[^"]*)\.js"/g), ([, path]) => join(dirname(file), `${path}.d.ts`));
  return [...wordsIn(text), ...imports.flatMap((path) => declaredIn(path, seen))];
}

/** The names of all properties that can be reached from a value. */
function propertiesOf(value, seen = new Set()) {
  if (Object(value) !== value || seen.has(value)) return [];
  seen.add(value);
  const own = Object.entries(Object.getOwnPropertyDescriptors(value));
  const inherited = propertiesOf(Object.getPrototypeOf(value), seen);
  return [...inherited, ...own.flatMap(([name, { value }]) => [name, ...propertiesOf(value, seen)])];
}

const exportsOf = (kernel) => WebAssembly.Module.exports(new WebAssembly.Module(kernelCode(kernel)));
const [{ text: plain }] = (await build({ ...OPTIONS, write: false })).outputFiles;
const strings = Array.from(plain.matchAll(/"([\w$]+)"/g), ([, word]) => word);
const kernels = Object.fromEntries(Object.entries(KERNELS).filter(([name]) => strings.includes(name)));
const usedKernels = {
  name: "used-kernels",
  setup: ({ onLoad }) =>
    onLoad({ filter: /dist.kernels\.js$/ }, () => ({ contents: `export const KERNELS = ${JSON.stringify(kernels)};` })),
};
const globals = [...new Set(wordsIn(plain))].filter((name) => name in globalThis);
const kept = new Set([
  ...declaredIn("dist/solver.d.ts"),
  ...propertiesOf([...globals.map((name) => globalThis[name]), (function* () {})(), [].values()]),
  // Keys of the objects that WebAssembly, errors, iterators and property descriptors take.
  ...wordsIn("initial maximum shared env memory cause done value enumerable writable configurable get set"),
  ...globals,
  ...Object.values(kernels).flatMap((kernel) => exportsOf(kernel).map(({ name }) => name)),
  // A name that is also a string may be looked up by it.
  ...strings,
]);
await build({
  ...OPTIONS,
  plugins: [...OPTIONS.plugins, usedKernels],
  outfile: "dist/solver.browser.js",
  mangleProps: /^[a-z]\w{2}/,
  reserveProps: new RegExp(`^(${[...kept].filter((name) => /^\w+$/.test(name)).join("|")})$`),
});
