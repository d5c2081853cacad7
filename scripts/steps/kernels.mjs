// Compiles each AssemblyScript file in an assembly/ folder, and embeds them all in dist/kernels.js.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { kernelText } from "../../dist/linalg/kernel-text.js";

// Kernels import their memory, so that threads can share it, and allocate nothing.
const FLAGS = [
  ...["-O3", "--runtime", "stub", "--noAssert", "--uncheckedBehavior", "always", "--enable", "simd,threads"],
  ...["--importMemory", "--sharedMemory", "--maximumMemory", "65536"],
  // Vectors pass between the files of a kernel, but never out of it.
  ...["--disableWarning", "112"],
];
/** Compiled kernels, each under a hash of all that went into it. */
const CACHE = "node_modules/.cache/lptrack";

/** The text of a file and of all that it imports, by path. */
function sourcesOf(file, sources = new Map()) {
  if (sources.has(file)) return sources;
  sources.set(file, readFileSync(file, "utf8"));
  for (const [, path] of sources.get(file).matchAll(/^(?:import|export|\}).*"(\.[^"]*)";$/gm))
    sourcesOf(join(dirname(file), `${path}.ts`), sources);
  return sources;
}

async function compile(file, flags) {
  const { version } = JSON.parse(readFileSync("node_modules/assemblyscript/package.json", "utf8"));
  const hash = createHash("sha256").update(JSON.stringify([version, flags, ...sourcesOf(file)]));
  const cached = join(CACHE, `${basename(file, ".ts")}-${hash.digest("hex").slice(0, 16)}.wasm`);
  if (!existsSync(cached)) {
    // Loading the compiler takes longer than most kernels do.
    const { default: asc } = await import("assemblyscript/asc");
    const partial = `${cached}.${process.pid}.wasm`;
    const { error } = await asc.main([file, "-o", partial, ...flags], { stderr: process.stderr });
    if (error) throw error;
    renameSync(partial, cached);
  }
  return readFileSync(cached);
}

mkdirSync(CACHE, { recursive: true });
const kernels = {};
for (const file of readdirSync("src", { recursive: true }).sort()) {
  if (basename(dirname(file)) !== "assembly" || !file.endsWith(".ts")) continue;
  const name = basename(file, ".ts");
  if (name in kernels) throw new Error(`src/${file}: there is another kernel named ${name}`);
  kernels[name] = kernelText(await compile(join("src", file), FLAGS));
}
writeFileSync("dist/kernels.js", `export const KERNELS = ${JSON.stringify(kernels, null, 2)};\n`);
