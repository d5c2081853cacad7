// AssemblyScript. The proofs' passes over a whole model; `proof-kernel.ts` says what each one does.
// Every comparison is written so that NaN fails it.

export { copyLimits, copyRow, listNearRows, moveWornAnchors } from "./proof/clearances";
export { addColumns, combineRows } from "./proof/combination";
export { largestOf, listOutside, multiplyListed } from "./proof/point";
