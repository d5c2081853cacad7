/** glpk.js keeps nothing between calls: each update is applied to a copy of the model, which is then solved afresh. */
import loadGlpk from "glpk.js/node";
import type { Model } from "../../dist/model/model.js";
import type { Answer } from "./contender.js";

const glpk = await loadGlpk();
const STATUSES = { [glpk.GLP_OPT]: "optimal", [glpk.GLP_NOFEAS]: "infeasible", [glpk.GLP_UNBND]: "unbounded" };

export function coldGlpk(model: Model): Answer {
  const { variables, constraints, matrix } = model;
  const { start, end, index, value } = matrix.rows;
  const columns = Array.from(variables.order.subarray(0, variables.count));
  const rows = Array.from(constraints.order.subarray(0, constraints.count));
  const crossed = ({ min, max }: Model["variables"], slots: number[]) => slots.some((slot) => min[slot] > max[slot]);
  if (crossed(variables, columns) || crossed(constraints, rows)) return { status: "infeasible" };

  const termsOf = (row: number) =>
    Array.from(index.subarray(start[row], end[row]), (slot, k) => ({ name: `x${slot}`, coef: value[start[row] + k] }));
  const problem = {
    name: "lp",
    objective: {
      name: "objective",
      direction: model.sense === "max" ? glpk.GLP_MAX : glpk.GLP_MIN,
      vars: columns.map((slot) => ({ name: `x${slot}`, coef: variables.cost[slot] })),
    },
    subjectTo: rows.map((slot) => ({ name: `r${slot}`, vars: termsOf(slot), bnds: boundsOf(constraints, slot) })),
    bounds: columns.map((slot) => ({ name: `x${slot}`, ...boundsOf(variables, slot) })),
  };
  let { result } = glpk.solve(problem, { msglev: glpk.GLP_MSG_OFF, presol: true });
  // With presolve it does not say why there is no optimum.
  if (result.status !== glpk.GLP_OPT) ({ result } = glpk.solve(problem, { msglev: glpk.GLP_MSG_OFF, presol: false }));
  return {
    status: STATUSES[result.status] ?? "unknown",
    objective: result.z + model.offset,
    x: Float64Array.from(columns, (slot) => result.vars[`x${slot}`]),
    duals: Float64Array.from(rows, (slot) => result.dual?.[`r${slot}`] ?? 0),
  };
}

function boundsOf({ min, max }: Model["variables"], slot: number): { type: number; lb: number; ub: number } {
  const [lb, ub] = [min[slot], max[slot]];
  if (lb === -Infinity) return ub === Infinity ? { type: glpk.GLP_FR, lb: 0, ub: 0 } : { type: glpk.GLP_UP, lb: 0, ub };
  if (ub === Infinity) return { type: glpk.GLP_LO, lb, ub: 0 };
  return { type: lb === ub ? glpk.GLP_FX : glpk.GLP_DB, lb, ub };
}
