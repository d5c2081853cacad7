import type { Kind } from "../../model/model-data.js";
import type { Plan } from "../data/plan.js";
import { stemOf } from "../data/selection.js";
import type { Session } from "../data/session.js";
import { type Vector, valueIn } from "../data/vector.js";
import { Canvas } from "../surface/canvas.js";
import { type Point, rectangle } from "../surface/convex.js";
import { arrange, find, instantiate, setText } from "./dom.js";
import { offerDownload } from "./download.js";
import { formatCount, formatNumber } from "./format.js";
import { paint, seriesColour } from "./theme.js";
import type { Column } from "./time-chart.js";

/** One series over the horizon. */
interface Lane {
  kind: Kind;
  key: string;
  colour: ReturnType<typeof seriesColour>;
  values: Column;
  /** The values under the change that is being previewed. */
  whatIf?: Column;
  /** The upper bounds, where they are within sight of the values. */
  limits?: Column;
  isOnOff: boolean;
}

/** Of the plotted prices, this many join the plan until the user chooses. */
const PRICES_AT_FIRST = 2;
/** In pixels. The lanes' labels, which are not on the canvas, leave the same room for the axis. */
const AXIS_HEIGHT = 20;
const LANE_GAP = 10;
/** An upper bound is drawn if it is at most this many times the highest value. */
const LIMIT_IN_SIGHT = 3;

/** The plotted series over the model's horizon, each in a lane with its own scale. */
export class PlanChart {
  private readonly canvas: Canvas;
  private readonly labels: HTMLElement[] = [];
  private readonly scales: HTMLElement[] = [];
  private lanes: Lane[] = [];
  /** Where the pointer is, in pixels from the left. */
  private pointer: number | undefined;

  constructor(
    private readonly root: HTMLElement,
    private readonly session: Session,
    signal: AbortSignal,
    redraw: () => void,
  ) {
    const element = find<HTMLCanvasElement>(root, "canvas");
    this.canvas = new Canvas(element, signal, redraw);
    for (const type of ["pointermove", "pointerdown", "pointerleave"] as const) {
      element.addEventListener(type, ({ offsetX }) => {
        this.pointer = type === "pointerleave" ? undefined : offsetX;
        redraw();
      });
    }
    offerDownload(root, `${session.feed} plan`, () => [
      ["period", ...this.lanes.map(({ kind, key }) => (kind === "variables" ? key : `${key}.dual`))],
      ...(session.plan?.periods ?? []).map((period, k) => [period, ...this.lanes.map(({ values }) => values[k])]),
    ]);
  }

  /** `whatIf` is a point to draw beside the plan. */
  draw(whatIf: Vector | undefined): void {
    const { canvas, session } = this;
    const { plan, answer } = session;
    if (!plan || canvas.width === 0) return;
    this.lanes = [...this.lanesOf(plan, "variables", whatIf), ...this.lanesOf(plan, "constraints")];
    const count = plan.periods.length;
    const step = canvas.width / count;
    const period = Math.max(0, Math.min(count - 1, Math.floor((this.pointer ?? 0) / step)));
    canvas.clear();
    this.drawAxis(plan.periods, step);
    if (this.pointer !== undefined) {
      const [left, right, bottom] = [period * step, (period + 1) * step, canvas.height - AXIS_HEIGHT];
      canvas.fill(rectangle([left, 0], [right, bottom]), paint("muted", 0.2));
    }
    const height = (canvas.height - AXIS_HEIGHT) / this.lanes.length;
    for (const [k, lane] of this.lanes.entries())
      this.drawLane(lane, step, k * height + LANE_GAP / 2, height - LANE_GAP);
    this.showLabels(this.pointer === undefined ? undefined : period);
    this.showScales();
    const shown = this.pointer === undefined ? "first values" : `values at ${plan.periods[period]}`;
    const note = `${formatCount(count, "period")}, ${formatNumber(plan.variables.series.size)} series; ${shown}`;
    setText(find(this.root, "header .note"), note);
    find(this.root, ".key-what-if").hidden = !whatIf;
    const isInfeasible = answer?.result.status === "infeasible";
    const nearest = answer?.result.shortfall ? "This plan misses the constraints by the least." : "";
    setText(find(this.root, ".warning"), isInfeasible ? `No plan is feasible. ${nearest}` : "");
  }

  private lanesOf(plan: Plan, kind: Kind, whatIf?: Vector): Lane[] {
    const { answer, plotted, replica } = this.session;
    const { slots, automatic } = plotted[kind].selection;
    const nearest = kind === "variables" ? answer?.result.shortfall?.x : undefined;
    const lanes = slots.flatMap((key, slot): Lane[] => {
      const names = key === undefined ? undefined : plan[kind].series.get(key);
      if (key === undefined || !names) return [];
      const column = (read: (name: string) => number | undefined): Column =>
        names.map((name) => (name === undefined ? null : (read(name) ?? null)));
      const values = column((name) => answer?.entry(kind, name) ?? valueIn(nearest, name));
      const highest = Math.max(...values.map((value) => Math.abs(value ?? 0)));
      const limits = column((name) => replica.numbersOf(kind, name)?.max);
      const isInSight = kind === "variables" && limits.every((max) => Math.abs(max ?? 0) <= LIMIT_IN_SIGHT * highest);
      const isOnOff = replica.isOnOff(kind, names);
      return [
        {
          ...{ kind, key, values, isOnOff, colour: seriesColour(kind, slot) },
          whatIf: whatIf && column((name) => valueIn(whatIf, name) ?? answer?.entry(kind, name)),
          limits: isInSight && !isOnOff ? limits : undefined,
        },
      ];
    });
    if (kind === "variables" || !automatic) return lanes;
    const isFirstOfStem = ({ key }: Lane, k: number) =>
      lanes.findIndex((lane) => stemOf(lane.key) === stemOf(key)) === k;
    return lanes.filter(isFirstOfStem).slice(0, PRICES_AT_FIRST);
  }

