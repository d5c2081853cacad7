/** Tells a library's user of a likely slip: as a process warning in Node.js, and on the console elsewhere. */
export function warnUser(message: string): void {
  if (globalThis.process?.emitWarning) globalThis.process.emitWarning(message, "LptrackWarning");
  else console.warn(`lptrack: ${message}`);
}
