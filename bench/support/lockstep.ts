import type { ModelMessage, UpdateMessage } from "../../dist/index.js";
import { toEnd } from "../../dist/linalg/slices.js";
import type { Model } from "../../dist/model/model.js";
import type { Placement } from "../../dist/tracker/placement.js";
import type { Pool } from "../../dist/tracker/pool/pool.js";
import { TrackedModel } from "../../dist/tracker/tracked-model.js";
import type { NamedResult } from "../../dist/wire/result-json.js";

export interface Lockstep {
  model: Model;
  /** Sends the updates at once, and waits for the answer to the last. */
  answer(updates: UpdateMessage[]): Promise<NamedResult>;
}

/** A model on a pool with no budget, solved once, for callers that wait for each answer before they go on. */
export async function openLockstep(
  pool: Pool,
  message: ModelMessage,
  placement: Placement = "pool",
): Promise<Lockstep> {
  let waiting: { resolve(result: NamedResult): void; reject(error: Error): void } | undefined;
  const tracked: TrackedModel = new TrackedModel(pool, {
    placement,
    outputs: { fields: ["x", "duals"] },
    onResult: (result) => tracked.settled && waiting?.resolve(result),
    onError: (error) => waiting?.reject(error),
  });
  toEnd(tracked.replace(message));
  const answer: Lockstep["answer"] = (updates) =>
    new Promise((resolve, reject) => {
      waiting = { resolve, reject };
      for (const update of updates) tracked.update(update);
    });
  await answer([]);
  return { model: tracked.model as Model, answer };
}
