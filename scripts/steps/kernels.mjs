// Compiles each AssemblyScript file in an assembly/ folder to dist/kernels/NAME.wasm.
import { readdirSync } from "node:fs";
import { basename, dirname } from "node:path";
import asc from "assemblyscript/asc";

// Kernels import their memory, so that threads can share it, and allocate nothing.
const FLAGS = [
  ...["-O3", "--runtime", "stub", "--noAssert", "--uncheckedBehavior", "always", "--enable", "simd,threads"],
  ...["--importMemory", "--sharedMemory", "--maximumMemory", "65536"],
  // Vectors pass between the files of a kernel, but never out of it.
  ...["--disableWarning", "112"],
];

for (const file of readdirSync("src", { recursive: true })) {
  if (basename(dirname(file)) !== "assembly" || !file.endsWith(".ts")) continue;
  const target = `dist/kernels/${basename(file, ".ts")}.wasm`;
  const { error } = await asc.main([`src/${file}`, "-o", target, ...FLAGS], { stderr: process.stderr });
  if (error) throw error;
}
