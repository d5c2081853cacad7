import type { StoredMsg } from "@nats-io/jetstream";
import { piecesOf } from "./pieces.js";
import { isRefusal } from "./requests.js";
import type { Session } from "./session.js";

/** Each message takes a request of its own. Sending several hides the round trips, and leaves NATS time for other feeds. */
const MAX_PARALLEL_READS = 16;
const MAX_PARALLEL_DELETIONS = 64;

/**
 * One subject of the journal's stream. It asks the stream's leader for each message. A consumer would be quicker, but
 * NATS may place one on a server that has just died or lags behind, which is when a journal is most needed.
 */
export class JournalSubject {
  readonly name: string;

  constructor(
    private readonly session: Session,
    key: string,
  ) {
    this.name = `${session.cluster}.journal.${key}`;
  }

  last(): Promise<StoredMsg | null> {
    const { manager, stream, repeat } = this.session;
    return repeat(() => manager.streams.getMessage(stream, { last_by_subj: this.name }));
  }

  next(after: number, intervalMs = this.session.silenceMs / 4): Promise<StoredMsg | null> {
    const { manager, stream, repeat } = this.session;
    const query = { seq: after + 1, next_by_subj: this.name };
    return repeat(() => manager.streams.getMessage(stream, query), { intervalMs });
  }

  /** The messages after one sequence, up to the one at another. Several ranges are read at once. */
  async read(after: number, through: number): Promise<StoredMsg[]> {
    if (through === after) return [];
    const first = await this.requireNext(after);
    const span = through - first.seq;
    const count = Math.min(MAX_PARALLEL_READS, Math.ceil(span / MAX_PARALLEL_READS));
    const border = (k: number) => first.seq + Math.round((span * k) / count);
    const ranges = Array.from({ length: count }, (_, k) => this.readRange(border(k), border(k + 1)));
    const messages = [first, ...(await Promise.all(ranges)).flat()];
    if (messages.at(-1)?.seq !== through) throw new Error(`${this.name} has lost its message ${through}`);
    return messages;
  }

  /** Needs no room in the stream and no lease, so it works when NATS takes no writes or the journal is damaged. */
  async deleteAll(): Promise<void> {
    const messages = await this.read(0, (await this.last())?.seq ?? 0);
    await this.delete(messages.map(({ seq }) => seq));
  }

  /** Rejects if the stream has no room for so many bytes. It deletes what it has written. */
  async probe(length: number): Promise<void> {
    const { js, connection } = this.session;
    const seqs: number[] = [];
    try {
      for (const piece of piecesOf(new Uint8Array(length), connection))
        seqs.push((await js.publish(this.name, piece)).seq);
    } finally {
      await this.delete(seqs);
    }
  }

  /**
   * Deletes messages one by one. A purge would be quicker, but NATS 2.9.10 goes on counting purged bytes against its
   * limits, and a replica that restarts repeats the purge for every subject of the stream.
   */
  async delete(seqs: number[]): Promise<void> {
    const { manager, stream, repeat, silenceMs, connection } = this.session;
    // A server that has restarted may have lost its last messages, and given their sequences to other feeds.
    const server = connection.info?.server_id;
    const isSameServer = () => connection.info?.server_id === server;
    const remove = async (seq: number) => isSameServer() && manager.streams.deleteMessage(stream, seq, false);
    for (let k = 0; k < seqs.length; k += MAX_PARALLEL_DELETIONS) {
      const some = seqs.slice(k, k + MAX_PARALLEL_DELETIONS);
      const removals = some.map((seq) => repeat(() => remove(seq), { intervalMs: silenceMs }));
      // NATS refuses to delete a message that is gone already.
      await Promise.all(removals.map((removal) => removal.catch((error) => isRefusal(error) || Promise.reject(error))));
      if (!isSameServer()) throw new Error("the connection to NATS was lost while old messages were deleted");
    }
  }

  private async readRange(after: number, through: number): Promise<StoredMsg[]> {
    const messages: StoredMsg[] = [];
    for (let seq = after; seq < through; ) {
      const message = await this.requireNext(seq);
      seq = message.seq;
      if (seq <= through) messages.push(message);
    }
    return messages;
  }

  private async requireNext(after: number): Promise<StoredMsg> {
    // Many large messages may be on their way at once, so these requests are not repeated as soon as others.
    const message = await this.next(after, this.session.silenceMs);
    if (!message) throw new Error(`${this.name} has lost its messages after ${after}`);
    return message;
  }
}
