import type { ModelMessage, UpdateMessage } from "../../model/messages.js";
import { Model } from "../../model/model.js";
import { noModel } from "../errors.js";
import type { RecordBody, RecordHead } from "../journal/records.js";
import { RecentKeys } from "./recent-keys.js";

/** What a journal's messages add up to: a model, its `seq`, and the keys of the newest messages. */
export class FeedState {
  model: Model | undefined = undefined;
  /** -1 until there is a model. */
  seq = -1;
  /** When the newest message arrived, in milliseconds since 1970. */
  at = 0;
  readonly keys: RecentKeys;

  constructor(mostKeys: number) {
    this.keys = new RecentKeys(mostKeys);
  }

  accept({ message, difference, order, at, key, digest, ticket, keys = [] }: RecordHead & RecordBody): void {
    if (message?.type === "model") this.model = new Model(message);
    else if (!this.model) throw noModel();
    else if (difference) this.model.applyDifference(difference);
    else this.model.apply(message as UpdateMessage);
    if (order) this.model.applyDifference({ ...order, update: { t: this.model.t }, name: this.model.name });
    for (const [old, seq, digest, ticket] of keys)
      this.keys.remember(old, { seq, digest: digest ?? undefined, ticket });
    this.keys.remember(key, { seq: ++this.seq, digest, ticket });
    this.at = at;
  }

  /** The model as it stands, with the `t` of its newest message. */
  toMessage(): ModelMessage {
    if (!this.model) throw noModel();
    return { ...this.model.toMessage(), t: this.model.t };
  }
}
