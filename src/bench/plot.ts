/** Plots as standalone SVG. They bring their own white ground, so they read on light and dark pages alike. */

export interface Series {
  name: string;
  points: [number, number][];
  /** Marks with no line between them. */
  marksOnly?: boolean;
}

export interface Tick {
  at: number;
  label: string;
}

export interface Axis {
  label: string;
  /** Otherwise it is linear and starts at 0. */
  log?: boolean;
  ticks?: Tick[];
  /** By default, what the points need. */
  range?: [number, number];
}

/** Okabe and Ito's colours, which stay apart under colour blindness. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES = ["none", "6 3", "2 3", "8 3 2 3"];
const AREA = { top: 44, width: 520, height: 320 };
const LINE_HEIGHT = 18;
const CHARACTER_WIDTH = 6.8;

export function linePlot(title: string, xAxis: Axis, yAxis: Axis, series: Series[]): string {
  const drawable = ([x, y]: [number, number]): boolean => fits(xAxis, x) && fits(yAxis, y);
  const lines = series.map((line) => ({ ...line, points: line.points.filter(drawable) }));
  const values = (part: 0 | 1): number[] => lines.flatMap(({ points }) => points.map((point) => point[part]));
  const across = scale(xAxis, values(0));
  const up = scale(yAxis, values(1));
  const left = 36 + widthOf(up.ticks.map(({ label }) => label));
  const right = left + AREA.width;
  const bottom = AREA.top + AREA.height;
  const x = (value: number): string => (left + across.fraction(value) * AREA.width).toFixed(1);
  const y = (value: number): string => (bottom - up.fraction(value) * AREA.height).toFixed(1);
  const width = right + 64 + widthOf(lines.map(({ name }) => name));
  const height = Math.max(bottom + 52, AREA.top + (lines.length + 1) * LINE_HEIGHT);

  const draw = ({ name, points, marksOnly }: Series, index: number): string[] => {
    const colour = COLOURS[index % COLOURS.length];
    const dashes = DASHES[Math.floor(index / COLOURS.length) % DASHES.length];
    const mark = (cx: string | number, cy: string | number): string =>
      `<circle cx="${cx}" cy="${cy}" r="${marksOnly ? 4.5 : 2}" fill="${colour}"/>`;
    const stroke = (path: string): string =>
      `<polyline points="${path}" fill="none" stroke="${colour}" stroke-width="1.8" stroke-dasharray="${dashes}"/>`;
    const keyY = AREA.top + 6 + index * LINE_HEIGHT;
    return [
      marksOnly ? "" : stroke(points.map((point) => `${x(point[0])},${y(point[1])}`).join(" ")),
      ...points.map((point) => mark(x(point[0]), y(point[1]))),
      marksOnly ? mark(right + 32, keyY) : stroke(`${right + 20},${keyY} ${right + 44},${keyY}`),
      text(name, `x="${right + 50}" y="${keyY + 4}"`),
    ];
  };

  const elements = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="sans-serif" font-size="12" fill="#222">`,
    `<title>${escaped(title)}</title>`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    text(title, `x="${left}" y="26" font-size="15" font-weight="bold"`),
    ...across.ticks.flatMap(({ at, label }) => [
      `<path d="M${x(at)} ${AREA.top}V${bottom}" stroke="#e4e4e4"/>`,
      text(label, `x="${x(at)}" y="${bottom + 18}" text-anchor="middle"`),
    ]),
    ...up.ticks.flatMap(({ at, label }) => [
      `<path d="M${left} ${y(at)}H${right}" stroke="#e4e4e4"/>`,
      text(label, `x="${left - 8}" y="${y(at)}" dy="4" text-anchor="end"`),
    ]),
    `<rect x="${left}" y="${AREA.top}" width="${AREA.width}" height="${AREA.height}" fill="none" stroke="#999"/>`,
    text(xAxis.label, `x="${(left + right) / 2}" y="${bottom + 40}" text-anchor="middle"`),
    text(yAxis.label, `transform="translate(18 ${(AREA.top + bottom) / 2}) rotate(-90)" text-anchor="middle"`),
    ...lines.flatMap(draw),
    "</svg>",
  ];
  return `${elements.filter(Boolean).join("\n")}\n`;
}

function fits({ log }: Axis, value: number): boolean {
  return Number.isFinite(value) && (!log || value > 0);
}

function scale(axis: Axis, values: number[]): { ticks: Tick[]; fraction(value: number): number } {
  const least = values.length > 0 ? Math.min(...values) : 1;
  const most = values.length > 0 ? Math.max(...values) : 1;
  const round = axis.log ? decades(least, most) : steps(most);
  const [low, high] = axis.range ?? [round[0], round[round.length - 1]];
  const ticks =
    axis.ticks ?? round.map((at) => ({ at, label: at.toLocaleString("en-US", { maximumFractionDigits: 9 }) }));
  const warp = axis.log ? Math.log10 : Number;
  const fraction = (value: number): number => (warp(value) - warp(low)) / (warp(high) - warp(low));
  return { ticks: ticks.filter(({ at }) => Math.abs(fraction(at) - 0.5) < 0.5001), fraction };
}

function decades(least: number, most: number): number[] {
  const first = Math.floor(Math.log10(least) + 1e-6);
  const last = Math.max(first + 1, Math.ceil(Math.log10(most) - 1e-6));
  return Array.from({ length: last - first + 1 }, (_, k) => 10 ** (first + k));
}

function steps(most: number): number[] {
  if (most <= 0) return [0, 1];
  const decade = 10 ** Math.floor(Math.log10(most / 6));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade * 6 >= most) ?? 10);
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, k) => k * step);
}

function widthOf(labels: string[]): number {
  return Math.ceil(Math.max(0, ...labels.map((label) => label.length)) * CHARACTER_WIDTH);
}

function text(content: string, attributes: string): string {
  return `<text ${attributes}>${escaped(content)}</text>`;
}

function escaped(content: string): string {
  return content.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`).replace(/\p{Cc}/gu, "\ufffd");
}
