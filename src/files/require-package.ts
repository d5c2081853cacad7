import { createRequire } from "node:module";
import { cannotLoad } from "./cannot-load.js";

/** Loads a package that few files need, at its first use, in code that cannot wait for an import. */
export function requirePackage<Exports>(name: string): Exports {
  try {
    return createRequire(import.meta.url)(name);
  } catch (error) {
    throw cannotLoad(name, error);
  }
}
