/** For a package or a file of lptrack's that would not load. Bundlers leave some out, and break others. */
export function cannotLoad(what: string, cause: unknown): Error {
  const reason = String((cause as Error)?.message ?? cause).split("\n")[0];
  return new Error(`cannot load ${what} (${reason}); in a bundle, mark "lptrack" as external`, { cause });
}
