/** A journal is JSON Lines. Each line opens with a checksum of the rest of it. */
import { createHash } from "node:crypto";
import { toEnd } from "../../linalg/slices.js";
import type { ModelDifference } from "../../model/difference.js";
import { InputError } from "../../model/errors.js";
import type { ModelMessage, UpdateMessage } from "../../model/messages.js";
import type { SolverState } from "../../solver/state.js";
import type { StoredKey } from "../state/recent-keys.js";
import type { Part } from "./store.js";

export interface RecordHead {
  seq: number;
  /** When its message arrived, or its state was saved, in milliseconds since 1970. */
  at: number;
  /** The bytes before this record in its group, which is written and synced as one. Version 1 does not give them. */
  offset?: number;
  /** The key of the message's id. */
  key?: string;
  /** With a key: see `FirstUse`. Earlier releases neither write nor read these two. */
  digest?: number;
  ticket?: string;
  /** In a snapshot, whose message is the whole model at `seq`: the recent keys. */
  keys?: StoredKey[];
  /** In a snapshot: the order of the names, if a JSON object cannot keep it, as with names that are numbers. */
  order?: Pick<ModelDifference, "variableRuns" | "constraintRuns">;
}

/** A record has one of these. */
export interface RecordBody {
  message?: ModelMessage | UpdateMessage;
  /** A later model, as its difference from the one before. */
  difference?: ModelDifference;
  /** The solver's state at `seq`, to start from. */
  state?: SolverState;
  /** Version 1 has an optimum in place of a state. */
  point?: Record<string, number>;
}

export interface StoredRecord extends RecordHead, RecordBody {
  /** As it was written, with its line end. */
  line: Buffer;
}

/** A record whose body is JSON text already. A message is kept as its publisher wrote it. */
export type NewRecord = [head: RecordHead, body: string, kind?: keyof RecordBody];

export const OPENING = '{"sum":"';
export const NEWLINE = 0x0a;
const SUM_LENGTH = 16;
const BODY_START = OPENING.length + SUM_LENGTH + '",'.length;
/** Hashed in well under a slice. */
const SLICE_BYTES = 128 * 1024;

export function encodeRecord(...record: NewRecord): Buffer {
  return toEnd(encodeInSlices(...record));
}

/** Pauses within a large record. */
export function* encodeInSlices(...[head, body, kind = "message"]: NewRecord): Generator<void, Buffer> {
  const start = `${OPENING}${"-".repeat(SUM_LENGTH)}",${JSON.stringify(head).slice(1, -1)},"${kind}":`;
  const line = Buffer.from(`${start}${body}}\n`);
  const hash = createHash("sha256");
  for (let from = BODY_START; from < line.length - 1; from += SLICE_BYTES) {
    const slice = line.subarray(from, Math.min(from + SLICE_BYTES, line.length - 1));
    // Valid JSON has line ends only between its tokens.
    for (let at = slice.indexOf(NEWLINE); at >= 0; at = slice.indexOf(NEWLINE, at)) slice[at] = 0x20;
    hash.update(slice);
    if (slice.length === SLICE_BYTES) yield;
  }
  line.write(hash.digest("hex"), OPENING.length, SUM_LENGTH);
  return line;
}

export function* decodeRecords({ source, bytes }: Part): Generator<StoredRecord> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let start = 0, number = 1; start < buffer.length; number++) {
    const end = buffer.indexOf(NEWLINE, start);
    const line = buffer.subarray(start, end);
    if (end < 0 || !isIntact(line)) throw damaged(source, `record ${number}, at byte ${start}, fails its checksum`);
    yield { ...JSON.parse(line.toString()), line: buffer.subarray(start, end + 1) };
    start = end + 1;
  }
}

/** Whether a record changes the model, and so has a `seq` of its own. */
export function isChange({ message, difference }: RecordBody): boolean {
  return message !== undefined || difference !== undefined;
}

export function damaged(source: string, fact: string): InputError {
  return new InputError("damaged-journal", `the journal is damaged in ${source}: ${fact}`);
}

/** `line` is without its line end. */
export function isIntact(line: Buffer): boolean {
  const sum = createHash("sha256").update(line.subarray(BODY_START)).digest("hex").slice(0, SUM_LENGTH);
  return line.toString("latin1", 0, BODY_START) === `${OPENING}${sum}",`;
}
