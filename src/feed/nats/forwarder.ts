import { OutcomeUnknown } from "../errors.js";
import type { Settle, Submission } from "../state/submission.js";
import { type Forwarded, type Outcome, unpackRefusal } from "./peer-messages.js";

interface Pending {
  text: string;
  isModel: boolean;
  key: string;
  ticket: string;
  arrivedAt: number;
  settle: Settle;
}

/** Sends a batch to the leader once. If no leader answers, it pauses and returns no outcomes. */
export type Delivery = (batch: Forwarded[], isRetry: boolean, mayCreate: boolean) => Promise<Outcome[]>;

/** As much as one connection may leave unanswered, and as one group of the journal takes. */
const FULL_BATCH = { messages: 1024, characters: 8 * 2 ** 20 };

let ticketCount = 0;

/** Forwards a node's submissions to the current leader. One batch is in flight at a time, to keep their order. */
export class Forwarder {
  private readonly queue: Pending[] = [];
  private running = false;

  constructor(
    private readonly node: string,
    private readonly deliver: Delivery,
    /** How long to go on trying with no outcome at all. */
    private readonly timeoutMs: number,
  ) {}

  submit({ content, key, arrivedAt }: Submission, settle: Settle): void {
    const ticket = `${this.node}:${ticketCount++}`;
    const isModel = content.message.type === "model";
    this.queue.push({ text: content.text, isModel, key: key ?? ticket, ticket, arrivedAt, settle });
    if (!this.running) void this.run();
  }

  abandon(reason: string): void {
    for (const { settle } of this.queue.splice(0)) settle(new OutcomeUnknown(reason));
  }

  private async run(): Promise<void> {
    this.running = true;
    // The other messages of the same network read join the first batch.
    await undefined;
    let isRetry = false;
    for (let progressAt = performance.now(); this.queue.length > 0; ) {
      const batch = this.nextBatch();
      const now = performance.now();
      const forwarded = batch.map(({ text, key, ticket, arrivedAt }) => ({
        text,
        key,
        ticket,
        waitedMs: now - arrivedAt,
      }));
      const mayCreate = batch.some(({ isModel }) => isModel);
      const outcomes: Outcome[] = await this.deliver(forwarded, isRetry, mayCreate);
      const settled = this.settle(batch, outcomes);
      isRetry = settled < batch.length;
      if (settled > 0) progressAt = performance.now();
      else if (performance.now() - progressAt > this.timeoutMs) this.abandon("no node of the cluster answers");
    }
    this.running = false;
  }

  private nextBatch(): Pending[] {
    let count = 0;
    for (let length = 0; count < this.queue.length && count < FULL_BATCH.messages && length < FULL_BATCH.characters; ) {
      length += this.queue[count++].text.length;
    }
    return this.queue.slice(0, count);
  }

  /** Settles the batch up to the first message without an outcome, and returns how many were settled. */
  private settle(batch: Pending[], outcomes: Outcome[]): number {
    const firstOpen = batch.findIndex((_, k) => outcomes[k] === undefined);
    const count = firstOpen < 0 ? batch.length : firstOpen;
    // A batch that was abandoned meanwhile has been settled.
    if (this.queue[0] !== batch[0]) return count;
    this.queue.splice(0, count).forEach(({ settle }, k) => {
      const outcome = outcomes[k] as NonNullable<Outcome>;
      settle("seq" in outcome ? outcome : unpackRefusal(outcome));
    });
    return count;
  }
}
