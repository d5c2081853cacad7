import type { ReadOptions } from "./files/options.js";
import type { ModelMessage } from "./model/messages.js";
import type { Network } from "./solver/rules/neural/network.js";

export {
  type ArrayResult,
  type ConnectionState,
  type ConnectOptions,
  connect,
  type FeedClient,
  type NumberPublisher,
} from "./feed/client/connect.js";
export type { ResultMessage } from "./model/messages.js";
export type { Result } from "./model/typed.js";
export * from "./solver.js";
export { type TrackOptions, track } from "./tracker/track.js";
export type { Choice, NamePatterns } from "./wire/name-choice.js";
export type { ReadOptions };

// The code behind these two is loaded at their first call.

/**
 * Reads a JSON, MPS or LP file, gzipped or not; of a scenario, its first model.
 * Rejects with an `InputError` that names the file, the line and the cause.
 */
export async function readModel(path: string, options?: ReadOptions): Promise<ModelMessage> {
  return (await import("./files/read-model.js")).readModel(path, options);
}

/**
 * Loads a network for the `neural` or the `apex` method. `source` is a file from `lptrack train` or the name of a shipped
 * network, such as `lattice-3`. The default, `faces`, is for `neural` and serves models of any dimension.
 */
export async function loadNetwork(source?: string): Promise<Network> {
  return (await import("./learn/load.js")).loadNetwork(source);
}
