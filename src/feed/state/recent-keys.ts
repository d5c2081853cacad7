import { createHash } from "node:crypto";

/** The length of a digest, so that hashing a shorter id would save nothing. */
const LONGEST_KEY = 64;

/** What a feed remembers of an id, however long that is. */
export function keyOf(id: string): string {
  return id.length <= LONGEST_KEY ? id : `#${createHash("sha256").update(id, "utf16le").digest("hex")}`;
}

/** The keys of a feed's newest messages with their `seq`s, so that a message that is sent again is applied once. */
export class RecentKeys {
  private readonly seqByKey = new Map<string, number>();
  /** A live iterator, as a new one would first have to walk past every deleted entry. */
  private readonly oldest = this.seqByKey.keys();

  constructor(private readonly most: number) {}

  get entries(): [string, number][] {
    return [...this.seqByKey];
  }

  seqOf(key: string | undefined): number | undefined {
    return key === undefined ? undefined : this.seqByKey.get(key);
  }

  remember(key: string | undefined, seq: number): void {
    if (key === undefined) return;
    this.seqByKey.set(key, seq);
    if (this.seqByKey.size > this.most) this.seqByKey.delete(this.oldest.next().value as string);
  }
}
