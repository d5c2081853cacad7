import type uPlot from "uplot";
import type { Session } from "../data/session.js";
import { find, setText } from "./dom.js";
import { formatDuration, formatNumber, roundStep } from "./format.js";
import { font, paint } from "./theme.js";
import { type Column, type Span, TimeChart } from "./time-chart.js";

const MAX_DOTS = 300;
const MIN_MS = 0.01;
/** In pixels. The budget's label stands on the axis, where no dot can cover it, in place of any that it would touch. */
const AXIS_WIDTH = 54;
const LABEL_HEIGHT = 12;

/** Latency against the budget, on a log scale. Each dot is the slowest result of its interval, so every late one shows. */
export class LatencyChart {
  private readonly chart: TimeChart;

  constructor(
    private readonly root: HTMLElement,
    private readonly session: Session,
    signal: AbortSignal,
  ) {
    const dots = (name: "accent" | "bad", size: number): uPlot.Series => ({
      paths: () => null,
      points: { show: true, size, width: 0, fill: () => paint(name, 0.75) },
    });
    this.chart = new TimeChart(
      find(root, ".plot"),
      {
        series: [dots("accent", 3.5), dots("bad", 5)],
        scale: { distr: 3, range: (_, low, high) => this.decades(low, high) },
        axis: {
          splits: (_, __, low, high) => powersOfTen(low, high),
          filter: (_, splits) => splits,
          values: (plot, splits) => splits.map((ms) => (this.isNearBudget(plot, ms) ? "" : formatDuration(ms))),
          size: AXIS_WIDTH,
        },
        backdrop: (plot) => this.markBudget(plot),
      },
      signal,
    );
  }

  private get budgetMs(): number {
    return this.session.hello?.budgetMs ?? Infinity;
  }

  draw(span: Span): void {
    const step = roundStep((span.to - span.from) / MAX_DOTS);
    const slowest = new Map<number, number>();
    for (const { time, latencyMs } of this.session.history.since(span.from)) {
      const moment = Math.floor(time / step) * step;
      if (latencyMs === null || moment < span.from) continue;
      slowest.set(moment, Math.max(slowest.get(moment) ?? MIN_MS, latencyMs));
    }
    const only = (late: boolean): Column =>
      Array.from(slowest.values(), (ms) => (ms > this.budgetMs === late ? ms : null));
    this.chart.show(span, [...slowest.keys()], [only(false), only(true)]);
    this.showLegend();
  }

  private showLegend(): void {
    const figures = this.session.history.latency(this.budgetMs);
    let text = this.budgetMs === Infinity ? "no budget" : `budget ${formatDuration(this.budgetMs)}`;
    if (figures && this.budgetMs < Infinity) {
      const { late, count } = figures;
      text = `${formatNumber(count - late)} of ${formatNumber(count)} within ${formatDuration(this.budgetMs)}`;
    }
    setText(find(this.root, ".note"), text);
  }

  private decades(low: number | null, high: number | null): uPlot.Range.MinMax {
    const budget = this.budgetMs < Infinity ? Math.max(MIN_MS, this.budgetMs) : 1;
    return [10 ** Math.floor(Math.log10(Math.min(low ?? 0.1, budget / 2))), 2.5 * Math.max(high ?? 0, budget)];
  }

  private isNearBudget(plot: uPlot, ms: number): boolean {
    return Math.abs(plot.valToPos(ms, "y") - plot.valToPos(Math.max(MIN_MS, this.budgetMs), "y")) < LABEL_HEIGHT;
  }

  private markBudget(plot: uPlot): void {
    if (this.budgetMs === Infinity) return;
    const { ctx, bbox } = plot;
    const ratio = devicePixelRatio;
    ctx.save();
    ctx.translate(bbox.left, plot.valToPos(Math.max(MIN_MS, this.budgetMs), "y", true));
    ctx.scale(ratio, ratio);
    ctx.fillStyle = ctx.strokeStyle = paint("bad");
    ctx.lineWidth = 1;
    ctx.setLineDash([4, 4]);
    ctx.stroke(new Path2D(`M0 0H${bbox.width / ratio}`));
    ctx.font = font();
    ctx.textAlign = "right";
    ctx.textBaseline = "middle";
    ctx.fillText("budget", -6, 0);
    ctx.restore();
  }
}

function powersOfTen(low: number, high: number): number[] {
  const powers: number[] = [];
  for (let exponent = Math.round(Math.log10(low)); 10 ** exponent <= high; exponent++) powers.push(10 ** exponent);
  return powers;
}
