/** The version of the stored form, on disk and in NATS. */
export const JOURNAL_VERSION = 1;

/** A run of whole records, and where it is kept, for error messages. */
export interface Part {
  source: string;
  bytes: Uint8Array;
}

/** Turns a snapshot and the records after it into a new snapshot. */
export type Fold = (parts: Part[]) => Promise<Uint8Array>;

/** Where one feed's journal is kept. A store has one writer, which makes one `append` at a time. */
export interface JournalStore {
  /** Whether other nodes may take the feed over, so that no result may go out ahead of the journal. */
  readonly shared: boolean;
  /** Becomes the writer, and clears away what the last one left half written. */
  claim(): Promise<void>;
  /** The newest snapshot, then all that was appended after it. */
  read(): Promise<Part[]>;
  /** Resolves once the bytes are safe. After a rejection none are kept, unless it is an `OutcomeUnknown`. */
  append(bytes: Uint8Array): Promise<void>;
  /** Replaces what has been appended so far by its fold. Called between appends, which go on meanwhile. */
  snapshot(fold: Fold): Promise<void>;
  erase(): Promise<void>;
  close(): Promise<void>;
}
