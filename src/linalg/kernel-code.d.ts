/** The build writes this module. It is JavaScript so that bundlers need no loader and pages no second request. */
declare module "#kernels" {
  /** The WebAssembly of each `assembly/NAME.ts`, by name, as `kernelText` writes it. */
  export const KERNELS: Readonly<Record<string, string>>;
}
