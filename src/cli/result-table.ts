import type { ResultMessage, Status } from "../model/messages.js";
import { clip, counted, describeNames, figure, pad, paint, widthOf } from "./cells.js";
import { CLEAR_LINE } from "./terminal.js";

type Screen = Pick<NodeJS.WriteStream, "write"> & Partial<NodeJS.WriteStream>;

const REDRAW_MS = 50;
/** Under one header, so that a model whose names keep changing does not fill the screen with headers. */
const FEWEST_ROWS = 10;
const VALUE_WIDTH = 10;
const LONGEST_HEADING = 16;

/**
 * Results as they come, a row each, with as many values as the terminal has room for.
 * On a terminal, a line of totals stays under the last row.
 */
export class LiveTable {
  private readonly counts = new Map<Status, number>();
  private total = 0;
  private totalLatencyMs = 0;
  private worstLatencyMs = 0;
  /** The values on show: variables, then the prices of constraints. */
  private shown: { field: "x" | "duals"; name: string; heading: string; width: number }[] = [];
  private hidden = 0;
  private timeWidth = 0;
  private rowsUnderHeader = Infinity;
  private unwritten = "";
  private timer: NodeJS.Timeout | undefined;
  private lastDrawn = -Infinity;

  constructor(private readonly screen: Screen = process.stdout) {}

  show(result: ResultMessage): void {
    this.total++;
    this.counts.set(result.status, (this.counts.get(result.status) ?? 0) + 1);
    this.totalLatencyMs += result.latencyMs;
    this.worstLatencyMs = Math.max(this.worstLatencyMs, result.latencyMs);
    const time = describeTime(result.t);
    if (this.needsHeader(result, time)) this.addHeader(result, time);
    this.addRow(result, time);
    // A replay at full speed gives timers no turn, so the clock is asked as well.
    if (performance.now() - this.lastDrawn >= REDRAW_MS) this.draw();
    else this.timer ??= setTimeout(() => this.draw(), REDRAW_MS);
  }

  close(): void {
    this.draw(this.total > 0 ? `\n${this.totals()}\n${this.hiddenNote()}` : "");
  }

  private get width(): number {
    return (this.screen.columns || 120) - 1;
  }

  private needsHeader(result: ResultMessage, time: string): boolean {
    const { shown, screen } = this;
    if (this.rowsUnderHeader >= (screen.rows ? Math.max(FEWEST_ROWS, screen.rows - 3) : Number.MAX_VALUE)) return true;
    if (time.length > this.timeWidth) return true;
    const isGone = shown.some(({ field, name }) => result[field] && !Object.hasOwn(result[field], name));
    if (isGone && this.rowsUnderHeader >= FEWEST_ROWS) return true;
    return shown.length + this.hidden === 0 && this.candidates(result).length > 0;
  }

  private addHeader(result: ResultMessage, time: string): void {
    this.timeWidth = Math.max(this.timeWidth, time.length, 6);
    const lead = this.lead("seq", "t", pad("status", 10, "left"), "objective", "steps", "ms");
    if (result.x || result.duals) this.chooseValues(result, this.width - lead.length);
    const headings = this.shown.map(({ heading, width }) => ` ${pad(heading, width)}`);
    this.unwritten += `${lead}${headings.join("")}\n`;
    this.rowsUnderHeader = 0;
  }

  /** Values stay on show while they exist. Where not all fit, those that are not zero go first. */
  private chooseValues(result: ResultMessage, width: number): void {
    const all = this.candidates(result).map(({ field, name }) => {
      const heading = clip(field === "x" ? name : `${name}.dual`, LONGEST_HEADING);
      const kept = this.shown.some((value) => value.field === field && value.name === name);
      const rank = kept ? 0 : result[field]?.[name] !== 0 ? 1 : 2;
      return { field, name, heading, width: Math.max(VALUE_WIDTH, widthOf(heading)), rank };
    });
    let room = width;
    const fitting = new Set(
      all
        .toSorted((a, b) => a.rank - b.rank)
        .filter((value) => {
          room -= value.width + 1;
          return room >= 0;
        }),
    );
    this.shown = all.filter((value) => fitting.has(value));
    this.hidden = all.length - this.shown.length;
  }

  private candidates(result: ResultMessage): { field: "x" | "duals"; name: string }[] {
    return (["x", "duals"] as const).flatMap((field) =>
      Object.keys(result[field] ?? {}).map((name) => ({ field, name })),
    );
  }

  private addRow(result: ResultMessage, time: string): void {
    const { seq, status, objective, steps, latencyMs, conflict } = result;
    // A result may come from a server, so even its status is not trusted.
    const word = paint(pad(clip(status, 10), 10, "left"), status, this.screen);
    const lead = (text: string) =>
      this.lead(figure(seq, 15), time, text, figure(objective, 8), figure(steps, 15), latencyMs.toFixed(2));
    const rest = conflict
      ? ` ${clip(describeNames(conflict), Math.max(20, this.width - lead(" ".repeat(10)).length - 1))}`
      : this.shown.map(({ field, name, width }) => ` ${pad(cellOf(result[field], name), width)}`).join("");
    this.unwritten += `${(lead(word) + rest).trimEnd()}\n`;
    this.rowsUnderHeader++;
  }

  private lead(seq: string, time: string, status: string, objective: string, steps: string, ms: string): string {
    return `${pad(seq, 5)} ${pad(time, this.timeWidth)} ${status} ${pad(objective, 11)} ${pad(steps, 5)} ${pad(ms, 5)}`;
  }

  private totals(): string {
    const statuses = Array.from(
      this.counts,
      ([status, count]) => `${count.toLocaleString("en-US")} ${clip(status, 10)}`,
    );
    const latency = `mean ${figure(this.totalLatencyMs / this.total, 3)} ms, worst ${figure(this.worstLatencyMs, 3)} ms`;
    return `${counted(this.total, "result")}: ${statuses.join(", ")}; ${latency}`;
  }

  private hiddenNote(): string {
    return this.hidden > 0 ? `${counted(this.hidden, "more value")} did not fit; --json has them all\n` : "";
  }

  private draw(footer = this.screen.isTTY ? clip(this.totals(), this.width) : ""): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.lastDrawn = performance.now();
    this.screen.write(`${this.screen.isTTY ? CLEAR_LINE : ""}${this.unwritten}${footer}`);
    this.unwritten = "";
  }
}

function cellOf(values: Record<string, number> | undefined, name: string): string {
  if (!values || !Object.hasOwn(values, name)) return "";
  const text = figure(values[name], 6);
  return text.length <= VALUE_WIDTH ? text : values[name].toExponential(2);
}

/** A `t` between the years 2001 and 2286 is shown as the date that it surely is. */
function describeTime(t: number | undefined): string {
  if (t === undefined || t < 1e12 || t >= 1e13) return figure(t, 13);
  return new Date(t)
    .toISOString()
    .replace("T", " ")
    .replace(/(\.000)?Z$/, "");
}
