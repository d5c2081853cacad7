// AssemblyScript. The inner loops of the sparse solves and products; `sparse-kernel.ts` says what each one does.
export { setNegligible } from "./sparse/entries";
export * from "./sparse/etas";
export * from "./sparse/lines";
export * from "./sparse/pairs";
export * from "./sparse/triangle";
export * from "./sparse/vectors";
