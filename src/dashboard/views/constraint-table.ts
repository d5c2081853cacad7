import type { NameSet } from "../../model/messages.js";
import type { Kind } from "../../model/model-data.js";
import { inNaturalOrder } from "../../model/natural-order.js";
import type { Answer } from "../data/answer.js";
import type { Session } from "../data/session.js";
import { valueIn } from "../data/vector.js";
import { find, setText } from "./dom.js";
import type { Editor } from "./editor.js";
import { formatBounds, formatInequality, formatInterval, formatMiss, formatNumber } from "./format.js";
import { LiveRows, matching, showName, showTick } from "./live-rows.js";

/** Less of its room than this, and a constraint is on its bound. */
const NO_ROOM = 1e-6;

interface Ranking {
  /** What it was made of. The page is drawn far more often than a large model's answers come. */
  answer: Answer | undefined;
  all: readonly string[];
  /** Those that bind come first. */
  names: string[];
  binding: number;
  highestPrice: number;
}

/**
 * The constraints that are missed, then those that bind, highest price first, and then the others, nearest to a bound first.
 * An infeasible model shows its conflict.
 */
export class ConstraintTable {
  private readonly prices: LiveRows;
  private readonly conflict: LiveRows;
  private readonly search: HTMLInputElement;
  private ranking: Ranking | undefined;

  constructor(
    private readonly root: HTMLElement,
    private readonly session: Session,
    editor: Editor,
  ) {
    const plotted = session.plotted.constraints;
    this.search = find(root, "input[type=search]");
    this.prices = new LiveRows(find(root, ".prices"), {
      template: "price-row",
      fill: (row, name) => this.fillPrice(row, name),
      plan: () => session.replica.plan?.constraints,
    });
    this.conflict = new LiveRows(find(root, ".conflict"), {
      template: "conflict-row",
      fill: (row, key) => this.fillConflict(row, ...memberOf(key)),
    });
    this.prices.onClick(".name", (name) => editor.open("constraints", name));
    this.prices.onClick("input", (name) => plotted.toggle(name));
    this.conflict.onClick(".name", (key) => editor.open(...memberOf(key)));
  }

  show(): void {
    const { root, session } = this;
    const conflict = this.search.value ? undefined : session.answer?.result.conflict;
    const violations = session.answer?.violations ?? {};
    const missed = Object.keys(violations).sort((a, b) => Math.abs(violations[b]) - Math.abs(violations[a]));
    find(root, ".conflict").hidden = !conflict;
    find(root, ".prices").hidden = !!conflict;
    root.classList.toggle("in-conflict", !!conflict);
    root.classList.toggle("without-model", !session.replica.model);
    root.classList.toggle("without-ranges", !session.subscription.fields.includes("ranges"));
    root.classList.toggle("without-misses", missed.length === 0);
    if (conflict) this.showConflict(conflict, missed);
    else this.showPrices(missed);
  }

  private showConflict({ constraints, variables }: NameSet, missed: string[]): void {
    const rows = new Set([...missed, ...inNaturalOrder(constraints)]);
    const others = rows.size - constraints.length;
    const count = formatNumber(constraints.length + variables.length);
    this.setTitle("Conflict", others > 0 ? `${count}, and ${formatNumber(others)} missed besides` : count);
    this.conflict.show(
      [...Array.from(rows, (name) => `c${name}`), ...inNaturalOrder(variables).map((name) => `v${name}`)],
      "",
    );
  }

  private rank(): Ranking {
    const { answer, activities } = this.session;
    const all = this.session.namesOf("constraints");
    if (this.ranking?.all === all && this.ranking.answer === answer) return this.ranking;
    const active = new Set(answer?.result.active?.constraints);
    // Prices and room that differ only by rounding must not swap places.
    const rows = all.map((name) => ({
      name,
      price: Math.fround(Math.abs(answer?.entry("constraints", name) ?? 0)),
      room: active.has(name) ? 0 : Math.round((activities.get(name)?.room ?? 1) / NO_ROOM),
    }));
    rows.sort((a, b) => b.price - a.price || a.room - b.room);
    const binding = rows.filter(({ price, room }) => price !== 0 || room === 0).length;
    return { answer, all, names: rows.map(({ name }) => name), binding, highestPrice: rows[0]?.price ?? 0 };
  }

