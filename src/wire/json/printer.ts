import { growMemory, kernelMemory, loadKernel, PAGE_BYTES } from "../../linalg/kernels.js";

/** The JSON keys of a vector: key k, such as `,"name":`, is `bytes` from `starts[k]` to `starts[k + 1]`. */
export interface Keys {
  bytes: Uint8Array;
  starts: Int32Array;
}

interface JsonKernel {
  printMembers(keys: number, starts: number, values: number, places: number, count: number, out: number): number;
}

/** As the kernel expects them: the table's address, and its first and last power of ten. */
const POWERS = { address: 2048, least: -292, greatest: 324 };
const TEXT_ADDRESS = POWERS.address + 16 * (POWERS.greatest - POWERS.least + 1);
const LONGEST_NUMBER = "-0.0000012345678901234567".length;
/** The kernel copies 16 bytes at a time. */
const SPARE_BYTES = 32;
/** A printer that has grown beyond this is not kept for the next text. */
const MOST_KEPT_BYTES = 2 ** 25;
const [OPEN, CLOSE] = Buffer.from("{}");

let idle: JsonPrinter | undefined;

/** Builds one JSON text in a kernel's memory, where numbers are printed several times as fast as in JavaScript. */
export class JsonPrinter {
  private readonly memory = kernelMemory(4 * PAGE_BYTES);
  private readonly kernel = loadKernel<JsonKernel>("json", this.memory);
  private bytes = Buffer.from(this.memory.buffer);
  private ints = new Int32Array(this.memory.buffer);
  private floats = new Float64Array(this.memory.buffer);
  private end = TEXT_ADDRESS;

  /** An empty printer, for use until `finish`. */
  static begin(): JsonPrinter {
    const printer = idle ?? new JsonPrinter();
    idle = undefined;
    return printer;
  }

  private constructor() {
    writePowers(new BigUint64Array(this.memory.buffer, POWERS.address));
  }

  text(text: string): void {
    this.reserve(this.end + 3 * text.length);
    this.end += this.bytes.write(text, this.end);
  }

  /** An object with each value under its key, or with only those at `places`. */
  vector({ bytes, starts }: Keys, values: Float64Array, places?: Int32Array): void {
    const count = places?.length ?? values.length;
    const valuesAt = 8 * Math.ceil((this.end + bytes.length + count * LONGEST_NUMBER + SPARE_BYTES) / 8);
    const startsAt = valuesAt + values.byteLength;
    const placesAt = startsAt + starts.byteLength;
    const keysAt = placesAt + 4 * count;
    this.reserve(keysAt + bytes.length + SPARE_BYTES);
    this.floats.set(values, valuesAt / 8);
    this.ints.set(starts, startsAt / 4);
    if (places) this.ints.set(places, placesAt / 4);
    this.bytes.set(bytes, keysAt);
    const begin = this.end;
    const end = this.kernel.printMembers(keysAt, startsAt, valuesAt, places ? placesAt : 0, count, begin) >>> 0;
    // The brace takes the place of the first key's comma.
    this.bytes[begin] = OPEN;
    this.end = Math.max(end, begin + 1);
    this.bytes[this.end++] = CLOSE;
  }

  finish(): Buffer {
    const text = Buffer.allocUnsafe(this.end - TEXT_ADDRESS);
    this.bytes.copy(text, 0, TEXT_ADDRESS, this.end);
    this.end = TEXT_ADDRESS;
    if (this.bytes.length <= MOST_KEPT_BYTES) idle = this;
    return text;
  }

  private reserve(bytes: number): void {
    if (bytes <= this.bytes.length) return;
    growMemory(this.memory, bytes);
    const { buffer } = this.memory;
    this.bytes = Buffer.from(buffer);
    this.ints = new Int32Array(buffer);
    this.floats = new Float64Array(buffer);
  }
}

/** The leading 128 bits of each power of ten, rounded up. */
function writePowers(table: BigUint64Array): void {
  for (let power = POWERS.least, at = 0; power <= POWERS.greatest; power++) {
    const shift = 127 - Math.floor(power * Math.log2(10));
    const numerator = (10n ** BigInt(Math.max(power, 0))) << BigInt(Math.max(shift, 0));
    const denominator = (10n ** BigInt(Math.max(-power, 0))) << BigInt(Math.max(-shift, 0));
    const bits = (numerator + denominator - 1n) / denominator;
    table[at++] = bits;
    table[at++] = bits >> 64n;
  }
}
