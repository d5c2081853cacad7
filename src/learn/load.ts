import { readdir, readFile } from "node:fs/promises";
import { cannotLoad } from "../files/cannot-load.js";
import { FileError } from "../files/file-error.js";
import type { Network } from "../solver/rules/neural/network.js";

const SHIPPED = "../../networks/";

/** `source` is a file from `lptrack train` or the name of a shipped network. */
export async function loadNetwork(source = "faces"): Promise<Network> {
  const [text, { parseNetwork }, { runnable }] = await Promise.all([
    readSource(source),
    import("./network-file.js"),
    import("./runnable.js"),
  ]);
  return runnable(parseNetwork(text, source));
}

async function readSource(source: string): Promise<string> {
  const shipped = await shippedNetworks();
  try {
    return await readFile(
      shipped.includes(source) ? new URL(`${SHIPPED}${source}.json`, import.meta.url) : source,
      "utf8",
    );
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" && shipped.length === 0) throw cannotLoad(`the network ${source}`, error);
    const reason = code === "ENOENT" ? `no such file; the shipped networks are ${shipped.join(", ")}` : message;
    throw new FileError({ file: source, line: 0 }, "unreadable", reason);
  }
}

/** A bundle has none. */
async function shippedNetworks(): Promise<string[]> {
  const files = import.meta.url ? await readdir(new URL(SHIPPED, import.meta.url)).catch(() => []) : [];
  return files
    .filter((file) => file.endsWith(".json"))
    .map((file) => file.slice(0, -5))
    .sort();
}
