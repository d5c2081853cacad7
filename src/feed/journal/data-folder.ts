import { mkdir, readFile, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Logger } from "pino";
import { explainSystemFault } from "../../files/text/bytes.js";
import { InputError } from "../../model/errors.js";
import { nameOfKey, storageKey } from "../feed-name.js";
import type { EntryMessage } from "../protocol.js";
import { FeedState } from "../state/feed-state.js";
import { DiskStore } from "./disk-store.js";
import { listJournalFiles, namesIn, syncFolder, UNFINISHED, writeWhole } from "./files.js";
import { lockFolder } from "./folder-lock.js";
import { damaged, decodeRecords, isChange } from "./records.js";
import { checkVersion, JOURNAL_VERSION } from "./store.js";
import { untornLength } from "./torn-tail.js";

const MARKER = "lptrack-journal.json";

/** The folder of `serve --data`, held by one server: a marker with the version, and a folder for each feed. */
export interface DataFolder {
  names: string[];
  storeOf(name: string): DiskStore;
  release(): Promise<void>;
}

export async function openDataFolder(folder: string, retainBytes: number, log: Logger): Promise<DataFolder> {
  const release = await mkdir(folder, { recursive: true })
    .then(() => lockFolder(folder))
    .catch((error) => Promise.reject(explainSystemFault(error, folder)));
  try {
    // Raising the version is the whole migration. It keeps an earlier release from records that it would misread.
    if ((await versionOf(folder)) !== JOURNAL_VERSION) {
      await writeWhole(join(folder, MARKER), `${JSON.stringify({ version: JOURNAL_VERSION })}\n`);
      await syncFolder(dirname(folder));
    }
    for (const name of await namesIn(folder)) {
      const isErased = name.endsWith(UNFINISHED) && nameOfKey(name.slice(0, -UNFINISHED.length)) !== undefined;
      if (isErased) await rm(join(folder, name), { recursive: true });
    }
    const storeOf = (name: string) => new DiskStore(join(folder, storageKey(name)), retainBytes, log);
    return { names: await feedNamesIn(folder), storeOf, release };
  } catch (error) {
    await release();
    throw error;
  }
}

/** All that a feed's journal still holds, starting with a model. A server may be writing to it meanwhile. */
export async function* readHistory(folder: string, name: string): AsyncGenerator<Omit<EntryMessage, "type">> {
  if (!(await versionOf(folder))) throw new InputError("not-found", `${folder} is not a data folder of lptrack`);
  const files = await listJournalFiles(join(folder, storageKey(name)));
  if (files.length === 0) {
    const names = (await feedNamesIn(folder)).map((known) => JSON.stringify(known)).join(", ");
    throw new InputError("not-found", `${folder} has no feed ${JSON.stringify(name)}; it has ${names || "none"}`);
  }
  const start = files[0].generation === 0 ? 0 : files.findIndex((file) => file.kind === "snapshot");
  // A model that is stored as a difference is given out whole.
  const feedState = new FeedState(0);
  for (const file of files.filter((file, k) => k === start || (k > start && file.kind === "log"))) {
    const bytes = await readFile(file.path);
    const length = file === files.at(-1) && file.kind === "log" ? untornLength(bytes) : bytes.length;
    for (const record of decodeRecords({ source: file.path, bytes: bytes.subarray(0, length) })) {
      const { seq, at, message, keys } = record;
      if (!isChange(record)) continue;
      if (keys) feedState.seq = seq - 1;
      if (seq !== feedState.seq + 1) throw damaged(file.path, `found seq ${seq} where ${feedState.seq + 1} should be`);
      feedState.accept(record);
      yield { seq, at, message: message ?? feedState.toMessage() };
    }
  }
}

async function feedNamesIn(folder: string): Promise<string[]> {
  return (await namesIn(folder)).flatMap((key) => nameOfKey(key) ?? []);
}

/** The version of a data folder, or undefined for any other folder. */
async function versionOf(folder: string): Promise<number | undefined> {
  if (!(await namesIn(folder)).includes(MARKER)) return undefined;
  const path = join(folder, MARKER);
  const version = /"version":\s*(\d+)/.exec(await readFile(path, "utf8"))?.[1];
  if (version === undefined) throw damaged(path, "it gives no version");
  checkVersion(version, `the journal in ${folder}`);
  return Number(version);
}
