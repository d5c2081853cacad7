/** What networks learn: the shipped ones, and ones trained here on different fields and labels. */
import { linePlot, type Series } from "../../dist/bench/plot.js";
import { figure } from "../../dist/bench/report.js";
import { loadNetwork } from "../../dist/index.js";
import type { Architecture } from "../../dist/learn/design.js";
import { evaluate } from "../../dist/learn/evaluate.js";
import { kernelNetwork } from "../../dist/learn/runnable.js";
import { TEACHERS, type TeacherName } from "../../dist/learn/teachers.js";
import { train } from "../../dist/learn/train.js";
import { addScaled, orthogonalize } from "../../dist/linalg/vectors.js";
import { fieldImage } from "../../dist/solver/picture/field-image.js";
import { axesAcross, isRecessive } from "../../dist/solver/picture/geometry.js";
import { type FieldShape, ReceptiveField } from "../../dist/solver/picture/receptive-field.js";
import { alongAxes, sceneOf } from "../../dist/solver/picture/scene.js";
import type { Proposer } from "../../dist/solver/rules/neural/network.js";
import { percent, progress } from "../support/sheet.js";
import type { Question } from "./finding.js";

const TESTS = 2000;
const EXAMPLES = 40_000;
const EPOCHS = 4;

/** A shipped network, a dimension, and the least mean cosine that it is held to there. */
const SHIPPED: [string, number, number?][] = [
  ["lattice-3", 3, 0.98],
  ["lattice-5", 5, 0.85],
  ["faces", 10, 0.93],
  ["faces", 20, 0.88],
  ["faces", 50],
];

const FIELDS: [number, FieldShape, number[]][] = [
  [3, "lattice", [2, 3, 5, 9]],
  [3, "cross", [3, 5, 9]],
  [5, "lattice", [2, 3, 5]],
  [5, "cross", [3, 5, 9]],
  [10, "lattice", [2]],
  [10, "cross", [3, 9]],
];

const three = (value: number): string => value.toFixed(3);

/** With no learning: head away from the roofs, and stay on them. */
const awayFromRoofs: Proposer = {
  propose({ up, normals }) {
    const holds = normals.map((normal) => isRecessive({ normal, bound: 0 }, up));
    const heading = new Float64Array(up.length);
    for (const normal of normals.filter((_, face) => holds[face])) addScaled(heading, -1, normal);
    orthogonalize(heading, [up]);
    return { heading: () => heading, holds };
  },
};

/** With no learning: head for the steepest point of the field, if possible one within the walls. */
function steepestPointOf(field: ReceptiveField): Proposer {
  const points = Array.from({ length: field.pointCount }, (_, point) =>
    Array.from({ length: field.axisCount }, (_, axis) => field.coordinate(point, axis)),
  );
  return {
    propose({ up, normals }) {
      const axes = axesAcross(up);
      const faces = normals.map((normal) => ({ normal, bound: 0 }));
      const { offsets, overshoots } = fieldImage(field, 1, sceneOf(faces, new Float64Array(up.length), up, axes));
      const merits = points.map((point, k) => (offsets[k] - 1e6 * Math.max(0, overshoots[k])) / Math.hypot(...point));
      const best = merits.indexOf(Math.max(...merits.filter(Number.isFinite)));
      return { heading: () => alongAxes(axes, points[best]), holds: [] };
    },
  };
}

const apexItself: Proposer = {
  propose(corner) {
    const heading = TEACHERS.apex.direction(corner) ?? new Float64Array(corner.up.length);
    orthogonalize(heading, [corner.up]);
    return { heading: () => heading, holds: [] };
  },
};

async function trained(architecture: Architecture, dimension: number, teacher: TeacherName, examples: number) {
  progress(`training ${JSON.stringify(architecture)} on ${teacher} labels`);
  const weights = await train(architecture, { dimension, labels: teacher, examples, epochs: EPOCHS, seed: 1 });
  return kernelNetwork(architecture, weights);
}

export const networks: Question = async (scaled, sheet) => {
  const rows: string[][] = [];
  for (const [name, dimension, least] of SHIPPED) {
    const network = (await loadNetwork(name)) as Proposer;
    let spentMs = 0;
    const timed: Proposer = {
      propose(corner) {
        const began = performance.now();
        const proposal = network.propose(corner);
        spentMs += performance.now() - began;
        return proposal;
      },
    };
    const { surface, path } = evaluate(timed, dimension, scaled(TESTS));
    const plain = evaluate(awayFromRoofs, dimension, scaled(TESTS));
    const cosines = [surface, path, plain.surface, plain.path].map(({ cosine }) => three(cosine));
    const microseconds = figure((1000 * spentMs) / (2 * scaled(TESTS)));
    rows.push([name, `${dimension}`, ...cosines, percent(path.taken, 1), microseconds]);
    if (least) sheet.target(`${name} at n = ${dimension}, at least ${least}`, cosines[0], surface.cosine >= least);
  }
  const head = ["network", "n", "anywhere", "on the path", "no network, anywhere", "no network, on the path"];
  return { title: "Mean cosine of the shipped networks", head: [...head, "taken", "µs"], rows };
};

export const fields: Question = async (scaled) => {
  const rows: string[][] = [];
  const series: Series[] = [];
  for (const [dimension, kind, densities] of FIELDS) {
    const points: Series["points"] = [];
    for (const density of densities) {
      const field = new ReceptiveField(kind, dimension - 1, density);
      const network = await trained(
        { kind, dimension, density, width: 64, depth: 3 },
        dimension,
        "exact",
        scaled(EXAMPLES),
      );
      const { surface, path } = evaluate(network, dimension, scaled(TESTS));
      const plain = evaluate(steepestPointOf(field), dimension, scaled(TESTS)).surface;
      const cosines = [surface, path, plain].map(({ cosine }) => three(cosine));
      rows.push([`${dimension}`, kind, `${density}`, `${field.pointCount}`, ...cosines]);
      points.push([field.pointCount, surface.cosine]);
    }
    series.push({ name: `${kind}, n = ${dimension}`, points, marksOnly: points.length === 1 });
  }
  const title = "Accuracy against the field's shape and density";
  return {
    title,
    head: ["n", "field", "density", "points", "anywhere", "on the path", "steepest point, anywhere"],
    rows,
    plot: linePlot(title, { label: "points in the field", log: true }, { label: "mean cosine", range: [0, 1] }, series),
  };
};

export const labels: Question = async (scaled) => {
  const cases: [Architecture, number][] = [
    [{ kind: "lattice", dimension: 3, density: 5, width: 64, depth: 3 }, 3],
    [{ kind: "lattice", dimension: 5, density: 3, width: 64, depth: 3 }, 5],
    [{ kind: "faces", width: 32, depth: 6 }, 10],
  ];
  const rows: string[][] = [];
  for (const [architecture, dimension] of cases) {
    const fromExact = await trained(architecture, dimension, "exact", scaled(EXAMPLES));
    const fromApex = await trained(architecture, dimension, "apex", scaled(EXAMPLES));
    const scores = [fromExact, fromApex, apexItself].map((proposer) => evaluate(proposer, dimension, scaled(TESTS)));
    for (const [place, where] of [
      ["surface", "anywhere"],
      ["path", "on the path"],
    ] as const) {
      rows.push([architecture.kind, `${dimension}`, where, ...scores.map((score) => three(score[place].cosine))]);
    }
  }
  const head = ["network", "n", "corners", "exact labels", "apex labels", "the apex method itself"];
  return { title: "Accuracy against the labels", head, rows };
};
