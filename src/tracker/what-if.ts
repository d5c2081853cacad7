/**
 * A what-if is first tried by the feed's own solver, between updates and for two slices. One that takes longer is solved
 * on a copy of the model on the pool, so that the feed is not held up.
 */

import { InputError, NumericalError } from "../model/errors.js";
import type { Model } from "../model/model.js";
import { isComplete } from "../wire/result-filter.js";
import type { NamedResult } from "../wire/result-json.js";
import { OutputOptions } from "./outputs.js";
import { SLICE_MS } from "./scheduler.js";
import type { TaskSolver } from "./solver-factory.js";
import { packError, type WhatIf, type WhatIfReport } from "./solver-link.js";
import type { Timer } from "./timer.js";

/** Characters. Applying an update and taking it back cannot be paused. */
const LONGEST_IN_PLACE = 32 * 1024;

export function answerInPlace(solver: TaskSolver, model: Model, question: WhatIf, timer: Timer): WhatIfReport {
  const began = timer.now();
  const report: WhatIfReport = { kind: "what-if", workMs: 0 };
  try {
    report.result = solveInPlace(solver, model, question);
  } catch (error) {
    if (error instanceof InputError) report.error = packError(error);
    else if (!(error instanceof NumericalError)) throw error;
  }
  if (!report.result && !report.error) report.state = JSON.stringify(solver.getState());
  report.workMs = timer.now() - began;
  return report;
}

function solveInPlace(solver: TaskSolver, model: Model, question: WhatIf): NamedResult | undefined {
  if (question.update.length > LONGEST_IN_PLACE) return undefined;
  const update = JSON.parse(question.update);
  const options = new OutputOptions(question.outputs);
  const { fields } = question.outputs;
  // The positions of the ranged names are those before the update.
  const renames = update?.add !== undefined || update?.remove !== undefined;
  if (fields.includes("ranges") && (renames || !options.fitsSlice(model))) return undefined;
  const answer = solver.whatIf(update, options.forSolve(model, 2 * SLICE_MS, true));
  const { variableNames, constraintNames, ...solution } = answer;
  solution.seq = question.seq;
  return isComplete(answer, fields) ? { solution, variableNames, constraintNames, latencyMs: 0 } : undefined;
}
