import { InputError } from "../../model/errors.js";
import type { FaultMessage } from "../protocol.js";
import type { Channel, EncodedResult, Listener } from "./channel.js";

/** Waits for the first result of a channel at or after a `seq`, which may become known only after that result. */
export class ResultWaiter implements Listener {
  /** It rejects if the solver fails on that `seq` or a later one, or the journal loses it. */
  readonly result: Promise<EncodedResult>;
  private readonly early: { seq: number; outcome: EncodedResult | Error }[] = [];
  private seq: number | undefined = undefined;
  private settle!: (outcome: EncodedResult | Error) => void;

  constructor(seq: number | Promise<number>) {
    this.result = new Promise((resolve, reject) => {
      this.settle = (outcome) => (outcome instanceof Error ? reject(outcome) : resolve(outcome));
    });
    Promise.resolve(seq).then((known) => {
      this.seq = known;
      for (const { seq, outcome } of this.early.splice(0)) this.note(seq, outcome);
    }, this.settle);
  }

  offer(channel: Channel): void {
    if (channel.current) this.note(channel.current.solution.seq, channel.encoded);
  }

  fault({ seq, code, message }: FaultMessage): void {
    if (code !== "storage") this.note(seq, new InputError(code, message));
    else if (this.seq !== undefined && this.seq > seq) this.settle(new InputError(code, message));
  }

  abort(error: Error): void {
    this.settle(error);
  }

  private note(seq: number, outcome: EncodedResult | Error): void {
    if (this.seq === undefined) this.early.push({ seq, outcome });
    else if (seq >= this.seq) this.settle(outcome);
  }
}
