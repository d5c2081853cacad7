/**
 * A binary message: the length of a JSON header as 4 bytes, the header, and then doubles, all little-endian. The header
 * is padded with spaces so that the doubles begin at a multiple of 8. Browser-safe.
 */
import { InputError } from "../model/errors.js";

/** A connection numbers its layouts from 0 to one less than this. */
export const LAYOUT_COUNT = 64;

const LENGTH_BYTES = 4;
const SPACE = 0x20;
const encoder = new TextEncoder();

/** `allocate` must give bytes that begin at a multiple of 8. They need not be zeros. */
export function encodeFrame(
  header: string,
  vectors: readonly ArrayLike<number>[],
  allocate = (length: number): Uint8Array => new Uint8Array(length),
): Uint8Array {
  let count = 0;
  for (const vector of vectors) count += vector.length;
  const frame = allocate(LENGTH_BYTES + 3 * header.length + 8 * (count + 1));
  const headerEnd = LENGTH_BYTES + encoder.encodeInto(header, frame.subarray(LENGTH_BYTES)).written;
  const valuesAt = 8 * Math.ceil(headerEnd / 8);
  for (let at = headerEnd; at < valuesAt; at++) frame[at] = SPACE;
  for (let at = 0; at < LENGTH_BYTES; at++) frame[at] = (valuesAt - LENGTH_BYTES) >>> (8 * at);
  const values = new Float64Array(frame.buffer, frame.byteOffset + valuesAt, count);
  count = 0;
  for (const vector of vectors) {
    values.set(vector, count);
    count += vector.length;
  }
  return frame.subarray(0, valuesAt + 8 * count);
}

/** The values are a view of the frame where its address allows that, and otherwise a copy. */
export function decodeFrame(frame: Uint8Array): { header: Uint8Array; values: Float64Array } {
  const valuesAt = LENGTH_BYTES + ((frame[0] | (frame[1] << 8) | (frame[2] << 16) | (frame[3] << 24)) >>> 0);
  if (valuesAt > frame.length) throw badFrame("it is shorter than its first 4 bytes say that its header is");
  if ((frame.length - valuesAt) % 8 !== 0) throw badFrame("what follows its header is not a whole number of doubles");
  const header = frame.subarray(LENGTH_BYTES, valuesAt);
  const isAligned = (frame.byteOffset + valuesAt) % 8 === 0;
  const bytes = isAligned ? frame.subarray(valuesAt) : new Uint8Array(frame.subarray(valuesAt));
  return { header, values: new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8) };
}

function badFrame(reason: string): InputError {
  return new InputError("bad-json", `the binary frame cannot be read: ${reason}; send JSON in a text frame`);
}
