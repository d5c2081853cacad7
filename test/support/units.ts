/** The same model, or update, with each name in a unit of its own. The objective keeps its unit, so the optimum stays. */

/**
 * A repeatable unit for each name, from 10^-span to 10^span. With `round` it is a power of ten. A variable's values are
 * divided by its unit, and a constraint's sides are multiplied by it. Names that `keeps` accepts, such as those of whole
 * numbers, have the unit 1.
 */
export function randomUnits(span, seed, { round = false, keeps = (_name) => false } = {}) {
  return (name) => {
    if (keeps(name)) return 1;
    let hash = seed | 0;
    for (const letter of name) hash = Math.imul(hash ^ letter.charCodeAt(0), 16777619);
    const exponent = span * (((hash >>> 8) % 2001) / 1000 - 1);
    return round ? Number(`1e${Math.round(exponent)}`) : 10 ** exponent;
  };
}

const each = (specs, convert) =>
  Object.fromEntries(Object.entries(specs).map(([name, spec]) => [name, convert(spec, name)]));

/** A copy in which the given keys, where they are set, have been converted. */
function converted(spec, conversions) {
  const copy = { ...spec };
  for (const key in conversions) if (spec[key] != null) copy[key] = conversions[key](spec[key]);
  return copy;
}

/** A model or update in the units that `unitOf` gives by name. */
export function inUnits(message, unitOf) {
  const times = (factor) => (value) => value * factor;
  const termsTimes = (factor) => (terms) => each(terms, (value, name) => value * factor * unitOf(name));
  const variable = (spec, unit) =>
    converted(spec, { cost: times(unit), min: times(1 / unit), max: times(1 / unit), terms: termsTimes(unit) });
  const constraint = (spec, unit) =>
    converted(spec, {
      penalty: times(1 / unit),
      min: times(unit),
      max: times(unit),
      equal: times(unit),
      terms: termsTimes(unit),
    });
  const section = {
    variables: (specs) => each(specs, (spec, name) => variable(spec, unitOf(name))),
    constraints: (specs) => each(specs, (spec, name) => constraint(spec, unitOf(name))),
  };
  return converted(message, {
    ...section,
    add: (added) => converted(added, section),
    // The distance of `near` is measured in the variables' own units, so no conversion keeps its meaning.
    tieBreaks: (list) => list.map((entry) => converted(entry, { minimize: termsTimes(1), maximize: termsTimes(1) })),
  });
}

/** `inUnits` with `randomUnits`. Give a model and its updates the same span and seed. */
export const inOtherUnits = (message, span, seed, options) => inUnits(message, randomUnits(span, seed, options));
