import { loadNetwork, type ModelMessage, Solver } from "../../dist/index.js";
import type { Sheet } from "../support/sheet.js";

export interface Finding {
  title: string;
  head: string[];
  rows: string[][];
  /** SVG. */
  plot?: string;
}

/** `scaled` applies `--effort` to a count. Wrong answers and targets go on the sheet. */
export type Question = (scaled: (usual: number) => number, sheet: Sheet) => Promise<Finding>;

export const RULES = ["edge", "face", "neural"] as const;
export type Rule = (typeof RULES)[number];

export const network = await loadNetwork();

export const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Solves a model from nothing by each rule, timing the solve alone. The rules must agree on the optimum. */
export function solveByEach(model: ModelMessage, name: string, sheet: Sheet, start?: Record<string, number>) {
  const solutions = RULES.map((method) => new Solver(model, { method, network, start }).solve());
  const best = solutions[0].objective ?? Number.NaN;
  const agrees = ({ objective = Number.NaN }) => Math.abs(objective - best) <= 1e-6 * Math.max(1, Math.abs(best));
  sheet.wrong(
    name,
    solutions.flatMap((solution, k) => (agrees(solution) ? [] : [`0: ${RULES[k]} differs`])),
  );
  return solutions;
}
