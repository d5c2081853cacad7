import type { Answer } from "../data/answer.js";
import { now, type Session } from "../data/session.js";
import type { Picture } from "../data/subscription.js";
import { SurfacePanel } from "../surface/panel.js";
import { ConstraintTable } from "./constraint-table.js";
import { find, instantiate, setText } from "./dom.js";
import { Editor } from "./editor.js";
import { showHeadline } from "./headline.js";
import { ObjectiveChart, VectorChart } from "./history-charts.js";
import { LatencyChart } from "./latency-chart.js";
import { PlanChart } from "./plan-chart.js";
import { Playback } from "./playback.js";
import { showSolverLine } from "./solver-line.js";
import type { Span } from "./time-chart.js";
import { VariableTable } from "./variable-table.js";

const DRAW_MS = 100;
/** While nothing changes, only the answer's age does. */
const IDLE_DRAW_MS = 1000;
const REVIEW_MS = 1500;
/** After a frame that ran over by some time, drawing pauses this many times as long, but no longer than a second. */
const BACKOFF = 3;
const FRAME_MS = 1000 / 60;
const MAX_BACKOFF_MS = 1000;
/** In seconds: the charts keep scrolling this long after the last result, and then stop. */
const SCROLL_SECONDS = 2;
const SHORTEST_SPAN = 5;

/** Everything that is shown of one feed. Results only change the session. The whole page is drawn at once, of one `seq`. */
export class FeedPage {
  readonly element = instantiate("feed-page");
  /** The result that was drawn last. */
  shown: Answer | undefined;
  private readonly lifetime = new AbortController();
  private readonly editor: Editor;
  private readonly surface: SurfacePanel;
  private readonly plan: PlanChart;
  private readonly charts: { draw(span: Span): void }[];
  private readonly panels: { show(): void }[];
  private readonly spanChoice = find<HTMLSelectElement>(this.element, "select.span");
  private readonly switches = [...this.element.querySelectorAll<HTMLInputElement>(".view .switch")];
  private readonly due = { draw: 0, idleDraw: 0, review: 0 };
  private drawn = -1;
  private drewAt: number | undefined;
  private frame = 0;

  constructor(
    readonly session: Session,
    private readonly onDraw: () => void,
  ) {
    const { signal } = this.lifetime;
    const part = (selector: string): HTMLElement => find(this.element, selector);
    const refresh = (): void => this.refresh();
    this.editor = new Editor(part(".editor"), session, signal);
    this.surface = new SurfacePanel(part(".surface"), session, signal, refresh);
    this.plan = new PlanChart(part(".plan"), session, signal, refresh);
    this.charts = [
      new ObjectiveChart(part(".objective-chart"), session, signal),
      new VectorChart(part(".variable-chart"), session, session.plotted.variables, signal),
      new VectorChart(part(".price-chart"), session, session.plotted.constraints, signal),
      new LatencyChart(part(".latency-chart"), session, signal),
    ];
    this.panels = [
      new Playback(part(".playback"), session),
      new VariableTable(part(".variables"), session, this.editor),
      new ConstraintTable(part(".constraints"), session, this.editor),
      this.editor,
    ];
    for (const toggle of this.switches)
      toggle.addEventListener("input", () =>
        session.prefer({ picture: toggle.checked ? (toggle.name as Picture) : "none" }),
      );
    for (const type of ["click", "input", "keydown"]) this.element.addEventListener(type, refresh);
    // The legends read the charts under the pointer.
    for (const type of ["pointermove", "pointerout"]) this.element.addEventListener(type, () => session.revision++);
    const noteVisibility = (): void => session.prefer({ hidden: document.hidden });
    document.addEventListener("visibilitychange", noteVisibility, { signal });
    noteVisibility();
    this.frame = requestAnimationFrame((time) => this.tick(time));
  }

  /** Shows everything again in the next frame. */
  refresh(): void {
    this.due.draw = this.due.idleDraw = 0;
  }

  close(): void {
    cancelAnimationFrame(this.frame);
    this.lifetime.abort();
    this.session.close();
    this.element.remove();
  }

  private tick(time: number): void {
    this.frame = requestAnimationFrame((next) => this.tick(next));
    const { due, session } = this;
    // The browser paints after the script has run, so only the next frame tells what a drawing cost.
    if (this.drewAt !== undefined && due.draw > 0) {
      const overrun = time - this.drewAt - FRAME_MS;
      due.draw = Math.max(due.draw, this.drewAt + Math.min(MAX_BACKOFF_MS, (1 + BACKOFF) * overrun));
    }
    this.drewAt = undefined;
    const isScrolling = now() < (session.history.latest?.time ?? 0) + SCROLL_SECONDS;
    const isMoving = this.drawn !== session.revision || isScrolling || this.surface.isEasing;
    if (time < due.draw || (!isMoving && time < due.idleDraw)) return;
    const span = this.span();
    const plotted = Object.values(session.plotted);
    if (time >= due.review || plotted.some(({ selection }) => selection.isEmpty)) {
      for (const each of plotted) each.review(span.from);
      due.review = time + REVIEW_MS;
    }
    this.drawn = session.revision;
    this.drewAt = time;
    this.draw(span);
    due.draw = time + (this.surface.isEasing ? 2 * FRAME_MS : DRAW_MS);
    due.idleDraw = time + IDLE_DRAW_MS;
  }

  private draw(span: Span): void {
    const { session, element } = this;
    const { picture, fault, trouble } = session;
    find(element, ".cards").dataset.shows = picture;
    for (const toggle of this.switches) toggle.checked = toggle.name === picture;
    find(element, ".plan-switch").hidden = !session.replica.plan;
    element.classList.toggle("stale", session.state.status !== "open");
    setText(find(element, ".fault"), trouble ? `This feed cannot go on: ${trouble.message}` : (fault?.message ?? ""));
    showHeadline(find(element, ".headline"), session);
    const { extremes } = session.replica;
    setText(find(element, ".caution"), extremes ? `The ${extremes}.` : "");
    showSolverLine(find(element, ".solver-line"), session);
    for (const panel of this.panels) panel.show();
    for (const chart of this.charts) chart.draw(span);
    this.surface.draw();
    this.plan.draw(this.editor.previewedPoint);
    this.shown = session.answer;
    this.onDraw();
  }

  private span(): Span {
    const { samples, latest } = this.session.history;
    const end = Math.min(now(), (latest?.time ?? Infinity) + SCROLL_SECONDS);
    const from = Math.max(samples[0]?.time ?? end, end - Number(this.spanChoice.value));
    return { from, to: Math.max(end, from + SHORTEST_SPAN) };
  }
}
