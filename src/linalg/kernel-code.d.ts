/** The build writes this module. It is JavaScript so that bundlers need no loader and pages no second request. */
declare module "#kernels" {
  /** The WebAssembly of each `assembly/NAME.ts`, by name, in hexadecimal, which gzips smaller than base64. */
  export const KERNELS: Readonly<Record<string, string>>;
}
