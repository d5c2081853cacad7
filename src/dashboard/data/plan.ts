import type { Model } from "../../model/model.js";
import type { Kind } from "../../model/model-data.js";
import { familiesOf, type Member, readingsOf } from "../../solver/start/horizon/names.js";

/** The names of one kind, arranged over the horizon. A series is called by its names' pattern, such as `level_*`. */
export interface PlanSeries {
  /** By series, its name in each period. */
  series: Map<string, (string | undefined)[]>;
  /** By name, its series. Names that have no period are not in it. */
  seriesOf: Map<string, string>;
  /** By name, its period's place in the horizon. */
  periodOf: Map<string, number>;
}

/** A model as series over the periods of its horizon. */
export interface Plan extends Record<Kind, PlanSeries> {
  /** The periods as the names spell them, in order. */
  periods: string[];
}

/** One family of names, with some of its numbers taken for the time. */
interface Axis {
  members: Member[];
  time: number[];
  /** A member for each value of the time, by that value's hash. */
  periods: Map<number, Member>;
}

/** Fewer look too much like a choice among alternatives. */
const MIN_PERIODS = 5;
const MAX_CANDIDATES = 6;
/** Of a family's series times its periods, those that have a name. */
const MIN_FILLED = 0.7;
/** Of the variables, that have a period; and of two families' periods, that they must share to be on one axis. */
const MIN_SHARE = 0.5;
/** Of the constraints over several periods, those that skip none. A few may close a cycle. */
const MIN_UNBROKEN = 0.75;
/** Of the periods after the first, those in which such a constraint ends. */
const MIN_LINKED = 0.95;
const ALPHABET = new Intl.Collator("en", { numeric: true });

/**
 * The plan of a model whose names count periods and whose constraints chain each period to those before it. Numbers that
 * count other things, such as buses or vehicles, do not form such a chain. The solver's own search waits until the horizon
 * moves; this one must work on a model that stands still.
 */
export function findPlan(model: Model): Plan | undefined {
  const [variables, constraints] = [model.variables, model.constraints].map((catalog) =>
    Array.from(familiesOf(catalog).values(), (members) => axesOf(members, catalog.nameAt[members[0].slot] as string)),
  );
  const candidates = variables
    .flat()
    .sort((a, b) => b.members.length - a.members.length || b.periods.size - a.periods.size);
  let best: { axis: Axis; score: number } | undefined;
  const tried: Axis[] = [];
  for (const axis of candidates) {
    if (tried.some((other) => likeness(axis, other) > 1)) continue;
    if (tried.push(axis) > MAX_CANDIDATES) break;
    const score = chainScore(model, alignedWith(axis, variables));
    if (score > (best?.score ?? 0)) best = { axis, score };
  }
  if (!best) return undefined;
  const axes = alignedWith(best.axis, variables);
  const periods = periodsOf(axes);
  const places = new Map(periods.map(({ hash }, place) => [hash, place]));
  return {
    periods: periods.map(({ member, time }) => split(model.variables.nameAt[member.slot] as string, time).period),
    variables: arrange(axes, places, model.variables.nameAt),
    constraints: arrange(alignedWith(best.axis, constraints), places, model.constraints.nameAt),
  };
}

/** Each way to find the time in a family. A timestamp is taken whole, though its year or its seconds never vary. */
function axesOf(members: Member[], example: string): Axis[] {
  const joints = example
    .split(/\d+/)
    .slice(0, -1)
    .map((text) => /^[-T:/ ]$/.test(text));
  return readingsOf(members).flatMap(({ time: varying, others }) => {
    let [first, last] = [varying[0], varying[varying.length - 1]];
    while (first > 0 && joints[first] && !others.includes(first - 1)) first--;
    while (joints[last + 1] && !others.includes(last + 1)) last++;
    const time = Array.from({ length: last - first + 1 }, (_, k) => first + k);
    const periods = new Map(members.map((member) => [member.hashOf(time), member]));
    const series = new Set(members.map((member) => member.hashOf(others)));
    const isFilled = members.length >= MIN_FILLED * series.size * periods.size;
    return periods.size < MIN_PERIODS || !isFilled ? [] : [{ members, time, periods }];
  });
}

