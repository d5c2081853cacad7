import loadHighs from "highs";

const highs = await loadHighs();
const { modelStatus, objectiveSense } = highs.constants;

/** Hands a fresh HiGHS model to `use`, made from a model message or from `{ format, data }`. */
export function withHighs(source, use) {
  const model = highs.createModel();
  try {
    model.options.set({ output_flag: false });
    if (source.format) model.readModel(source);
    else model.passModel(toArrays(source));
    return use(model);
  } finally {
    model.dispose();
  }
}

/** The optimal value, "infeasible" or "unbounded". */
export function highsAnswer(source) {
  return withHighs(source, (model) => {
    model.options.set({ presolve: "off" });
    model.run();
    const status = model.getModelStatus();
    if (status === modelStatus.optimal) return model.getObjectiveValue();
    return Object.keys(modelStatus).find((name) => modelStatus[name] === status);
  });
}

function toArrays({ sense, offset = 0, variables, constraints }) {
  const places = new Map(Object.keys(variables).map((name, k) => [name, k]));
  const columns = Object.values(variables);
  const rows = Object.values(constraints);
  const terms = rows.map((row) => Object.entries(row.terms));
  const starts = [0];
  for (const row of terms) starts.push(starts.at(-1) + row.length);
  return {
    numCols: columns.length,
    numRows: rows.length,
    sense: sense === "max" ? objectiveSense.maximize : objectiveSense.minimize,
    offset,
    colCost: columns.map(({ cost = 0 }) => cost),
    colLower: columns.map(({ min = 0 }) => min ?? -Infinity),
    colUpper: columns.map(({ max }) => max ?? Infinity),
    rowLower: rows.map(({ min }) => min ?? -Infinity),
    rowUpper: rows.map(({ max }) => max ?? Infinity),
    ...(columns.some(({ integer }) => integer) && {
      integrality: columns.map(({ integer = false }) => Number(integer)),
    }),
    matrix: {
      format: "csr",
      numRows: rows.length,
      numCols: columns.length,
      starts,
      indices: terms.flat().map(([name]) => places.get(name)),
      values: terms.flat().map(([, value]) => value),
    },
  };
}
