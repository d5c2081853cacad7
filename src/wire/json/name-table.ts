import { resized } from "../../linalg/arrays.js";

/** A record's words: the place of its name, its hash, and one stamp for each level. The name's own words follow. */
const PLACE = 0;
const HASH = 1;
const STAMPS = 2;
const HEAD = 4;
/** A table with more words is due to be replaced. That is room for about 100,000 names. */
const MOST_WORDS = 2 ** 20;
const MOST_STAMPS = 2 ** 29;
/** The stamp of a name that objects list before all others. */
const OUT_OF_TURN = 2 ** 30 - 1;
const QUOTE = 0x22;

/**
 * Names by their bytes in JSON, so that one that comes again is the same string, which compares by identity. They are hashed
 * and compared four bytes at a time, up to and with the closing quote.
 */
export class NameTable {
  /** Where the name that was found last ends: just past its quote. */
  end = 0;
  /** Random, so that nobody can choose names that collide. */
  private readonly seed = (Math.random() * 2 ** 30) | 0;
  private readonly names: string[] = [];
  /** Open addressing: where a record begins in `words`, or 0. */
  private buckets = new Int32Array(1024);
  private words = new Int32Array(4096);
  private used = 1;
  private lastStamp = 0;

  /** The `keywords` are given back as these very strings, which compare by identity. */
  constructor(keywords: readonly string[]) {
    for (const keyword of keywords) {
      const text = Buffer.from(`${keyword}"   `);
      this.names[this.words[this.find(text, viewOf(text), 0) + PLACE]] = keyword;
    }
  }

  get isFull(): boolean {
    return this.used > MOST_WORDS || this.lastStamp > MOST_STAMPS;
  }

  /** The record of the name that begins at `start`. It is 0 if the name has an escape, or ends with the text. */
  find(text: Buffer, view: DataView, start: number): number {
    const { buckets, words } = this;
    let hash = this.seed;
    let last = start;
    let tail = 0;
    for (; ; last += 4) {
      if (last + 4 > text.length) return 0;
      tail = view.getInt32(last, true);
      const special = specialBytes(tail);
      if (special === 0) {
        hash = mix(hash, tail);
        continue;
      }
      // Every bit up to the end of the first special byte.
      const kept = special ^ (special - 1);
      this.end = last + 4 - (Math.clz32(kept) >> 3);
      tail &= kept;
      break;
    }
    if (text[this.end - 1] !== QUOTE) return 0;
    hash = mix(hash, tail);
    const mask = buckets.length - 1;
    for (let bucket = hash & mask; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      const record = buckets[bucket];
      let word = record + HEAD;
      let at = start;
      for (; at < last && words[word] === view.getInt32(at, true); at += 4) word++;
      if (at === last && words[word] === tail) return record;
    }
    return this.add(text.toString("utf8", start, this.end - 1), hash, (last - start) >> 2, view, start, tail);
  }

  nameOf(record: number): string {
    return this.names[this.words[record + PLACE]];
  }

  /** For an object whose keys are about to be read. */
  newStamp(): number {
    return ++this.lastStamp;
  }

  /** Notes a key of an object at level 0 or 1. True if that is sure to list it in this place: it is new there, and no number. */
  staysInTurn(record: number, level: number, stamp: number): boolean {
    const at = record + STAMPS + level;
    // A later stamp comes from another message, read during a pause in this one.
    if (this.words[at] >= stamp) return false;
    this.words[at] = stamp;
    return true;
  }

  /** The name is `count` whole words from `start` on, and then `tail`. */
  private add(name: string, hash: number, count: number, view: DataView, start: number, tail: number): number {
    const record = this.used;
    this.used += HEAD + count + 1;
    if (this.used > this.words.length) this.words = resized(this.words, 2 * this.used);
    const { words } = this;
    words[record + PLACE] = this.names.push(name) - 1;
    words[record + HASH] = hash;
    if (name.charCodeAt(0) <= 0x39 && /^\d+$/.test(name)) words.fill(OUT_OF_TURN, record + STAMPS, record + HEAD);
    for (let k = 0; k < count; k++) words[record + HEAD + k] = view.getInt32(start + 4 * k, true);
    words[record + HEAD + count] = tail;
    if (2 * this.names.length > this.buckets.length) {
      const old = this.buckets;
      this.buckets = new Int32Array(4 * old.length);
      for (let bucket = 0; bucket < old.length; bucket++) if (old[bucket] !== 0) this.link(old[bucket]);
    }
    this.link(record);
    return record;
  }

  private link(record: number): void {
    const { buckets } = this;
    const mask = buckets.length - 1;
    let bucket = this.words[record + HASH] & mask;
    while (buckets[bucket] !== 0) bucket = (bucket + 1) & mask;
    buckets[bucket] = record;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The top bit of the first byte that is a quote, a backslash or a control character. Those of later bytes mean nothing. */
function specialBytes(word: number): number {
  const belowSpace = word - 0x20202020;
  const quotes = (word ^ 0x22222222) - 0x01010101;
  const backslashes = (word ^ 0x5c5c5c5c) - 0x01010101;
  return (belowSpace | quotes | backslashes) & ~word & 0x80808080;
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x2c1b3c6d);
  return product ^ (product >>> 15);
}
