import { open, readdir, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";

/** A feed's folder holds numbered generations. `N.snapshot` is the state just before the first record of `N.log`. */
export interface JournalFile {
  path: string;
  generation: number;
  kind: "snapshot" | "log";
}

export const UNFINISHED = ".unfinished";

export function journalPath(folder: string, generation: number, kind: JournalFile["kind"]): string {
  return join(folder, `${String(generation).padStart(8, "0")}.${kind}`);
}

/** Oldest first, each snapshot before its log. */
export async function listJournalFiles(folder: string): Promise<JournalFile[]> {
  const files: JournalFile[] = [];
  for (const name of await namesIn(folder)) {
    const match = /^(\d+)\.(snapshot|log)$/.exec(name);
    if (match) files.push({ path: join(folder, name), generation: +match[1], kind: match[2] as JournalFile["kind"] });
  }
  return files.sort((a, b) => a.generation - b.generation || b.kind.localeCompare(a.kind));
}

/** None if the folder does not exist. */
export function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch((error) => (error.code === "ENOENT" ? [] : Promise.reject(error)));
}

/** Makes the names in a folder safe from a power cut. Windows has no such call and needs none. */
export async function syncFolder(folder: string): Promise<void> {
  if (process.platform === "win32") return;
  const handle = await open(folder, "r");
  await handle.sync().finally(() => handle.close());
}

/** After a crash the file is either whole or absent. */
export async function writeWhole(path: string, content: Uint8Array | string): Promise<void> {
  const unfinished = path + UNFINISHED;
  const handle = await open(unfinished, "w", 0o600);
  try {
    await handle.writeFile(content);
    await handle.sync();
  } catch (error) {
    await rm(unfinished, { force: true });
    throw error;
  } finally {
    await handle.close();
  }
  await rename(unfinished, path);
  await syncFolder(dirname(path));
}