/** The share of their periods that two axes have in common, and a little more if the time stands in the same place. */
function likeness(a: Axis, b: Axis): number {
  let shared = 0;
  for (const hash of a.periods.keys()) if (b.periods.has(hash)) shared++;
  const fromEnd = ({ members, time }: Axis): number => members[0].fields.length - time[0];
  return shared / (a.periods.size + b.periods.size - shared) + (fromEnd(a) === fromEnd(b) ? 0.01 : 0);
}

/** Of each family, the axis that is most like the given one. */
function alignedWith(axis: Axis, families: Axis[][]): Axis[] {
  return families.flatMap((axes) =>
    axes
      .map((other) => ({ other, score: likeness(axis, other) }))
      .filter(({ score }) => score >= MIN_SHARE)
      .sort((a, b) => b.score - a.score)
      .slice(0, 1)
      .map(({ other }) => other),
  );
}

function periodsOf(axes: Axis[]): { hash: number; member: Member; time: number[] }[] {
  const periods = new Map(
    axes.flatMap(({ periods, time }) =>
      Array.from(periods, ([hash, member]) => [hash, { hash, member, time }] as const),
    ),
  );
  return [...periods.values()].sort(
    (a, b) => a.time.map((field, k) => a.member.fields[field] - b.member.fields[b.time[k]]).find(Boolean) ?? 0,
  );
}

/** How long and how whole the chain of periods is that the constraints make, or 0 if they make none. */
function chainScore({ variables, constraints, matrix }: Model, axes: Axis[]): number {
  if (axes.reduce((count, { members }) => count + members.length, 0) < MIN_SHARE * variables.count) return 0;
  const places = new Map(periodsOf(axes).map(({ hash }, place) => [hash, place]));
  const periodAt = new Int32Array(variables.slotCount).fill(-1);
  for (const { members, time } of axes)
    for (const member of members) periodAt[member.slot] = places.get(member.hashOf(time)) as number;

  const { start, end, index } = matrix.rows;
  const lastRowIn = new Int32Array(places.size).fill(-1);
  const linked = new Set<number>();
  let [spanning, unbroken] = [0, 0];
  for (const row of constraints.order.subarray(0, constraints.count)) {
    let [first, last, count] = [Infinity, -1, 0];
    for (let at = start[row]; at < end[row]; at++) {
      const period = periodAt[index[at]];
      if (period < 0 || lastRowIn[period] === row) continue;
      lastRowIn[period] = row;
      first = Math.min(first, period);
      last = Math.max(last, period);
      count++;
    }
    if (count < 2) continue;
    spanning++;
    if (count <= last - first) continue;
    unbroken++;
    linked.add(last);
  }
  if (unbroken < MIN_UNBROKEN * spanning || linked.size < MIN_LINKED * (places.size - 1)) return 0;
  // Unit and period together also make a long chain, but one that breaks at each new unit.
  return linked.size / (places.size - linked.size) ** 2;
}

function arrange(axes: Axis[], places: Map<number, number>, nameAt: readonly (string | undefined)[]): PlanSeries {
  const { series, seriesOf, periodOf }: PlanSeries = { series: new Map(), seriesOf: new Map(), periodOf: new Map() };
  for (const { members, time } of axes) {
    for (const member of members) {
      const place = places.get(member.hashOf(time));
      if (place === undefined) continue;
      const name = nameAt[member.slot] as string;
      const { pattern } = split(name, time);
      const names = series.get(pattern) ?? new Array(places.size).fill(undefined);
      names[place] = name;
      series.set(pattern, names);
      seriesOf.set(name, pattern);
      periodOf.set(name, place);
    }
  }
  // The model's own order changes as the horizon rolls.
  return { series: new Map([...series].sort(([a], [b]) => ALPHABET.compare(a, b))), seriesOf, periodOf };
}

function split(name: string, time: readonly number[]): { pattern: string; period: string } {
  // Text and numbers take turns, so field k is part 2k + 1.
  const parts = name.split(/(\d+)/);
  const period = parts.splice(2 * time[0] + 1, 2 * time.length - 1, "*").join("");
  return { pattern: parts.join(""), period };
}
