import { writeSync } from "node:fs";

/** A full pipe is tried again after this long, which neither spins nor delays a log by much. */
const RETRY_MS = 10;
const NEWLINE = 0x0a;

/** Writes lines to a file descriptor, and drops those that it cannot write: a full disk must not stop a server. */
export class LossyOutput {
  /** Called when a line is written again after some were dropped. */
  onRecovery: (dropped: number) => void = () => {};
  private dropped = 0;
  private endsInPartialLine = false;

  constructor(private readonly fd: number) {}

  write(line: string): void {
    const bytes = Buffer.from(this.endsInPartialLine ? `\n${line}` : line);
    for (let written = 0; written < bytes.length; ) {
      try {
        written += writeSync(this.fd, bytes, written);
        this.endsInPartialLine = bytes[written - 1] !== NEWLINE;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return void this.dropped++;
        // A pipe whose reader is behind.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
      }
    }
    const { dropped } = this;
    this.dropped = 0;
    if (dropped > 0) setImmediate(() => this.onRecovery(dropped));
  }
}
