/**
 * Reads names as text and numbers: `level_2_17` is of the family `level_#_#`, with the fields 2 and 17. Any run of adjacent
 * fields may be the time, so a timestamp needs no rule of its own. Text is compared by hash: a collision can only spoil a start.
 */
import { truncate } from "../../../linalg/arrays.js";
import { toEnd } from "../../../linalg/slices.js";
import type { Catalog } from "../../../model/catalog.js";

const ZERO = "0".charCodeAt(0);
/** The readings grow as the square of the fields, and no plan has this many indices. */
const MOST_FIELDS = 12;
/** Names that are read between two looks at the clock: about a tenth of a millisecond. */
export const NAMES_A_SLICE = 256;

function mix(hash: number, value: number): number {
  return (Math.imul(hash, 0x01000193) ^ value) & 0x3fffffff;
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= ZERO + 9;
}

/** A variable or constraint with its name taken apart. */
export class Member {
  slot = -1;
  family = 1;
  readonly fields: number[] = [];

  constructor(slot: number, name: string) {
    this.read(slot, name);
  }

  /** Stands for another name from now on. */
  read(slot: number, name: string): this {
    const { fields } = this;
    let family = 1;
    let count = 0;
    for (let at = 0; at < name.length; ) {
      const code = name.charCodeAt(at++);
      family = mix(family, isDigit(code) ? ZERO : code);
      if (!isDigit(code)) continue;
      let field = code - ZERO;
      while (at < name.length && isDigit(name.charCodeAt(at))) field = 10 * field + name.charCodeAt(at++) - ZERO;
      fields[count++] = field;
    }
    truncate(fields, count);
    this.slot = slot;
    this.family = family;
    return this;
  }

  hashOf(fields: readonly number[]): number {
    let hash = 1;
    for (const field of fields) hash = mix(mix(hash, this.fields[field]), this.fields[field] / 2 ** 30);
    return hash;
  }
}

/** One way to read a family's fields. Those that are the same in all its names play no part. */
export class Reading {
  constructor(
    /** The fields that tell the time, and those that tell one series from another. */
    readonly time: readonly number[],
    readonly others: readonly number[],
  ) {}

  /** The members by series, each in the order of time. */
  group<M extends Member>(members: readonly M[]): Map<number, M[]> {
    const groups = groupBy(members, (member) => member.hashOf(this.others));
    for (const group of groups.values()) if (group.length > 1) group.sort(this.earlierFirst);
    return groups;
  }

  readonly earlierFirst = (a: Member, b: Member): number => {
    for (const field of this.time) if (a.fields[field] !== b.fields[field]) return a.fields[field] - b.fields[field];
    return 0;
  };
}

/** Every reading of a family, those with the most fields of time first. */
export function readingsOf(family: readonly Member[]): Reading[] {
  const [{ fields }] = family;
  const varying = [...fields.keys()].filter((field) => family.some((member) => member.fields[field] !== fields[field]));
  const readings: Reading[] = [];
  if (varying.length > MOST_FIELDS) return readings;
  for (let width = varying.length; width > 0; width--) {
    for (let first = 0; first + width <= varying.length; first++)
      readings.push(new Reading(varying.slice(first, first + width), varying.toSpliced(first, width)));
  }
  return readings;
}

export function familiesOf(catalog: Catalog): Map<number, Member[]> {
  return toEnd(familiesInSlices(catalog));
}

export function* familiesInSlices({ order, count, nameAt }: Catalog): Generator<void, Map<number, Member[]>> {
  const members: Member[] = [];
  for (let k = 0; k < count; k++) {
    members.push(new Member(order[k], nameAt[order[k]] as string));
    if ((k + 1) % NAMES_A_SLICE === 0) yield;
  }
  return byFamily(members);
}

export function byFamily<M extends Member>(members: readonly M[]): Map<number, M[]> {
  return groupBy(members, (member) => member.family);
}

function groupBy<M>(members: readonly M[], keyOf: (member: M) => number): Map<number, M[]> {
  const groups = new Map<number, M[]>();
  for (const member of members) {
    const key = keyOf(member);
    const group = groups.get(key);
    if (group) group.push(member);
    else groups.set(key, [member]);
  }
  return groups;
}
