import type uPlot from "uplot";
import type { Plotted } from "../data/plotted.js";
import type { Bucket } from "../data/result-history.js";
import { MAX_PLOTTED } from "../data/selection.js";
import type { Session } from "../data/session.js";
import { seriesOf } from "../data/vector-history.js";
import { find, instantiate, setText } from "./dom.js";
import { offerDownload, type Table } from "./download.js";
import { formatNumber } from "./format.js";
import { BANDS, drawBands } from "./status-bands.js";
import { paint, seriesColour } from "./theme.js";
import { type Column, type Span, TimeChart } from "./time-chart.js";

const LINE: uPlot.Series = { width: 1.6, points: { show: false } };

const timestamp = (seconds: number): string => new Date(1000 * seconds).toISOString();

/** The objective over time, up to the result that the page shows, and its bound while there is a gap. */
export class ObjectiveChart {
  private readonly chart: TimeChart;
  private buckets: Bucket[] = [];
  private plotted: Bucket[] = [];

  constructor(
    private readonly root: HTMLElement,
    private readonly session: Session,
    signal: AbortSignal,
  ) {
    const series = [
      { ...LINE, width: 2, stroke: () => paint("accent") },
      { ...LINE, dash: [4, 3], stroke: () => paint("ink", 0.7) },
    ];
    this.chart = new TimeChart(
      find(root, ".plot"),
      { series, backdrop: (plot) => drawBands(plot, this.buckets) },
      signal,
    );
    offerDownload(root, `${session.feed} objective`, () => [
      ["time", "seq", "status", "objective", "bound"],
      ...this.plotted.map(({ time, seq, status, objective, bound }) => [
        timestamp(time),
        seq,
        status,
        objective,
        bound,
      ]),
    ]);
  }

  draw(span: Span): void {
    const { history, answer } = this.session;
    this.buckets = history.since(span.from);
    this.plotted = answer ? history.upTo(answer.result, this.buckets) : [];
    const times = this.plotted.map(({ time }) => time);
    const bounds = this.plotted.map(({ bound }) => bound);
    this.chart.showHeld(span, times, [this.plotted.map(({ objective }) => objective), bounds]);
    find(this.root, ".key-bound").hidden = bounds.every((bound) => bound === null);
    setText(find(this.root, ".reading"), formatNumber(this.chart.reading(0), 6));
    for (const status of Object.keys(BANDS))
      find(this.root, `[data-status=${status}]`).hidden = !this.buckets.some((bucket) => bucket.status === status);
  }
}

/** The chosen values or prices over time. */
export class VectorChart {
  private readonly chart: TimeChart;
  private readonly keys: HTMLElement[];
  private buckets: Bucket[] = [];
  private times: number[] = [];
  private columns: Column[] = [];

  constructor(
    private readonly root: HTMLElement,
    private readonly session: Session,
    private readonly plotted: Plotted,
    signal: AbortSignal,
  ) {
    const colours = Array.from({ length: MAX_PLOTTED }, (_, slot) => seriesColour(plotted.kind, slot));
    const series = colours.map((colour) => ({ ...LINE, stroke: () => paint(colour) }));
    this.chart = new TimeChart(
      find(root, ".plot"),
      { series, backdrop: (plot) => drawBands(plot, this.buckets) },
      signal,
    );
    this.keys = colours.map(() => instantiate("legend-key"));
    for (const [slot, key] of this.keys.entries()) key.style.setProperty("--colour", `var(--${colours[slot]})`);
    find(root, ".legend").append(...this.keys);
    offerDownload(root, `${session.feed} ${plotted.kind === "variables" ? "values" : "prices"}`, () => this.table());
  }

  draw(span: Span): void {
    const { history, slots } = this.plotted;
    const samples = history.since(span.from);
    this.buckets = this.session.history.since(span.from);
    this.times = samples.map((sample) => sample.time);
    this.columns = slots.map((name) => (name === undefined ? [] : seriesOf(samples, name)));
    this.chart.showHeld(span, this.times, this.columns);
    setText(find(this.root, "header .note"), this.session.plan ? "of the first period" : "");
    slots.forEach((name, slot) => {
      const key = this.keys[slot];
      key.hidden = name === undefined;
      key.title = name ?? "";
      setText(find(key, ".name"), name ?? "");
      setText(find(key, ".reading"), formatNumber(this.chart.reading(slot), 3));
    });
  }

  private table(): Table {
    const { slots } = this.plotted;
    const columns = this.columns.filter((_, slot) => slots[slot] !== undefined);
    const rows = this.times.map((time, k) => [timestamp(time), ...columns.map((column) => column[k])]);
    return [["time", ...slots.filter((name) => name !== undefined)], ...rows];
  }
}
