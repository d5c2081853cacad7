/** The values of a result as columns of a live table. */
import { gapOf } from "../files/whole-numbers.js";
import type { Interval, ResultMessage } from "../model/messages.js";
import { inNaturalOrder } from "../model/natural-order.js";
import { clip, describeNames, figure, percent, widthOf } from "./cells.js";

export interface ValueColumn {
  heading: string;
  width: number;
  /** Whether it is about the whole result, and not about one name. */
  isSummary?: true;
  /** Undefined if the result has the column's field, but no longer its name. */
  cell(result: ResultMessage): string | undefined;
}

const VALUE_WIDTH = 10;
const TEXT_WIDTH = 21;
const LONGEST_HEADING = 36;

interface Series {
  suffix: string;
  values(result: ResultMessage): Record<string, number | Interval> | undefined;
}

const SERIES: Series[] = [
  { suffix: "", values: ({ x }) => x },
  { suffix: ".dual", values: ({ duals }) => duals },
  { suffix: ".reducedCost", values: ({ reducedCosts }) => reducedCosts },
  { suffix: ".activity", values: ({ activities }) => activities },
  { suffix: ".costRange", values: ({ ranges }) => ranges?.costs },
  { suffix: ".boundRange", values: ({ ranges }) => ranges?.bounds },
];

const LISTS = {
  violations: ({ violations }: ResultMessage) => violations && describeAmounts(violations),
  active: ({ active }: ResultMessage) => active && describeNames(active),
};

/**
 * The columns that fit into `room`, and how many do not. The fields take turns, so that each has a share, and within a
 * field the values that are not zero go first. `widthFor` is the room that one column takes.
 */
export function chooseColumns(
  result: ResultMessage,
  room: number,
  widthFor = (column: ValueColumn) => column.width + 1,
): { shown: ValueColumn[]; hidden: number } {
  const groups = SERIES.map((series) => {
    const values = series.values(result) ?? {};
    const names = inNaturalOrder(Object.keys(values));
    const places = [...names.keys()];
    const ranked = [...places.filter((k) => values[names[k]] !== 0), ...places.filter((k) => values[names[k]] === 0)];
    const columnAt = (k: number) => valueColumn(series, names[k], typeof values[names[k]] === "number");
    return { ranked, columnAt, taken: new Map<number, ValueColumn>() };
  });
  const lists = Object.entries(LISTS).flatMap(([heading, text]) =>
    text(result) === undefined
      ? []
      : [{ heading, width: TEXT_WIDTH, cell: (later: ResultMessage) => clip(text(later) ?? "", TEXT_WIDTH) }],
  );
  let left = room;
  const fits = (column: ValueColumn) => {
    if (widthFor(column) > left) return false;
    left -= widthFor(column);
    return true;
  };
  const summary = summaryColumns(result);
  const shownSummary = summary.filter(fits);
  const shownLists = lists.filter(fits);
  for (let turn = 0, open = groups; open.length > 0; turn++) {
    open = open.filter(({ ranked, columnAt, taken }) => {
      const column = turn < ranked.length && columnAt(ranked[turn]);
      return column && fits(column) && taken.set(ranked[turn], column);
    });
  }
  const values = groups.flatMap(({ taken }) => [...taken].sort(([a], [b]) => a - b).map(([, column]) => column));
  const shown = [...shownSummary, ...values, ...shownLists];
  return {
    shown,
    hidden: groups.reduce((sum, { ranked }) => sum + ranked.length, summary.length + lists.length) - shown.length,
  };
}

/** Those of whole numbers and of tie-breaks, where the result has them. */
function summaryColumns({ nodes, tieBreaks = [] }: ResultMessage): ValueColumn[] {
  const column = (heading: string, width: number, cell: ValueColumn["cell"]): ValueColumn => ({
    heading,
    width,
    cell,
    isSummary: true,
  });
  const whole = [
    column("bound", 11, ({ bound }) => figure(bound, 8)),
    column("gap", 7, (result) => percent(gapOf(result))),
    column("nodes", 6, (result) => figure(result.nodes, 15)),
  ];
  const ties = tieBreaks.map((_, k) =>
    column(`tieBreak${k + 1}`, VALUE_WIDTH, (result) => figure(result.tieBreaks?.[k], 6)),
  );
  return nodes === undefined ? ties : [...whole, ...ties];
}

/** Such as `wood +3, seating -0.5`. */
export function describeAmounts(amounts: Record<string, number>): string {
  const largestFirst = Object.entries(amounts).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  return largestFirst.map(([name, amount]) => `${name} ${amount > 0 ? "+" : ""}${figure(amount, 4)}`).join(", ");
}

function valueColumn({ suffix, values }: Series, name: string, isNumber: boolean): ValueColumn {
  const heading = clip(name, LONGEST_HEADING) + suffix;
  return {
    heading,
    width: Math.max(isNumber ? VALUE_WIDTH : TEXT_WIDTH, widthOf(heading)),
    cell(result) {
      const record = values(result);
      if (!record || !Object.hasOwn(record, name)) return record ? undefined : "";
      const value = record[name];
      return typeof value === "number"
        ? short(value)
        : `${short(value[0] ?? -Infinity)}…${short(value[1] ?? Infinity)}`;
    },
  };
}

function short(value: number): string {
  const text = figure(value, 6);
  return text.length <= VALUE_WIDTH ? text : value.toExponential(2);
}
