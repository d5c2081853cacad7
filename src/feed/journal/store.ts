import { InputError } from "../../model/errors.js";

/** The version of the stored form, on disk and in NATS. Each only adds to the one before, so all are read alike. */
export const JOURNAL_VERSION = 2;

export function checkVersion(version: string, journal: string): void {
  if (Number(version) >= 1 && Number(version) <= JOURNAL_VERSION) return;
  throw new InputError("bad-version", `${journal} has version ${version || "none"}, which needs a later lptrack`);
}

/** A run of whole records, and where it is kept, for error messages. */
export interface Part {
  source: string;
  bytes: Uint8Array;
}

/** Turns a snapshot and the records after it into a new snapshot. */
export type Fold = (parts: Part[]) => Promise<Uint8Array>;

/** Where one feed's journal is kept. Its one writer is a `Journal`, which does not let appends and probes overlap. */
export interface JournalStore {
  /** Whether other nodes may take the feed over, so that no result may go out ahead of the journal. */
  readonly shared: boolean;
  /** Becomes the writer, and clears away what the last one left half written. Returns why it cannot write, if known. */
  claim(): Promise<Error | undefined>;
  /** The newest snapshot, then all that was appended after it. */
  read(): Promise<Part[]>;
  /** Resolves once the bytes are safe. After a rejection none are kept, unless it is an `OutcomeUnknown`. */
  append(bytes: Uint8Array): Promise<void>;
  /** Rejects if there is no room for so many bytes. It keeps none of them. */
  probe(length: number): Promise<void>;
  /** Replaces what has been appended so far by its fold. Later appends go on meanwhile. */
  snapshot(fold: Fold): Promise<void>;
  erase(): Promise<void>;
  close(): Promise<void>;
}
