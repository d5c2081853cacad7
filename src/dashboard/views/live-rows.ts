import { Place } from "../data/place.js";
import type { PlanSeries } from "../data/plan.js";
import type { Plotted } from "../data/plotted.js";
import { arrange, find, instantiate, setText } from "./dom.js";
import { formatNumber } from "./format.js";
import { seriesColour } from "./theme.js";

export interface RowOptions {
  /** The id of a row's template. */
  template: string;
  fill(row: HTMLElement, key: string): void;
  /** Where the keys are names in a plan, a row stays with its place in the horizon as the names roll through it. */
  plan?(): PlanSeries | undefined;
}

const MAX_ROWS = 50;
const CONTROLS = "input, button";

/**
 * The rows of a table that keeps changing. Only the first few dozen are rendered, and they keep their order while they
 * are hovered or focused. Tab stops at one row, and the arrow keys move among them.
 */
export class LiveRows {
  private rows = new Map<string, { place: Place; element: HTMLElement }>();
  private current: HTMLElement | undefined;
  private readonly body: HTMLElement;
  private readonly footer: HTMLElement;

  constructor(
    root: HTMLElement,
    private readonly options: RowOptions,
  ) {
    this.body = find(root, "tbody");
    this.footer = find(root, ".more");
    this.body.addEventListener("keydown", (event) => this.move(event));
    this.body.addEventListener("focusin", (event) => this.makeCurrent(rowOf(event)));
  }

  /** Calls back with the key of the row whose `selector` is clicked. */
  onClick(selector: string, act: (key: string) => void): void {
    this.body.addEventListener("click", (event) => {
      if ((event.target as Element).closest(selector)) act(rowOf(event).dataset.key as string);
    });
  }

  show(keys: readonly string[], whenEmpty: string): void {
    const plan = this.options.plan?.();
    const wanted = keys.slice(0, MAX_ROWS).map((key) => new Place(key, plan));
    const isHeld = this.body.matches(":has(:focus-visible)") || (canHover.matches && this.body.matches(":hover"));
    const held = isHeld ? Array.from(this.rows.values(), ({ place }) => place) : [];
    const places = [...new Map([...held, ...wanted].map((place) => [place.key, place])).values()].slice(
      0,
      2 * MAX_ROWS,
    );
    this.rows = new Map(
      places.map((place) => [place.key, { place, element: this.rows.get(place.key)?.element ?? this.create() }]),
    );
    const elements = Array.from(this.rows.values(), ({ place, element }) => {
      const key = place.follow(plan);
      element.dataset.key = key;
      element.classList.toggle("gone", !keys.includes(key));
      this.options.fill(element, key);
      return element;
    });
    arrange(this.body, elements);
    if (!this.current?.isConnected) this.makeCurrent(elements[0]);
    const more = keys.length > MAX_ROWS ? `and ${formatNumber(keys.length - MAX_ROWS)} more` : "";
    setText(this.footer, keys.length === 0 ? whenEmpty : more);
  }

  private create(): HTMLElement {
    const row = instantiate(this.options.template);
    setTabStops(row, -1);
    return row;
  }

  private makeCurrent(row: HTMLElement | undefined): void {
    if (this.current) setTabStops(this.current, -1);
    if (row) setTabStops(row, 0);
    this.current = row;
  }

  private move(event: KeyboardEvent): void {
    const row = rowOf(event);
    const target = {
      ArrowUp: row.previousElementSibling,
      ArrowDown: row.nextElementSibling,
      Home: this.body.firstElementChild,
      End: this.body.lastElementChild,
    }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    target?.querySelector<HTMLElement>((event.target as Element).localName)?.focus();
  }
}

/** On a touch screen, whatever was touched last counts as hovered for good. */
const canHover = matchMedia("(hover: hover)");

function rowOf(event: Event): HTMLElement {
  return (event.target as Element).closest("tr") as HTMLElement;
}

function setTabStops(row: HTMLElement, tabIndex: number): void {
  for (const control of row.querySelectorAll<HTMLElement>(CONTROLS)) control.tabIndex = tabIndex;
}

export function showTick(row: HTMLElement, name: string, plotted: Plotted): void {
  const key = plotted.keyOf(name);
  const slot = plotted.selection.slots.indexOf(key);
  const tick = find<HTMLInputElement>(row, "input");
  tick.checked = slot >= 0;
  tick.ariaLabel = `Plot ${plotted.kind === "constraints" ? "the price of " : ""}${key}`;
  tick.style.setProperty("--colour", `var(--${seriesColour(plotted.kind, Math.max(0, slot))})`);
}

export function showName(row: HTMLElement, name: string): void {
  const button = find(row, ".name");
  setText(button, name);
  button.title = name;
}

/** The names that contain what is typed in a search box, with an exact match first. */
export function matching(names: readonly string[], search: HTMLInputElement): readonly string[] {
  const wanted = search.value.toLowerCase();
  if (wanted === "") return names;
  const found = names.filter((name) => name !== search.value && name.toLowerCase().includes(wanted));
  return names.includes(search.value) ? [search.value, ...found] : found;
}
