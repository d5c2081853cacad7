/**
 * A scenario by position, for `player.cpp`, so that Clp pays nothing for names. It is made of lists, each its length and its
 * numbers as doubles: a first basis by column and by row, and then those of that file's `Update`, for the model and each update.
 */
import type { Scenario } from "../../dist/bench/scenario.js";
import { type ModelMessage, Solver, type UpdateMessage } from "../../dist/index.js";
import { type Line, Lines, setBounds } from "../support/positions.js";

const finite = (bound: number): number => Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, bound));

const boundLists = (lines: Line[]): number[][] => [
  lines.map(({ index }) => index),
  lines.map(({ min }) => finite(min)),
  lines.map(({ max }) => finite(max)),
];

class ScriptWriter {
  private readonly columns = new Lines();
  private readonly rows = new Lines();
  private direction = 1;
  private offset = 0;

  listsOf({ sense, offset, remove, add, variables, constraints }: UpdateMessage): number[][] {
    const { columns, rows } = this;
    if (sense) this.direction = sense === "max" ? -1 : 1;
    this.offset = offset ?? this.offset;
    const removed = [rows.remove(remove?.constraints ?? []), columns.remove(remove?.variables ?? [])];

    const addedVariables = Object.entries(add?.variables ?? {});
    const addedConstraints = Object.entries(add?.constraints ?? {});
    const newColumns = boundLists(addedVariables.map(([name, spec]) => columns.add(name, 0, spec)));
    const newRows = boundLists(addedConstraints.map(([name, spec]) => rows.add(name, -Infinity, spec)));
    const [starts, rowColumns, rowValues]: number[][] = [[0], [], []];
    for (const [, { terms = {} }] of addedConstraints) {
      for (const [variable, value] of Object.entries(terms)) {
        if (value === 0) continue;
        rowColumns.push(columns.get(variable).index);
        rowValues.push(value);
      }
      starts.push(rowColumns.length);
    }

    const changedVariables = Object.entries(variables ?? {});
    const changedConstraints = Object.entries(constraints ?? {});
    const priced = [...addedVariables, ...changedVariables].filter(([, { cost }]) => cost !== undefined);
    const rebound = (lines: Lines, changes: typeof changedVariables): number[][] =>
      boundLists(changes.flatMap(([name, spec]) => (setBounds(lines.get(name), spec) ? [lines.get(name)] : [])));
    const terms = changedConstraints.flatMap(([name, { terms = {} }]) =>
      Object.entries(terms).map(([variable, value]) => [rows.get(name).index, columns.get(variable).index, value]),
    );
    return [
      [this.direction, this.offset],
      ...removed,
      ...newColumns,
      ...newRows,
      ...[starts, rowColumns, rowValues],
      priced.map(([name]) => columns.get(name).index),
      priced.map(([, { cost }]) => cost as number),
      ...rebound(columns, changedVariables),
      ...rebound(rows, changedConstraints),
      ...[0, 1, 2].map((part) => terms.map((term) => term[part])),
    ];
  }
}

/** Clp's `Status` for each letter of a solver's state. Any other is superbasic. */
const CLP_STATUS: Record<string, number> = { b: 1, u: 2, l: 3 };
const SUPERBASIC = 4;

/** The first solve is not timed, and on a large grid Clp's own would take longer than all that is. */
function firstBasis(model: ModelMessage): number[][] {
  const solver = new Solver(model);
  solver.solve();
  const { variables, constraints } = solver.getState();
  solver.dispose();
  return [variables, constraints].map(({ places }) => Array.from(places, (letter) => CLP_STATUS[letter] ?? SUPERBASIC));
}

export function scriptOf({ model, updates }: Scenario): Buffer {
  const writer = new ScriptWriter();
  const first = { sense: model.sense, offset: model.offset, add: model };
  const changes = [first, ...(updates as UpdateMessage[])].flatMap((update) => writer.listsOf(update));
  const lists = [...firstBasis(model), ...changes];
  const numbers = new Float64Array(lists.reduce((sum, list) => sum + 1 + list.length, 0));
  let at = 0;
  for (const list of lists) {
    numbers[at++] = list.length;
    numbers.set(list, at);
    at += list.length;
  }
  return Buffer.from(numbers.buffer);
}
