/** Small scenarios for the tests of units. Each takes a seed and a length, and gives a model and then its later messages. */
import { Random } from "../../src/scenarios/random.js";
import { PlainModel } from "./plain-model.js";
import { RandomEdits, SHAPES } from "./random-edits.js";

const SMALL = { variables: 6, constraints: 5, terms: 3, whole: true, tight: 0.3, boxed: 0.7 };

function edits(shape, seed, length) {
  const run = new RandomEdits(shape, seed);
  return [structuredClone(run.plain.toMessage()), ...Array.from({ length: length - 1 }, () => run.next())];
}

/** Values of 1e8 at prices of about 1e-8, with penalties of 1e6. No factor rounds, so ties and corners stay exact. */
function inWatts(message) {
  const factors = { cost: 2 ** -27, min: 1e8, max: 1e8, penalty: 1e6 };
  const scale = (spec) =>
    Object.fromEntries(
      Object.entries(spec).map(([key, value]) => [key, key in factors && value ? value * factors[key] : value]),
    );
  const each = (specs = {}) => Object.fromEntries(Object.entries(specs).map(([name, spec]) => [name, scale(spec)]));
  const section = ({ variables, constraints }) => ({ variables: each(variables), constraints: each(constraints) });
  return { ...message, ...section(message), ...(message.add && { add: section(message.add) }) };
}

/** Two plants over three periods that roll on. Demand often equals a sum of limits, or misses one by a hair. */
function dispatch(seed, length) {
  const random = new Random(seed);
  const watts = random.pick([1, 1e3, 1e8, 1e8, 1e9]);
  const paysBySlack = random.chance(0.3);
  const period = (t) => {
    const variables = {};
    const constraints = {};
    const demand = random.integer(1, 12) * watts + (watts >= 1e8 && random.chance(0.1) ? random.integer(-8, 8) : 0);
    const balance = { terms: {}, min: demand, max: demand };
    for (const plant of ["coal", "gas"]) {
      const name = `${plant}_${t}`;
      const limit = random.pick([1, 5, 10]) * watts;
      variables[name] = { cost: random.pick([1, 1.1, 2, 3]) / watts };
      if (random.chance(0.8)) variables[name].max = limit;
      else constraints[`limit_${name}`] = { terms: { [name]: 1 }, max: limit };
      balance.terms[name] = 1;
      if (t === 0 || random.chance(0.3)) continue;
      constraints[`ramp_${name}`] = {
        terms: { [name]: 1, [`${plant}_${t - 1}`]: -1 },
        min: -2 * watts,
        max: 2 * watts,
        penalty: random.pick([null, 1e6]),
      };
    }
    if (paysBySlack) {
      variables[`shed_${t}`] = { cost: 1e6 };
      balance.terms[`shed_${t}`] = 1;
    } else balance.penalty = 1e6;
    return { variables, constraints: { ...constraints, [`balance_${t}`]: balance } };
  };
  const periods = Array.from({ length: length + 2 }, (_, t) => period(t));
  const first = (kind) => Object.assign({}, ...periods.slice(0, 3).map((part) => part[kind]));
  const roll = (t) => ({
    add: periods[t + 3],
    remove: {
      variables: Object.keys(periods[t].variables),
      constraints: [
        ...Object.keys(periods[t].constraints).filter((name) => !name.startsWith("ramp")),
        ...Object.keys(periods[t + 1].constraints).filter((name) => name.startsWith("ramp")),
      ],
    },
  });
  const model = { sense: "min", variables: first("variables"), constraints: first("constraints") };
  return [model, ...Array.from({ length: length - 1 }, (_, t) => roll(t))];
}