  private showPrices(missed: string[]): void {
    const plotted = this.session.plotted.constraints;
    this.ranking = this.rank();
    const { answer, all, names, binding } = this.ranking;
    if (this.search.value) {
      const found = matching(all, this.search);
      this.setTitle("Constraints", formatNumber(found.length));
      this.prices.show(found, "No constraint has such a name.");
      return;
    }
    // Those that the user has ticked stay at hand, to be unticked.
    const ticked = plotted.selection.automatic ? [] : plotted.slots.flatMap((key) => (key ? plotted.nameOf(key) : []));
    // One series must not fill the table, so in a plan the first period of each comes before the rest.
    const firsts = Array.from(this.session.plan?.constraints.series.keys() ?? [], (key) => plotted.nameOf(key));
    const leading = new Set([...missed, ...ticked, ...firsts]);
    const count = answer?.result.x
      ? `${formatNumber(binding)} of ${formatNumber(all.length)} bind`
      : formatNumber(all.length);
    this.setTitle("Constraints", count + (missed.length > 0 ? `; ${formatNumber(missed.length)} missed` : ""));
    this.prices.show([...leading, ...names.filter((name) => !leading.has(name))], "No constraints to show.");
  }

  private setTitle(title: string, count: string): void {
    setText(find(this.root, "h2"), title);
    setText(find(this.root, ".count"), count);
  }

  private fillPrice(row: HTMLElement, name: string): void {
    const { answer, replica, plotted } = this.session;
    const numbers = replica.numbersOf("constraints", name);
    const price = answer?.entry("constraints", name);
    showTick(row, name, plotted.constraints);
    showName(row, name);
    this.fillMiss(row, name);
    this.fillActivity(find(row, ".activity"), name);
    setText(find(row, ".bounds"), numbers ? formatBounds(numbers) : "–");
    setText(find(row, ".range"), formatInterval(answer?.range("constraints", name)));
    setText(find(row, ".value"), formatNumber(price));
    const bar = find(row, ".bar");
    bar.style.scale = `${Math.min(1, Math.abs(price ?? 0) / (this.ranking?.highestPrice || 1))} 1`;
    bar.classList.toggle("negative", (price ?? 0) < 0);
  }

  private fillActivity(cell: HTMLElement, name: string): void {
    const { value, used, room = 1 } = this.session.activities.get(name) ?? {};
    setText(cell, formatNumber(value));
    cell.classList.toggle("gauged", used !== undefined);
    cell.classList.toggle("binding", room < NO_ROOM);
    cell.style.setProperty("--used", `${(100 * (used ?? 0)).toFixed(1)}%`);
  }

  private fillConflict(row: HTMLElement, kind: Kind, name: string): void {
    const { replica } = this.session;
    const numbers = replica.numbersOf(kind, name);
    showName(row, name);
    this.fillMiss(row, kind === "constraints" ? name : "");
    const terms: [string, number][] = kind === "variables" ? [[name, 1]] : replica.termsOf(name);
    const plain = kind === "variables" ? "the variable's bounds" : "the constraint";
    setText(
      find(row, ".formula"),
      numbers ? formatInequality(terms, numbers) + (numbers.integer ? ", whole" : "") : plain,
    );
  }

  private fillMiss(row: HTMLElement, constraint: string): void {
    const amount = valueIn(this.session.answer?.violations, constraint);
    setText(find(row, ".miss"), amount ? formatMiss(amount) : "");
  }
}

/** A variable and a constraint may share a name, so a conflict's keys start with a letter for the kind. */
function memberOf(key: string): [Kind, string] {
  return [key[0] === "v" ? "variables" : "constraints", key.slice(1)];
}
