const shuffledEntries = (object, random) => {
  const ranked = Object.entries(object).map((entry) => ({ entry, rank: random.between(0, 1) }));
  return Object.fromEntries(ranked.sort((a, b) => a.rank - b.rank).map(({ entry }) => entry));
};

/** The same model, with its variables, constraints and terms in another order. */
export function shuffled(model, random) {
  const rows = Object.entries(model.constraints).map(([name, row]) => [
    name,
    { ...row, terms: shuffledEntries(row.terms, random) },
  ]);
  return {
    ...model,
    variables: shuffledEntries(model.variables, random),
    constraints: shuffledEntries(Object.fromEntries(rows), random),
  };
}

/** A model or update with other names. */
export function renamed(message, rename) {
  const each = (specs, convert = (spec) => spec) =>
    specs && Object.fromEntries(Object.entries(specs).map(([name, spec]) => [rename(name), convert(spec)]));
  const section = ({ variables, constraints }) => ({
    variables: each(variables),
    constraints: each(constraints, (row) => ({ ...row, terms: each(row.terms) })),
  });
  const { add, remove } = message;
  return {
    ...message,
    ...section(message),
    ...(add && { add: section(add) }),
    ...(remove && {
      remove: { variables: remove.variables?.map(rename), constraints: remove.constraints?.map(rename) },
    }),
  };
}
