import { readFileSync } from "node:fs";

export const PAGE_BYTES = 65536;
const MOST_PAGES = 65536;

const compiled = new Map<string, WebAssembly.Module>();

/** Memory for a kernel, which other threads may share. */
export function kernelMemory(bytes: number): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES), maximum: MOST_PAGES, shared: true });
}

/** The functions of `assembly/NAME.ts`, working on `memory`. */
export function loadKernel<Exports>(name: string, memory: WebAssembly.Memory): Exports {
  let module = compiled.get(name);
  if (!module) {
    module = new WebAssembly.Module(readFileSync(new URL(`../../dist/kernels/${name}.wasm`, import.meta.url)));
    compiled.set(name, module);
  }
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Exports;
}
