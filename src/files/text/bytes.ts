import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip, gunzipSync } from "node:zlib";
import { FileError } from "../file-error.js";

/** A path, `-` for standard input, or a stream. */
export type Source = string | Readable;

const SYSTEM_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such file or folder",
  EISDIR: "this is a folder, not a file",
  EACCES: "permission denied",
  ENOSPC: "the disk is full",
  Z_BUF_ERROR: "the gzip data ends early; the file is cut short",
  Z_DATA_ERROR: "the gzip data is damaged",
};

export function nameOf(source: Source): string {
  if (source === "-" || source === process.stdin) return "standard input";
  return typeof source === "string" ? source : "stream";
}

/** A fault of the file system or of gzip, in plain words. Any other error is returned as it is. */
export function explainSystemFault(error: unknown, file: string): unknown {
  const { code, errno, message } = error as NodeJS.ErrnoException;
  if (errno === undefined) return error;
  return new FileError({ file, line: 0 }, "bad-file", SYSTEM_FAULTS[code ?? ""] ?? message);
}

/** The bytes of a source as they arrive, unpacked if they are gzipped. The first chunk is long enough to tell its kind. */
export async function* readBytes(source: Source): AsyncGenerator<Buffer> {
  const stream = source === "-" ? process.stdin : typeof source === "string" ? createReadStream(source) : source;
  try {
    const chunks = withHead(stream);
    const first = await chunks.next();
    if (first.done) return;
    const whole = prepend(first.value, chunks);
    const gzipped = isGzipped(first.value);
    // The pipeline's errors come out of the stream that it returns.
    yield* gzipped ? withHead(pipeline(Readable.from(whole), createGunzip({ chunkSize: 1 << 16 }), () => {})) : whole;
  } catch (error) {
    throw explainSystemFault(error, nameOf(source));
  } finally {
    stream.destroy();
  }
}

/** Bytes in memory, unpacked to at most `limit` bytes if they are gzipped. */
export function unpacked(bytes: Buffer, file: string, limit: number): Buffer {
  try {
    return isGzipped(bytes) ? gunzipSync(bytes, { maxOutputLength: limit }) : bytes;
  } catch (error) {
    if (!(error instanceof RangeError)) throw explainSystemFault(error, file);
    throw new FileError({ file, line: 0 }, "too-large", `unpacked, it is longer than the limit of ${limit} bytes`);
  }
}

function isGzipped(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** Puts back what was taken from an iterator to look at. */
export async function* prepend<T>(first: T, rest: AsyncGenerator<T>): AsyncGenerator<T> {
  try {
    yield first;
    yield* rest;
  } finally {
    await rest.return(undefined);
  }
}

async function* withHead(stream: AsyncIterable<Uint8Array | string>): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of stream) {
    const bytes = Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
    if (!head) {
      yield bytes;
      continue;
    }
    head = Buffer.concat([head, bytes]);
    if (head.length < 4) continue;
    yield head;
    head = undefined;
  }
  if (head?.length) yield head;
}
