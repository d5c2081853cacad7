// AssemblyScript. The loops of a step that run over a whole edge or pivot row; `step-kernel.ts` says what each one does.
// An edge is held in full by position, and a pivot row by column, each with its nonzeros in `listed`.
export * from "./steps/moves";
export * from "./steps/pricing";
export * from "./steps/ratio-tests";
export * from "./steps/readout";
export * from "./steps/refresh";
