import type { Catalog } from "../../model/catalog.js";
import { FeedState } from "../state/feed-state.js";
import { damaged, decodeRecords, encodeRecord, isChange, type StoredRecord } from "./records.js";
import type { Part } from "./store.js";

/**
 * A journal, replayed as far as the solver's newest state. A solver that starts from that state in that model, and is
 * then given the later changes, takes the steps that the first one took.
 */
export interface Restored {
  feedState: FeedState;
  /** The record with the state, or with the point of version 1. */
  start: StoredRecord | undefined;
  /** The changes that `feedState` has yet to accept. */
  rest: StoredRecord[];
  /** The size of the snapshot, and how much came after it. */
  snapshotBytes: number;
  laterBytes: number;
  laterRecords: number;
}

/** More changes than this are applied before the solver starts. */
const LONGEST_REST = { records: 2000, bytes: 8 * 2 ** 20 };

/** No limit on sizes applies: what was acknowledged stays, even if the limits are lower now. */
export function restore(parts: Part[], mostKeys: number): Restored {
  const feedState = new FeedState(mostKeys);
  const sizes = { snapshotBytes: 0, laterBytes: 0, laterRecords: 0 };
  const changes: StoredRecord[] = [];
  let start: StoredRecord | undefined;
  for (const part of parts) {
    const records = [...decodeRecords(part)];
    const isSnapshot = records[0]?.keys !== undefined;
    sizes[isSnapshot ? "snapshotBytes" : "laterBytes"] += part.bytes.length;
    if (isSnapshot) feedState.seq = records[0].seq - 1;
    else sizes.laterRecords += records.length;
    for (const record of records) {
      const expected = feedState.seq + changes.length + 1;
      if (!isChange(record)) start = record;
      else if (record.seq === expected) changes.push(record);
      else throw damaged(part.source, `found seq ${record.seq} where ${expected} should be`);
    }
  }
  let rest = changes.filter(({ seq }, k) => k > 0 && start && seq > start.seq);
  if (!isWorthReplaying(rest)) {
    rest = [];
    // An active set by name still helps in a later model, where a bare point can be far worse than none.
    if (start?.point) start = undefined;
  }
  for (const record of changes.slice(0, changes.length - rest.length)) feedState.accept(record);
  return { feedState, start, rest, ...sizes };
}

function isWorthReplaying(rest: StoredRecord[]): boolean {
  const bytes = rest.reduce((sum, { line }) => sum + line.length, 0);
  return rest.length <= LONGEST_REST.records && bytes <= LONGEST_REST.bytes;
}

/** A short journal with the same outcome. This is the task of the snapshot thread. */
export default function fold({ parts, mostKeys }: { parts: Part[]; mostKeys: number }): Uint8Array {
  const { feedState, start, rest } = restore(parts, mostKeys);
  const { seq, at, keys, model } = feedState;
  const message = feedState.toMessage();
  const variableRuns = runsFrom(message.variables, model?.variables);
  const constraintRuns = runsFrom(message.constraints, model?.constraints);
  const order = (variableRuns || constraintRuns) && { variableRuns, constraintRuns };
  const head = encodeRecord({ seq, at, keys: keys.entries, order }, JSON.stringify(message));
  return Buffer.concat([head, ...(start ? [start, ...rest] : []).map(({ line }) => line)]);
}

/** A catalog's order as runs of the order of an object's keys, or undefined if they are the same. */
function runsFrom(specs: object = {}, catalog?: Catalog): number[] | undefined {
  const keys = Object.keys(specs);
  if (!catalog || catalog.names.every((name, k) => name === keys[k])) return undefined;
  const positions = new Map(keys.map((name, k) => [name, k]));
  return catalog.names.flatMap((name) => [positions.get(name) as number, 1]);
}
