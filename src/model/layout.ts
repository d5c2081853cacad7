/** Updates of numbers alone: a layout names the numbers once, and each update gives their values. Browser-safe. */
import { badValue, type Fields } from "./checks.js";
import { InputError } from "./errors.js";

/** The keys that lead to one number of an update. */
export type NumberPath =
  | readonly ["offset"]
  | readonly ["variables", name: string, "cost" | "min" | "max"]
  | readonly ["constraints", name: string, "min" | "max" | "equal" | "penalty"]
  | readonly ["constraints", name: string, "terms", variable: string];

const ATTRIBUTES = { variables: ["cost", "min", "max"], constraints: ["min", "max", "equal", "penalty"] };

/** One update whose numbers are overwritten in place, so that it costs no parsing and no allocation. */
export class UpdateLayout {
  readonly paths: readonly NumberPath[];
  private readonly update: Fields;
  private readonly holders: Fields[];
  private readonly keys: string[];

  constructor(paths: readonly NumberPath[]) {
    if (!Array.isArray(paths)) throw badValue("a list of paths", paths, "paths");
    const tree: Fields = Object.create(null);
    paths.forEach((path, k) => {
      if (!isNumberPath(path))
        throw badValue('the path to a number, like ["variables","x","cost"]', path, `paths.${k}`);
      const holder = holderOf(tree, path);
      const key = path[path.length - 1];
      if (key in holder) throw new InputError("duplicate-name", `${path.join(".")} is listed twice`, `paths.${k}`);
      holder[key] = 0.5;
      if (path.length === 3 && "equal" in holder && ("min" in holder || "max" in holder))
        throw new InputError("duplicate-name", `${path[1]} is listed with both equal and a bound`, `paths.${k}`);
    });
    this.paths = structuredClone(paths);
    // Parsed objects have the shapes that the model's reader is compiled for.
    this.update = JSON.parse(JSON.stringify({ type: "update", ...tree }));
    this.holders = paths.map((path) => holderOf(this.update, path));
    this.keys = paths.map((path) => path[path.length - 1]);
  }

  /** Refuses values that JSON, and so the journal, could not hold. An infinite bound is no bound. */
  check(values: ArrayLike<number>): void {
    const { paths, keys } = this;
    if (values?.length !== paths.length) {
      throw new InputError("bad-value", `the layout has ${paths.length} numbers, but ${values?.length} came`, "layout");
    }
    for (let k = 0; k < paths.length; k++) {
      if (Number.isFinite(values[k])) continue;
      const isBound = paths[k].length === 3 && (keys[k] === "min" || keys[k] === "max");
      if (!isBound || Math.abs(values[k]) !== Infinity)
        throw badValue("a finite number", values[k], paths[k].join("."));
    }
  }

  /** The update with these values. It is the same object each time. */
  fill(values: ArrayLike<number>, id: unknown, t: unknown): Fields {
    const { update, holders, keys } = this;
    for (let k = 0; k < values.length; k++) holders[k][keys[k]] = values[k];
    update.id = id;
    update.t = t;
    return update;
  }
}

function isNumberPath(path: unknown): path is NumberPath {
  if (!Array.isArray(path) || !path.every((key) => typeof key === "string")) return false;
  const [section, , attribute] = path;
  if (path.length === 1) return section === "offset";
  if (path.length === 4) return section === "constraints" && attribute === "terms";
  if (section !== "variables" && section !== "constraints") return false;
  return path.length === 3 && ATTRIBUTES[section].includes(attribute);
}

function holderOf(tree: Fields, path: NumberPath): Fields {
  let holder = tree;
  for (const key of path.slice(0, -1)) {
    holder[key] ??= Object.create(null);
    holder = holder[key] as Fields;
  }
  return holder;
}
