import { Ledger } from "../ledger.js";
import { damaged, decodeRecords, encodeRecord } from "./records.js";
import type { Part } from "./store.js";

export interface Restored {
  ledger: Ledger;
  /** The newest point that was noted for the current model. */
  point: Record<string, number> | undefined;
  /** The size of the snapshot, and how much came after it. */
  snapshotBytes: number;
  laterBytes: number;
  laterRecords: number;
}

/** Replays a journal. No limit applies: what was acknowledged stays, even if the limits are lower now. */
export function restore(parts: Part[], mostKeys: number): Restored {
  const ledger = new Ledger(mostKeys);
  const restored: Restored = { ledger, point: undefined, snapshotBytes: 0, laterBytes: 0, laterRecords: 0 };
  for (const part of parts) {
    let isSnapshot = false;
    for (const { seq, message, key, keys, point } of decodeRecords(part)) {
      if (point) restored.point = point;
      if (!message) continue;
      if (keys) {
        isSnapshot = true;
        ledger.seq = seq - 1;
        for (const [oldKey, oldSeq] of keys) ledger.remember(oldKey, oldSeq);
      } else restored.laterRecords++;
      if (seq !== ledger.seq + 1) throw damaged(part.source, `found seq ${seq} where ${ledger.seq + 1} should be`);
      if (message.type === "model") restored.point = undefined;
      ledger.accept(message, key);
    }
    restored[isSnapshot ? "snapshotBytes" : "laterBytes"] += part.bytes.length;
  }
  return restored;
}

/** The shortest journal with the same outcome. This is the task of the snapshot thread. */
export default function fold({ parts, mostKeys }: { parts: Part[]; mostKeys: number }): Uint8Array {
  const { ledger, point } = restore(parts, mostKeys);
  const stamp = { seq: ledger.seq, at: Date.now() };
  const model = encodeRecord({ ...stamp, keys: ledger.keys }, JSON.stringify(ledger.toMessage()));
  return new TextEncoder().encode(point ? model + encodeRecord({ ...stamp, point }) : model);
}
