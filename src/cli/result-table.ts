import type { ResultMessage, Status } from "../model/messages.js";
import { clip, counted, describeNames, figure, pad, paint, widthOf } from "./cells.js";
import { chooseColumns, describeAmounts, type ValueColumn } from "./result-columns.js";
import { CLEAR_LINE } from "./terminal.js";

type Screen = Pick<NodeJS.WriteStream, "write"> & Partial<NodeJS.WriteStream>;

/** More than twenty redraws a second cannot be read. */
const REDRAW_MS = 50;
/** Long enough for the second result of most scenarios, and short enough not to look stuck. */
const HEADER_WAIT_MS = 750;
/** The most results without a point for which the header waits, in the hope of one with values. */
const MOST_WAITING = 20;

/**
 * Results as they come, a row each under one header, with as many values as the terminal has room for. Once the
 * header's names have left the model, each value comes with its name. On a terminal, totals stay under the last row.
 */
export class LiveTable {
  private readonly counts = new Map<Status, number>();
  private total = 0;
  private behind = 0;
  private totalLatencyMs = 0;
  private worstLatencyMs = 0;
  private beforeHeader: ResultMessage[] | undefined = [];
  private columns: ValueColumn[] = [];
  private hidden = 0;
  private timeWidth = 6;
  private unwritten = "";
  private timer: NodeJS.Timeout | undefined;
  private lastDrawn = -Infinity;

  /** With `fromModel`, the header waits a moment for later results, since a model has no `t` to size that column by. */
  constructor(
    private readonly screen: Screen = process.stdout,
    private readonly fromModel = false,
  ) {}

  show(result: ResultMessage): void {
    this.total++;
    this.behind = result.behind ?? 0;
    this.counts.set(result.status, (this.counts.get(result.status) ?? 0) + 1);
    this.totalLatencyMs += result.latencyMs;
    this.worstLatencyMs = Math.max(this.worstLatencyMs, result.latencyMs);
    if (this.beforeHeader) this.beforeHeader.push(result);
    else this.addRow(result);
    const isSample = this.total > 1 && (result.objective !== undefined || this.total >= MOST_WAITING);
    if (this.beforeHeader && this.fromModel && !isSample) this.timer ??= setTimeout(() => this.draw(), HEADER_WAIT_MS);
    // A replay at full speed gives timers no turn, so the clock is asked as well.
    else if (performance.now() - this.lastDrawn >= REDRAW_MS) this.draw();
    else this.timer ??= setTimeout(() => this.draw(), REDRAW_MS);
  }

  close(): void {
    this.draw(true);
  }

  private get width(): number {
    return (this.screen.columns || 120) - 1;
  }

  private addHeader(results: ResultMessage[]): void {
    this.timeWidth = Math.max(this.timeWidth, ...results.map(({ t }) => describeTime(t).length));
    const lead = this.lead("seq", "t", pad("status", 10, "left"), "objective", "steps", "ms");
    const sample = results.find(({ objective }) => objective !== undefined) ?? results[0];
    ({ shown: this.columns, hidden: this.hidden } = chooseColumns(sample, this.width - lead.length));
    this.unwritten += `${lead}${this.columns.map(({ heading, width }) => ` ${pad(heading, width)}`).join("")}\n`;
    for (const result of results) this.addRow(result);
  }

  private addRow(result: ResultMessage): void {
    const { seq, t, status, objective, steps, latencyMs } = result;
    // A result may come from a server, so even its status is not trusted.
    const word = pad(clip(status, 10), 10, "left");
    const lead = (text: string) =>
      this.lead(figure(seq, 15), describeTime(t), text, figure(objective, 8), figure(steps, 15), latencyMs.toFixed(2));
    const rest = this.values(result, this.width - lead(word).length);
    this.unwritten += `${(lead(paint(word, status, this.screen)) + rest).trimEnd()}\n`;
  }

  private values(result: ResultMessage, room: number): string {
    const { conflict, shortfall } = result;
    const why = shortfall ? `misses ${describeAmounts(shortfall.violations)}` : conflict && describeNames(conflict);
    if (why !== undefined) return ` ${clip(why, Math.max(20, room - 1))}`;
    const cells = this.columns.map((column) => column.cell(result));
    const ofNames = cells.filter((_, k) => !this.columns[k].isSummary);
    const isOutdated =
      2 * ofNames.filter((cell) => cell === undefined).length >= ofNames.length &&
      (ofNames.length > 0 || cells.length === 0);
    const hasNewViolations = result.violations && !this.columns.some(({ heading }) => heading === "violations");
    if (!isOutdated && !hasNewViolations)
      return this.columns.map(({ width }, k) => ` ${pad(cells[k] ?? "", width)}`).join("");
    const named = (column: ValueColumn) => ` ${column.heading}=${column.cell(result)}`;
    const { shown, hidden } = chooseColumns(result, room, (column) => widthOf(named(column)));
    this.hidden = hidden;
    return shown.map(named).join("");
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
    const lag = this.behind > 0 ? `${counted(this.behind, "update")} behind; ` : "";
    return `${lag}${counted(this.total, "result")}: ${statuses.join(", ")}; ${latency}`;
  }

  private hiddenNote(): string {
    return this.hidden > 0
      ? `${counted(this.hidden, "more value")} did not fit; --variables chooses some, and --json has them all\n`
      : "";
  }

  private draw(isLast = false): void {
    if (this.beforeHeader?.length) this.addHeader(this.beforeHeader);
    this.beforeHeader = undefined;
    const progress = this.screen.isTTY ? clip(this.totals(), this.width) : "";
    const footer = this.total === 0 ? "" : isLast ? `\n${this.totals()}\n${this.hiddenNote()}` : progress;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.lastDrawn = performance.now();
    this.screen.write(`${this.screen.isTTY ? CLEAR_LINE : ""}${this.unwritten}${footer}`);
    this.unwritten = "";
  }
}

/** A `t` between the years 2001 and 2286 is shown as the date that it surely is. */
function describeTime(t: number | undefined): string {
  if (t === undefined || t < 1e12 || t >= 1e13) return figure(t, 13);
  return new Date(t)
    .toISOString()
    .replace("T", " ")
    .replace(/(\.000)?Z$/, "");
}
