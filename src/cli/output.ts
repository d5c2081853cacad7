import { once } from "node:events";
import { createWriteStream } from "node:fs";
import { realpath, rename, rm, stat } from "node:fs/promises";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { explainSystemFault } from "../files/text/bytes.js";
import { printable } from "./terminal.js";

type Lines = Iterable<string> | AsyncIterable<string>;

const CHUNK_LENGTH = 1 << 16;

/** Gathers small writes into large ones. What is left goes out as soon as the process has to wait for anything. */
export class BufferedOutput {
  private text = "";
  private timer: NodeJS.Immediate | undefined;

  write(text: string): void {
    this.text += text;
    if (this.text.length >= CHUNK_LENGTH) this.flush();
    else this.timer ??= setImmediate(() => this.flush());
  }

  flush(): void {
    clearImmediate(this.timer);
    this.timer = undefined;
    if (this.text !== "") process.stdout.write(this.text);
    this.text = "";
  }
}

/** A promise to wait for if the reader has fallen behind, so that output cannot pile up in memory. */
export function backlog(): Promise<unknown> | undefined {
  return process.stdout.writableNeedDrain ? once(process.stdout, "drain") : undefined;
}

/** Writes lines to standard output, or to a file that appears whole or not at all, gzipped if its name says so. */
export async function writeLines(lines: Lines, path = "-"): Promise<void> {
  const text = Readable.from(chunksOf(lines, path === "-" && process.stdout.isTTY));
  if (path === "-") {
    for await (const chunk of text) if (!process.stdout.write(chunk)) await backlog();
    return;
  }
  // A link is followed, and a device or a pipe is written to, not replaced.
  const target = await realpath(path).catch(() => path);
  const existing = await stat(target).catch(() => undefined);
  const temporary = existing && !existing.isFile() ? undefined : `${target}.${process.pid}.tmp`;
  try {
    const file = createWriteStream(temporary ?? path, { mode: existing?.mode });
    await (/\.gz$/i.test(path) ? pipeline(text, createGzip(), file) : pipeline(text, file));
    if (temporary) await rename(temporary, target);
  } catch (error) {
    if (temporary) await rm(temporary, { force: true }).catch(() => {});
    throw explainSystemFault(error, path);
  }
}

async function* chunksOf(lines: Lines, forTerminal: boolean): AsyncGenerator<string> {
  let chunk = "";
  for await (const line of lines) {
    chunk += `${forTerminal ? printable(line) : line}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  if (chunk !== "") yield chunk;
}
