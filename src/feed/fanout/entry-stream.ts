import { InputError } from "../../model/errors.js";
import { CloseCode } from "../protocol.js";
import type { EntryListener } from "../state/feed.js";
import type { Entry, FeedOwner } from "../state/owner.js";
import type { SocketWriter } from "../transport/socket-writer.js";

/** Entries cannot be skipped, so this bounds the memory that one slow reader holds. */
const MOST_UNREAD_BYTES = 64 * 2 ** 20;

/** Sends one connection the model and every message after it. None can be skipped, so on a gap it hangs up. */
export class EntryStream implements EntryListener {
  /** What came while the model was being fetched. */
  private early: Entry[] | undefined = [];
  private next = 0;
  /** The first model may be large, and does not count as falling behind. */
  private allowance = MOST_UNREAD_BYTES;

  constructor(private readonly writer: SocketWriter) {}

  async start(owner: FeedOwner): Promise<void> {
    try {
      const model = await owner.checkpoint();
      this.next = model.seq;
      this.allowance += model.text.length;
      this.send(model);
    } catch (error) {
      if (!(error instanceof InputError && error.code === "no-model")) this.hangUp("the model is not to be had");
    }
    const early = this.early ?? [];
    this.early = undefined;
    for (const entry of early) this.send(entry);
  }

  entry(entry: Entry): void {
    if (this.early) this.early.push(entry);
    else this.send(entry);
  }

  rewind(seq: number): void {
    if (seq < this.next - 1) this.hangUp("the journal has lost entries that were sent");
  }

  private send({ seq, at, text }: Entry): void {
    if (seq < this.next) return;
    if (seq > this.next) this.hangUp("entries were missed");
    else if (this.writer.socket.writableLength > this.allowance) this.hangUp("entries are read too slowly");
    else this.writer.send(`{"type":"entry","seq":${this.next++},"at":${at},"message":${text}}`);
  }

  private hangUp(reason: string): void {
    this.writer.ws.close(CloseCode.tryAgain, reason);
  }
}
