import type { Triplets } from "../linalg/triplets.js";
import { byName, type Fields } from "./checks.js";

/**
 * The members of an object as two lists. A parser may put one in place of a message's specs or terms, since building an
 * object of many names takes longer than reading it. It must have each name once.
 */
export class Entries {
  constructor(
    readonly names: string[],
    readonly values: unknown[],
    /** Its own members are from here up to `end`. */
    public start = 0,
    public end = names.length,
  ) {}

  get count(): number {
    return this.end - this.start;
  }

  /** The next call may overwrite an object that this one gives. */
  valueAt(place: number): unknown {
    return this.values[place];
  }

  /** Notes a spec among a draft's writes, if it is known to be good and to need no look-up. Otherwise it has to be read. */
  writeSpec(_place: number, _slot: number, _writes: Triplets): boolean {
    return false;
  }

  toJSON(): Fields {
    const fields = byName<unknown>();
    for (let k = this.start; k < this.end; k++) fields[this.names[k]] = this.plainValueAt(k);
    return fields;
  }

  /** The value as plain data, which may be kept. */
  protected plainValueAt(place: number): unknown {
    return this.values[place];
  }
}

/**
 * For an object of many members. A large message is seldom in the cache: a loop that does nothing but fetch lets the
 * processor fetch many values at once, where a loop that also read them would wait for each in turn.
 */
export function entriesOf(fields: Fields | Entries): Entries {
  if (fields instanceof Entries) return fields;
  // `for...in` checks each key anew, so it is kept for objects that may inherit some.
  const isPlain = Object.getPrototypeOf(fields) === Object.prototype;
  const names = isPlain ? Object.keys(fields) : [];
  if (!isPlain) for (const name in fields) names.push(name);
  const values = new Array<unknown>(names.length);
  for (let k = 0; k < names.length; k++) values[k] = fields[names[k]];
  return new Entries(names, values);
}

/** For one of many small objects. The result is `scratch`, filled anew. */
export function entriesIn(fields: Fields, scratch: Entries): Entries {
  const { names, values } = scratch;
  let count = 0;
  for (const name in fields) {
    names[count] = name;
    values[count++] = fields[name];
  }
  scratch.end = count;
  return scratch;
}
