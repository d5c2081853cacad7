import type uPlot from "uplot";
import { seriesOf } from "../data/points.js";
import type { Beat } from "../data/pulse.js";
import type { Session } from "../data/session.js";
import { find, instantiate, setText } from "./dom.js";
import { formatNumber } from "./format.js";
import { paint } from "./theme.js";
import { type Span, TimeChart } from "./time-chart.js";

const LINE: uPlot.Series = { width: 1.6, points: { show: false } };
const SPELL_COLOURS = { infeasible: "bad", unbounded: "warn" } as const;

/** The objective over time, with a band for each infeasible or unbounded spell. */
export class ObjectiveChart {
  private readonly chart: TimeChart;
  private beats: Beat[] = [];

  constructor(
    private readonly root: HTMLElement,
    private readonly session: Session,
    signal: AbortSignal,
  ) {
    const line = { ...LINE, width: 2, stroke: () => paint("accent") };
    this.chart = new TimeChart(find(root, ".plot"), { series: [line], backdrop: (plot) => this.shade(plot) }, signal);
  }

  draw(span: Span): void {
    this.beats = this.session.pulse.since(span.from);
    const times = this.beats.map((beat) => beat.time);
    this.chart.showHeld(span, times, [this.beats.map((beat) => beat.objective)]);
  }

  showLegend(): void {
    setText(find(this.root, ".reading"), formatNumber(this.chart.reading(0), 6));
    for (const status of Object.keys(SPELL_COLOURS)) {
      find(this.root, `[data-status=${status}]`).hidden = !this.beats.some((beat) => beat.status === status);
    }
  }

  private shade(plot: uPlot): void {
    const { beats } = this;
    const { left, top, width, height } = plot.bbox;
    const place = (beat?: Beat): number => (beat ? Math.max(left, plot.valToPos(beat.time, "x", true)) : left + width);
    for (let start = 0, end = 0; start < beats.length; start = end) {
      const { status } = beats[start];
      while (beats[end]?.status === status) end++;
      if (status !== "infeasible" && status !== "unbounded") continue;
      plot.ctx.save();
      plot.ctx.fillStyle = paint(SPELL_COLOURS[status], 0.14);
      plot.ctx.fillRect(place(beats[start]), top, Math.max(1, place(beats[end]) - place(beats[start])), height);
      plot.ctx.restore();
    }
  }
}

/** The chosen variables over time. */
export class VariableChart {
  private readonly chart: TimeChart;
  private readonly keys: HTMLElement[];

  constructor(
    root: HTMLElement,
    private readonly session: Session,
    signal: AbortSignal,
  ) {
    const { slots } = session.selection;
    const series = slots.map((_, slot) => ({ ...LINE, stroke: () => paint(`series-${slot}`) }));
    this.chart = new TimeChart(find(root, ".plot"), { series }, signal);
    this.keys = slots.map(() => instantiate("legend-key"));
    for (const [slot, key] of this.keys.entries()) key.style.setProperty("--colour", `var(--series-${slot})`);
    find(root, ".legend").append(...this.keys);
  }

  draw(span: Span): void {
    const { points, selection } = this.session;
    const samples = points.since(span.from);
    const times = samples.map((sample) => sample.time);
    const columns = selection.slots.map((name) => (name === undefined ? [] : seriesOf(samples, name)));
    this.chart.showHeld(span, times, columns);
  }

  showLegend(): void {
    this.session.selection.slots.forEach((name, slot) => {
      const key = this.keys[slot];
      key.hidden = name === undefined;
      setText(find(key, ".name"), name ?? "");
      setText(find(key, ".reading"), formatNumber(this.chart.reading(slot), 3));
    });
  }
}