/** A blend whose limits on traces start without terms, and get and lose them. */
function blend(seed, length) {
  const random = new Random(seed);
  const parts = ["a", "b", "c", "d"];
  const traces = { lead: 2 ** -20, dioxin: 2 ** -36, salt: 1 };
  const each = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]));
  const model = {
    sense: "min",
    variables: each(parts, () => ({ cost: random.integer(1, 9) })),
    constraints: {
      mix: { terms: each(parts, () => 1), min: 1, max: 1 },
      ...each(Object.keys(traces), (name) => ({ terms: {}, max: random.integer(0, 4) * traces[name] })),
    },
  };
  const update = () => {
    const name = random.pick(Object.keys(traces));
    const terms = each(
      random.sample(parts, random.integer(1, 4)),
      () => Math.max(0, random.integer(-3, 7)) * traces[name],
    );
    return { constraints: { [name]: random.chance(0.7) ? { terms } : { max: random.integer(0, 4) * traces[name] } } };
  };
  return [model, ...Array.from({ length: length - 1 }, update)];
}

/** Random edits in which each cost and each penalty has a size of its own, from about 1e-8 to 1e6. */
function mixedPrices(seed, length) {
  const random = new Random(seed);
  const messages = edits({ ...SMALL, soft: 0.4 }, seed, length);
  for (const { variables = {}, constraints = {} } of messages.flatMap((message) => [message, message.add ?? {}])) {
    for (const spec of Object.values(variables)) if (spec.cost) spec.cost *= 2 ** random.pick([-27, -27, -10, 0, 20]);
    for (const spec of Object.values(constraints)) if (spec.penalty) spec.penalty *= 2 ** random.pick([-27, 0, 20, 20]);
  }
  return messages;
}

/** Sites that open for a price, and then ship up to a limit that may be far more than is ever needed. */
function depots(seed, length) {
  const random = new Random(seed);
  const variables = {};
  const constraints = {};
  const demand = () => ({ min: random.integer(0, 9) * 1024, penalty: random.pick([null, 1e4, 1e6]) });
  const link = (site, town) => ({
    terms: { [`ship_${site}_${town}`]: 1, [`open_${site}`]: -(2 ** random.pick([13, 13, 20, 30])) },
    max: 0,
  });
  for (const site of [0, 1]) {
    variables[`open_${site}`] = { cost: random.integer(1, 9) * 1e4, max: 1 };
    for (const town of [0, 1]) {
      variables[`ship_${site}_${town}`] = { cost: random.integer(1, 9) / 1024 };
      constraints[`link_${site}_${town}`] = link(site, town);
      constraints[`need_${town}`] = { terms: { [`ship_0_${town}`]: 1, [`ship_1_${town}`]: 1 }, ...demand() };
    }
  }
  const update = () => {
    const [site, town] = [random.integer(0, 1), random.integer(0, 1)];
    return random.pick([
      { constraints: { [`need_${town}`]: demand() } },
      { constraints: { [`link_${site}_${town}`]: link(site, town) } },
      { variables: { [`open_${site}`]: { max: random.pick([0, 1, 1]) } } },
    ]);
  };
  return [{ sense: "min", variables, constraints }, ...Array.from({ length: length - 1 }, update)];
}

/** Every message as a whole model. */
function asModels([model, ...updates]) {
  const plain = new PlainModel(model);
  return [{}, ...updates].map((update) => {
    plain.apply(update);
    return { type: "model", ...structuredClone(plain.toMessage()) };
  });
}

/** Whole models that share their names and nothing else. */
function unrelated(seed, length) {
  return Array.from({ length }, (_, k) => {
    const [model] = edits({ ...SMALL, soft: 0.3 }, 1000 * seed + k, 1);
    return { type: "model", ...(k % 3 === 0 ? inWatts(model) : model) };
  });
}

export const FAMILIES = {
  "random edits": (seed, length) => edits(seed % 2 ? SHAPES.tiny : SMALL, seed, length),
  "soft constraints": (seed, length) => edits({ ...SMALL, soft: 0.4 }, seed, length),
  "large penalties": (seed, length) => edits({ ...SMALL, soft: 0.5 }, seed, length).map(inWatts),
  "mixed prices": mixedPrices,
  "big links": depots,
  "rolling dispatch": dispatch,
  "tiny limits": blend,
  "later models": (seed, length) => asModels(seed % 2 ? dispatch(seed, length) : edits(SMALL, seed, length)),
  "unrelated models": unrelated,
};
