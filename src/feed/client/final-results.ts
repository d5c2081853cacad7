import { isFinal, type ResultMessage } from "../../model/messages.js";
import type { ArrayResult } from "../../wire/result-binary.js";
import type { AckMessage, FaultMessage } from "../protocol.js";

type Result = ResultMessage | ArrayResult;

interface Waiter {
  seq: number;
  resolve(result: Result): void;
  reject(error: Error): void;
}

/** Matches published messages with their final results, which may arrive before or after their acks. */
export class FinalResults {
  /** The newest final result or solver fault, and the earlier ones that an outstanding ack may still refer to. */
  private outcomes: (Result | FaultMessage)[] = [];
  private unacknowledged = 0;
  private readonly waiters = new Set<Waiter>();
  private ended: Error | undefined;

  /** The first final result at or after the `seq` of the ack. */
  after(ack: Promise<AckMessage>, signal?: AbortSignal): Promise<Result> {
    const waiter = { seq: Infinity } as Waiter;
    const result = new Promise<Result>((resolve, reject) => Object.assign(waiter, { resolve, reject }));
    const abort = () => waiter.reject(signal?.reason);
    signal?.addEventListener("abort", abort);
    this.unacknowledged++;
    ack.then(({ seq }) => signal?.aborted || this.wait(waiter, seq), waiter.reject).then(() => this.unacknowledged--);
    return result.finally(() => {
      signal?.removeEventListener("abort", abort);
      this.waiters.delete(waiter);
    });
  }

  add(message: Result | FaultMessage): void {
    if (message.type === "fault" && message.code === "storage") this.rewind(message.seq, message.message);
    else if (message.type === "fault" || isFinal(message.status)) {
      if (this.unacknowledged === 0) this.outcomes.length = 0;
      this.outcomes.push(message);
      for (const waiter of this.waiters) if (waiter.seq <= message.seq) settle(waiter, message);
    }
  }

  /** A new connection begins with the latest result. A server without a journal may have lost the feed meanwhile. */
  reconnected(seq: number | null): void {
    this.outcomes = [];
    this.rewind(seq ?? -1, "the server has lost the message since it acknowledged it");
  }

  end(error: Error): void {
    this.ended = error;
    for (const waiter of this.waiters) waiter.reject(error);
  }

  private wait(waiter: Waiter, seq: number): void {
    while (this.outcomes.length > 1 && this.outcomes[0].seq < seq) this.outcomes.shift();
    waiter.seq = seq;
    if (this.outcomes[0]?.seq >= seq) settle(waiter, this.outcomes[0]);
    else if (this.ended) waiter.reject(this.ended);
    else this.waiters.add(waiter);
  }

  /** The feed is back at `seq`, so later results are void and later messages will get none. */
  private rewind(seq: number, message: string): void {
    this.outcomes = this.outcomes.filter((outcome) => outcome.seq <= seq);
    for (const waiter of this.waiters) {
      if (waiter.seq > seq) settle(waiter, { type: "fault", seq, code: "storage", message });
    }
  }
}

function settle(waiter: Waiter, outcome: Result | FaultMessage): void {
  if (outcome.type === "result") waiter.resolve(outcome);
  else waiter.reject(Object.assign(new Error(outcome.message), { code: outcome.code, seq: outcome.seq }));
}
