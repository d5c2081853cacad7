/** The functions of assembly/looks.ts. `faces`, `image` and `metric` are records, and other arrays their addresses. */
export interface LooksKernel {
  loadNormal(faces: number, face: number, index: number, value: number, first: number, end: number): number;
  normalize(faces: number, first: number, end: number): void;
  scan(faces: number, first: number, end: number): void;
  score(faces: number, count: number, multiplierShare: number, violationShare: number): number;
  selectHighest(faces: number, count: number, wanted: number, list: number): void;

  openCentring(faces: number, image: number, count: number, reach: number): void;
  describe(faces: number, image: number, count: number, multiplierShare: number, violationShare: number): void;
  weigh(faces: number, image: number, count: number, sharpness: number): void;
  open(faces: number, image: number, count: number, penalty: number): void;
  look(metric: number, faces: number, image: number, step: number, first: number, end: number): void;
  close(faces: number, image: number, count: number, faceCount: number, penalty: number): void;
  rank(faces: number, image: number, count: number, faceCount: number): void;

  resetMetric(metric: number, factor: number, source: number): void;
  addToMetric(metric: number, faces: number, image: number, first: number, end: number): void;
  factorize(metric: number, first: number, end: number): void;
  movePoint(metric: number, faces: number, pull: number): void;

  whiten(metric: number, faces: number, image: number, rows: number, first: number, end: number): void;
  pivot(image: number, rows: number, width: number, count: number, place: number): void;
}

/** Work that may pause at each yield. */
export type Work<Result = void> = Generator<void, Result>;

/** Multiplications between two chances to pause: some 50 microseconds. */
const SLICE_WORK = 2 ** 19;

/** Cuts loops into slices of about equal work, however large the model. */
export class Slicer {
  private work = 0;

  /** Runs a loop in ranges of `length` items, by default the multiple of 4 that fills a slice. */
  *run(
    count: number,
    workEach: number,
    range: (first: number, end: number) => void,
    length = 4 * Math.ceil(SLICE_WORK / (4 * workEach)),
  ): Work {
    for (let first = 0; first < count; first += length) {
      const end = Math.min(count, first + length);
      range(first, end);
      this.work += (end - first) * workEach;
      if (this.work < SLICE_WORK) continue;
      this.work = 0;
      yield;
    }
  }
}
