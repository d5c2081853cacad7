import type { Logger } from "pino";
import { Piscina } from "piscina";
import type { ModelDifference } from "../../model/difference.js";
import { inSlices } from "../in-slices.js";
import { encodeInSlices, type NewRecord, type RecordHead } from "./records.js";
import { type Restored, restore } from "./restore.js";
import type { JournalStore, Part } from "./store.js";

export interface JournalOptions {
  /** A snapshot is taken after this many records, or sooner if they are large. */
  snapshotEvery: number;
  recentIds: number;
  log: Logger;
  /** Called with the time that each group took to commit. */
  onCommit?(seconds: number): void;
}

/** A restart soon replays a shorter log, so a snapshot would save little. */
const LEAST_BYTES_BETWEEN_SNAPSHOTS = 16 * 2 ** 20;
/** A group takes no more records once it is this long. */
const FULL_GROUP = 8 * 2 ** 20;

/** A probe is as large as the write that failed, within these bounds. */
const PROBE_BYTES = { least: 1024, most: FULL_GROUP };

/** Records that are committed together. */
class Group {
  readonly records: NewRecord[] = [];
  length = 0;
  resolve!: () => void;
  reject!: (error: unknown) => void;
  readonly safe = new Promise<void>((resolve, reject) => Object.assign(this, { resolve, reject }));

  *encode(): Generator<void, Buffer> {
    const lines: Buffer[] = [];
    let offset = 0;
    for (const [head, body, kind] of this.records) {
      const line = yield* encodeInSlices({ ...head, offset }, body, kind);
      lines.push(line);
      offset += line.length;
    }
    return lines.length === 1 ? lines[0] : Buffer.concat(lines);
  }
}

/** Commits records in groups: all that comes during one write goes into the next. It also times the snapshots. */
export class Journal {
  private readonly groups: Group[] = [];
  private newest: Promise<void> = Promise.resolve();
  private writing: Promise<void> | undefined;
  private snapshotting: Promise<void> | undefined;
  private failed = false;
  private failedBytes = 0;
  private stopping = false;
  private snapshotBytes = 0;
  private laterBytes = 0;
  private laterRecords = 0;

  constructor(
    readonly store: JournalStore,
    private readonly options: JournalOptions,
  ) {}

  /** The state that the store holds. */
  async restore(): Promise<Restored> {
    await this.idle();
    const restored = restore(await this.store.read(), this.options.recentIds);
    this.snapshotBytes = restored.snapshotBytes;
    this.laterBytes = restored.laterBytes;
    this.laterRecords = restored.laterRecords;
    this.newest = Promise.resolve();
    this.failed = this.stopping = false;
    return restored;
  }

  /** Resolves once the record is safe. If it fails, so does every later one until `restore`: no gap can form. */
  append(...record: NewRecord): Promise<void> {
    if (this.failed) return this.newest;
    let group = this.groups.at(-1);
    if (!group || group.length >= FULL_GROUP) {
      group = new Group();
      this.groups.push(group);
      this.newest = group.safe;
    }
    group.records.push(record);
    group.length += record[1].length;
    this.writing ??= this.write();
    return group.safe;
  }

  /** Appends a message, or its difference from the model before it where that is shorter. */
  appendChange(head: RecordHead, text: string, difference: ModelDifference | undefined): Promise<void> {
    const described = difference && JSON.stringify(difference);
    return described && described.length < text.length
      ? this.append(head, described, "difference")
      : this.append(head, text);
  }

  /** Resolves once all that has been appended is safe. */
  flushed(): Promise<void> {
    return this.newest;
  }

  /** Whether the store now has room for a write like the one that last failed. */
  async hasRoom(): Promise<boolean> {
    if (this.writing || this.failed || this.stopping) return false;
    const length = Math.min(PROBE_BYTES.least + this.failedBytes, PROBE_BYTES.most);
    const hasRoom = this.store.probe(length).then(
      () => true,
      () => false,
    );
    // Records that come meanwhile are written after it.
    this.writing = hasRoom.then(() => this.write());
    return hasRoom;
  }

  /** Resolves once no write or snapshot is under way. No further snapshot begins until `restore`. */
  async idle(): Promise<void> {
    this.stopping = true;
    await this.writing;
    await this.snapshotting;
  }

  private async write(): Promise<void> {
    // The other messages of the same network read join the first group.
    await undefined;
    for (let group = this.groups.shift(); group; group = this.groups.shift()) {
      const started = performance.now();
      try {
        const bytes = await inSlices(group.encode());
        await this.store.append(bytes);
        this.laterBytes += bytes.length;
      } catch (error) {
        this.failed = true;
        this.failedBytes = group.length;
        for (const lost of [group, ...this.groups.splice(0)]) lost.reject(error);
        break;
      }
      group.resolve();
      this.options.onCommit?.((performance.now() - started) / 1000);
      this.laterRecords += group.records.length;
      this.snapshotIfDue();
    }
    this.writing = undefined;
  }

  private snapshotIfDue(): void {
    if (this.snapshotting || this.failed || this.stopping) return;
    const mostBytes = Math.max(LEAST_BYTES_BETWEEN_SNAPSHOTS, this.snapshotBytes);
    const isDue = this.laterRecords >= this.options.snapshotEvery || this.laterBytes >= mostBytes;
    if (isDue) this.snapshotting = this.snapshot();
  }

  private async snapshot(): Promise<void> {
    this.laterBytes = this.laterRecords = 0;
    try {
      await this.store.snapshot(async (parts) => {
        const bytes = await foldOnAnotherThread(parts, this.options.recentIds);
        this.snapshotBytes = bytes.length;
        return bytes;
      });
    } catch (err) {
      this.options.log.error({ err }, "a snapshot failed; the journal grows until one succeeds");
    }
    this.snapshotting = undefined;
    // The next may have fallen due meanwhile, and the feed gone quiet. A write under way looks for itself.
    if (!this.writing) this.snapshotIfDue();
  }
}

let snapshotThread: Piscina | undefined;

/** Writing out a large model takes long enough to make every feed of the server late. */
function foldOnAnotherThread(parts: Part[], mostKeys: number): Promise<Uint8Array> {
  const filename = new URL("../../../dist/feed/journal/restore.js", import.meta.url).href;
  snapshotThread ??= new Piscina({ filename, minThreads: 0, maxThreads: 1, idleTimeout: 0, execArgv: [] });
  return snapshotThread.run({ parts, mostKeys });
}
