import type { ResultMessage, SurfaceImage } from "../../model/messages.js";
import type { Session } from "../data/session.js";
import type { Vector } from "../data/vector.js";
import { find, setText } from "../views/dom.js";
import { formatNumber } from "../views/format.js";
import type { Point } from "./convex.js";
import { HeightMap } from "./height-map.js";
import { PolygonView } from "./polygon.js";
import { drawProfile } from "./profile.js";
import { Sketch } from "./sketch.js";

const TURN_A_KEY = Math.PI / 18;
const TURN_A_PIXEL = 0.01;

/** The card that pictures the model around the point, or says why it cannot. */
export class SurfacePanel {
  private readonly sketch: Sketch;
  private readonly polygon: PolygonView;
  private readonly view: HTMLSelectElement;
  private readonly power: HTMLInputElement;
  private turn = 0.55;
  private needsDrawing = true;
  private drawn: { picture: "polygon" | "relief" | "profile"; image?: SurfaceImage } | undefined;

  constructor(
    private readonly root: HTMLElement,
    private readonly session: Session,
    signal: AbortSignal,
  ) {
    const canvas = find<HTMLCanvasElement>(root, "canvas");
    this.sketch = new Sketch(canvas, signal, () => this.rotate(0));
    this.polygon = new PolygonView(this.sketch);
    this.view = find(root, "select");
    this.power = find(root, ".switch");
    this.power.addEventListener("input", () => session.wish({ surface: this.power.checked }));
    canvas.addEventListener("keydown", ({ key }) => {
      if (key === "ArrowLeft" || key === "ArrowRight") this.rotate(key === "ArrowLeft" ? -TURN_A_KEY : TURN_A_KEY);
    });
    canvas.addEventListener("pointerdown", ({ pointerId }) => canvas.setPointerCapture(pointerId));
    canvas.addEventListener("pointermove", ({ pointerId, movementX }) => {
      if (canvas.hasPointerCapture(pointerId)) this.rotate(movementX * TURN_A_PIXEL);
    });
  }

  draw(isStale: boolean): void {
    const { session, sketch } = this;
    const isEasing = this.drawn?.picture === "polygon" && this.polygon.viewport.isMoving;
    if (!(isStale || isEasing || this.needsDrawing) || sketch.width === 0) return;
    this.needsDrawing = false;
    const { result, mirror, trail } = session;
    if (!session.showsSurface || !result) {
      sketch.clear();
      this.drawn = undefined;
    } else if (mirror.model?.variables.count === 2 && this.view.value === "polygon") {
      sketch.clear();
      this.polygon.draw(mirror.model, result, trail.points);
      this.drawn = { picture: "polygon" };
    } else if (result.x && result.image && isPicture(result.image)) this.drawImage(result.image, result.x);
    else this.drawn = undefined;
    // Without a picture the last one stays, faded, so that a short spell does not make the card flash.
    this.root.dataset.picture = this.drawn?.picture ?? "none";
  }

  show(): void {
    const { root, session, drawn } = this;
    this.power.checked = session.showsSurface;
    this.view.hidden = !session.showsSurface || session.mirror.model?.variables.count !== 2;
    setText(find(root, ".notice"), drawn ? "" : this.excuse(session.result));
    find(root, ".key-wall").hidden = !drawn?.image?.beyondWall.includes(true);
    let caption = session.result?.conflict ? "Shaded: what each line rules out" : "The feasible region";
    if (drawn?.image) {
      const { radius, axes } = drawn.image;
      caption = `${session.size.variables > axes.length + 1 ? "A slice, radius" : "Radius"} ${formatNumber(radius)}`;
    }
    setText(find(root, ".caption"), caption);
  }

  private drawImage(image: SurfaceImage, x: Vector): void {
    const { sketch } = this;
    const path = this.session.trail
      .along(image.axes, x)
      .map(([u, v = 0]): Point => [u / image.radius, v / image.radius]);
    sketch.clear();
    if (image.axes.length === 2) new HeightMap(sketch, image).draw(this.turn, path);
    else
      drawProfile(
        sketch,
        image,
        path.map(([along]) => along),
      );
    this.drawn = { picture: image.axes.length === 2 ? "relief" : "profile", image };
  }

  private excuse(result: ResultMessage | undefined): string {
    if (!this.session.showsSurface) {
      return "The switch above turns the picture on. The solver then makes one for every update, which slows a large model.";
    }
    if (result?.status === "infeasible") return "No point is feasible. The conflict names what cannot hold together.";
    if (result?.status === "searching") return "Searching for a feasible point.";
    if (!result?.image) return "Waiting for a picture…";
    if (result.image.axes.length === 0) return "The point has no room to move across the objective.";
    return result.status === "unbounded" ? "Open sky: nothing stops the objective." : "Nothing lies above the point.";
  }

  private rotate(angle: number): void {
    this.turn += angle;
    this.needsDrawing = true;
  }
}

function isPicture({ axes, offsets }: SurfaceImage): boolean {
  return axes.length > 0 && !offsets.includes(null);
}
