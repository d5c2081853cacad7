import { setImmediate as nextTurn } from "node:timers/promises";
import { toEnd } from "../../linalg/slices.js";
import type { UpdateMessage } from "../../model/messages.js";
import type { TrackedModel } from "../../tracker/tracked-model.js";
import type { Restored } from "../journal/restore.js";

/** For this long, the journal's last updates are solved one by one, as a moving horizon needs. The rest go together. */
const STEPWISE_MS = 300;

/** Takes a new tracker from the journal's newest solver state to its end, and the feed's keys with it. */
export async function replay({ feedState, start, rest }: Restored, tracked: TrackedModel): Promise<void> {
  const { model, seq, at, keys } = feedState;
  if (model) {
    const state = start?.state && JSON.stringify(start.state);
    tracked.resume(model, { seq, at, state, start: start?.point, presentSeq: seq + rest.length });
  }
  const stepwiseUntil = performance.now() + STEPWISE_MS;
  for (const record of rest) {
    const { message, difference } = record;
    const arrival = { at: record.at };
    while (!tracked.settled && performance.now() < stepwiseUntil) await nextTurn();
    if (tracked.isClosed) return;
    if (difference) tracked.applyDifference(difference, arrival);
    else if (message?.type === "model") toEnd(tracked.replace(message, arrival));
    else tracked.update(message as UpdateMessage, arrival);
    keys.remember(record.key, record);
  }
}
