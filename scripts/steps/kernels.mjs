// Compiles each AssemblyScript kernel to dist/linalg/NAME.wasm. Kernels import their memory, so threads can share it.
import { readdirSync } from "node:fs";
import asc from "assemblyscript/asc";

const FLAGS = [
  ...["-O3", "--runtime", "stub", "--noAssert", "--enable", "simd,threads"],
  ...["--importMemory", "--sharedMemory", "--maximumMemory", "65536"],
];

for (const file of readdirSync("src/linalg/assembly")) {
  const target = `dist/linalg/${file.replace(/\.ts$/, ".wasm")}`;
  const { error } = await asc.main([`src/linalg/assembly/${file}`, "-o", target, ...FLAGS], { stderr: process.stderr });
  if (error) throw error;
}