  private drawLane(lane: Lane, step: number, top: number, height: number): void {
    const { canvas } = this;
    const { values, whatIf, limits, colour } = lane;
    const [low, high] = extentOf(lane);
    const y = (value: number): number => top + (high - low > 1e-9 ? (high - value) / (high - low) : 1) * height;
    canvas.line(
      [
        [0, y(0)],
        [canvas.width, y(0)],
      ],
      paint("edge"),
    );
    for (const run of stairs(limits ?? [], step, y)) canvas.line(run, paint("muted", 0.7), 1, [2, 3]);
    const drawn = lane.isOnOff ? values.map((value) => ((value ?? 0) > 0.5 ? 1 : null)) : values;
    for (const run of stairs(drawn, step, y)) {
      canvas.fill(
        [[run[0][0], y(0)], ...run, [run[run.length - 1][0], y(0)]],
        paint(colour, lane.isOnOff ? 0.75 : 0.16),
      );
      if (!lane.isOnOff) canvas.line(run, paint(colour), 1.5);
    }
    const moved = (whatIf ?? []).map((value, k) => (Math.abs(y(value ?? 0) - y(values[k] ?? 0)) > 0.5 ? value : null));
    for (const run of stairs(moved, step, y)) canvas.line(run, paint("ink"), 1.5, [3, 3]);
  }

  /** Each lane's ends stand beside it, on the same stripe. */
  private showScales(): void {
    const scales = this.lanes.map((lane, k) => {
      this.scales[k] ??= instantiate("lane-scale");
      const [low, high] = extentOf(lane).map((end) => formatIn(lane, end, 3));
      setText(find(this.scales[k], ".high"), high === low ? "" : high);
      setText(find(this.scales[k], ".low"), low);
      return this.scales[k];
    });
    arrange(find(this.root, ".scales"), scales);
    this.root.style.setProperty("--lanes", String(Math.max(1, scales.length)));
  }

  private drawAxis(periods: readonly string[], step: number): void {
    const { canvas } = this;
    const labels = shortened(periods);
    const room = 7 * Math.max(...labels.map((label) => label.length)) + 28;
    const every = [1, 2, 3, 4, 6, 8, 12, 16, 24, 48].find((each) => each * step >= room) ?? Math.ceil(room / step);
    for (let k = 0; k * step + room / 2 < canvas.width; k += every) {
      canvas.line(
        [
          [k * step, 0],
          [k * step, canvas.height - AXIS_HEIGHT],
        ],
        paint("rule"),
      );
      canvas.label(labels[k], [(k + 0.5) * step, canvas.height]);
    }
  }

  /** With no period pointed at, each series shows its first value. A control often starts a period after the state. */
  private showLabels(pointedAt: number | undefined): void {
    const labels = this.lanes.map((lane, k) => {
      const { kind, key, colour, values, whatIf } = lane;
      this.labels[k] ??= instantiate("lane-label");
      const label = this.labels[k];
      label.style.setProperty("--colour", `var(--${colour})`);
      label.title = key;
      const period = pointedAt ?? values.findIndex((value) => value !== null);
      const [value, other] = [values[period], whatIf?.[period]].map((each) => formatIn(lane, each, 4));
      setText(find(label, ".name"), key);
      setText(
        find(label, ".reading"),
        `${kind === "constraints" ? "price " : ""}${value}${whatIf && other !== value ? ` → ${other}` : ""}`,
      );
      return label;
    });
    arrange(find(this.root, ".lanes"), labels);
  }
}

function formatIn({ isOnOff }: Lane, value: number | null | undefined, digits: number): string {
  if (!isOnOff || typeof value !== "number") return formatNumber(value, digits);
  return value > 0.5 ? "on" : "off";
}

/** A lane reaches from 0 to all that it draws. */
function extentOf({ values, whatIf, limits, isOnOff }: Lane): [low: number, high: number] {
  if (isOnOff) return [0, 1];
  const all = [values, whatIf ?? [], limits ?? []].flat().filter((value) => value !== null);
  return [Math.min(0, ...all), Math.max(0, ...all)];
}

/** The outline of values that each hold for one period, in runs without a gap. */
function stairs(values: Column, step: number, y: (value: number) => number): Point[][] {
  const runs: Point[][] = [[]];
  values.forEach((value, k) => {
    if (value === null) runs.push([]);
    else runs[runs.length - 1].push([k * step, y(value)], [(k + 1) * step, y(value)]);
  });
  return runs.filter((run) => run.length > 0);
}

/** Timestamps are too long for an axis, so it gets their times of day, if the horizon has no time twice. */
function shortened(periods: readonly string[]): readonly string[] {
  const times = periods.map((period) => period.replace(/^\d{4}[-/]\d+[-/]\d+[T ]/, ""));
  return new Set(times).size === periods.length ? times : periods;
}
