import { createHash } from "node:crypto";
import { digestOf } from "./content-digest.js";
import type { Receipt, Submission } from "./submission.js";

/** The length of a digest, so that hashing a shorter id would save nothing. */
const LONGEST_KEY = 64;

/** What a feed remembers of an id, however long that is. An empty id is no id. */
export function keyOf(id: string | undefined): string | undefined {
  if (!id) return undefined;
  return id.length <= LONGEST_KEY ? id : `#${createHash("sha256").update(id, "utf16le").digest("hex")}`;
}

/** The message that first had a key. Records of earlier releases give only its `seq`. */
export interface FirstUse {
  seq: number;
  /** See `digestOf`. */
  digest?: number;
  /** See `Submission.ticket`. Left out where it is the key itself. */
  ticket?: string;
}

/** A key and its first use, as a snapshot stores them. */
export type StoredKey = [key: string, seq: number, digest?: number | null, ticket?: string];

/** The keys of a feed's newest messages, so that a message that is sent again is applied once. */
export class RecentKeys {
  private readonly byKey = new Map<string, FirstUse>();
  /** A live iterator, as a new one would first have to walk past every deleted entry. */
  private readonly oldest = this.byKey.keys();

  constructor(private readonly most: number) {}

  get entries(): StoredKey[] {
    return Array.from(this.byKey, ([key, { seq, digest, ticket }]): StoredKey => {
      if (ticket !== undefined) return [key, seq, digest ?? null, ticket];
      return digest === undefined ? [key, seq] : [key, seq, digest];
    });
  }

  firstUse(key: string | undefined): FirstUse | undefined {
    return key === undefined ? undefined : this.byKey.get(key);
  }

  /** Whether the key was first used by this very submission, which a node has sent again for want of an answer. */
  isOwn({ key, ticket }: Pick<Submission, "key" | "ticket">): boolean {
    const first = this.firstUse(key);
    return first !== undefined && ticket !== undefined && ticket === (first.ticket ?? key);
  }

  /** The ack for a submission whose key is known. */
  receiptFor(submission: Submission): Receipt | undefined {
    const first = this.firstUse(submission.key);
    if (!first) return undefined;
    const { seq, digest } = first;
    if (this.isOwn(submission)) return { seq };
    return { seq, repeat: digest === undefined || digest === digestOf(submission.content.message) ? "same" : "other" };
  }

  remember(key: string | undefined, { seq, digest, ticket }: FirstUse): void {
    if (key === undefined) return;
    this.byKey.set(key, { seq, digest, ticket });
    if (this.byKey.size > this.most) this.byKey.delete(this.oldest.next().value as string);
  }
}

/** What to remember of a submission besides its key. A key that a node made up is never used for other content. */
export function originOf({ key, ticket, content }: Submission): Omit<FirstUse, "seq"> {
  return key === undefined || key === ticket ? {} : { digest: digestOf(content.message), ticket };
}
