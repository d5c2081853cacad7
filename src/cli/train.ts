import { access, constants, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { Command, Option } from "commander";
import { FileError } from "../files/file-error.js";
import type { Architecture } from "../learn/design.js";
import type { StoredNetwork } from "../learn/network-file.js";
import type { Training, TrainingProgress } from "../learn/train.js";
import { InputError } from "../model/errors.js";
import type { ModelMessage } from "../model/messages.js";
import type { Model } from "../model/model.js";
import { examples, integerFrom, readOptionsOf } from "./options.js";
import { warn } from "./terminal.js";

type Kind = StoredNetwork["architecture"]["kind"];

interface TrainFlags extends Partial<Training> {
  kind: Kind;
  seed: number;
  density?: number;
  width?: number;
  depth?: number;
  tests?: number;
  scenario?: string;
  from?: string;
  json?: boolean;
}

/** A network with its record, and its accuracy as the rows of a table. */
interface Trained extends StoredNetwork {
  backend: string;
  training: object;
  accuracy: object[];
  table: string[][];
}

const SMALLER_TEST_DIMENSIONS = [3, 5, 10, 20];
/** Versions of a scenario's model that are kept to learn from. */
const MOST_SNAPSHOTS = 32;
/** The flags that only some kinds have. */
const KINDS_OF_FLAG: [keyof TrainFlags, Kind[], string][] = [
  ["density", ["lattice", "cross"], "only a lattice or a cross has one"],
  ["labels", ["faces", "lattice", "cross"], "an apex network learns from optima, and takes no labels"],
  ["scenario", ["apex"], "it goes with --kind apex"],
  ["from", ["apex"], "it goes with --kind apex"],
];

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export function trainCommand(): Command {
  return new Command("train")
    .description("train a network for --method neural or --method apex")
    .argument("<file>", "where to save it")
    .addOption(
      new Option("--kind <kind>", "for neural, what it reads: the near faces or a field of that shape; or apex")
        .choices(["faces", "lattice", "cross", "apex"])
        .default("faces"),
    )
    .option("--dimension <n>", "variables; for faces and apex, the most (default: 20; 64)", integerFrom(2, 200))
    .option("--density <n>", "points along each axis of the field (default: 5)", integerFrom(2, 255))
    .option("--width <n>", "units in a layer (default: 32 for faces, 16 for apex, else 64)", integerFrom(1, 4096))
    .option("--depth <n>", "hidden layers (default: 6 for faces, 1 for apex, else 3)", integerFrom(0, 64))
    .addOption(
      new Option("--labels <method>", "whose directions it learns (default: exact)").choices(["exact", "apex"]),
    )
    .option("--scenario <file>", "for apex: learn from this model or scenario, not from random polytopes")
    .option("--from <network>", "for apex: go on from this network (default with --scenario: the shipped one)")
    .option("--examples <n>", "examples to make (default: 100000; 200 for apex)", integerFrom(1))
    .option("--epochs <n>", "passes over them (default: 4; 40 for apex)", integerFrom(1))
    .option(
      "--tests <n>",
      "unseen cases for a figure of accuracy (default: 2000; 50 for apex)",
      integerFrom(1, 100_000),
    )
    .option("--seed <n>", "the same seed gives the same network", integerFrom(0, 2 ** 31 - 1), 1)
    .option("--json", "print the accuracy as JSON, also on a terminal")
    .addHelpText(
      "after",
      examples(
        "lptrack train faces.json",
        "lptrack train small.json --kind lattice --dimension 3 --density 7",
        "lptrack replay scenario.jsonl --method neural --network faces.json",
        "lptrack train mine.json --kind apex --scenario scenario.jsonl",
        "lptrack replay scenario.jsonl --method apex --network mine.json",
      ),
    )
    .action(run);
}

async function run(file: string, flags: TrainFlags): Promise<void> {
  for (const [flag, kinds, reason] of KINDS_OF_FLAG) {
    if (flags[flag] !== undefined && !kinds.includes(flags.kind))
      throw new InputError("bad-value", reason, `--${flag}`);
  }
  await checkWritable(file);
  const trained = await (flags.kind === "apex" ? trainForApex(flags) : trainForNeural(flags, flags.kind));
  const { backend, architecture, training, accuracy } = trained;
  const { networkText } = await import("../learn/network-file.js");
  await replaceFile(file, networkText(trained, training, accuracy));
  if (process.stdout.isTTY && !flags.json) console.log(await tableText(trained.table));
  else console.log(JSON.stringify({ file, backend, architecture, training, accuracy }));
}

async function trainForNeural(flags: TrainFlags, kind: Architecture["kind"]): Promise<Trained> {
  const architecture = architectureOf(flags, kind);
  const { dimension = 20, labels = "exact", examples = 100_000, epochs = 4, tests = 2000, seed } = flags;
  const training = { dimension, labels, examples, epochs, seed };
  const { loadBackend } = await import("../learn/backend.js");
  const { evaluate } = await import("../learn/evaluate.js");
  const { kernelNetwork } = await import("../learn/runnable.js");
  const { train } = await import("../learn/train.js");

  const backend = await loadBackend();
  for (const failure of backend.failures) warn(failure);
  process.stderr.write(`TensorFlow.js backend: ${backend.name}\n`);
  const weights = await withProgressBar((onProgress) => train(architecture, training, onProgress));
  const network = kernelNetwork(architecture, weights);
  const smaller = kind === "faces" ? SMALLER_TEST_DIMENSIONS.filter((size) => size < dimension) : [];
  const accuracy = [...smaller, dimension].map((size) => evaluate(network, size, tests));
  const rows = accuracy.flatMap(({ dimension, surface, path }) =>
    Object.entries({ anywhere: surface, "on the path": path }).map(([where, { cosine, taken, exact }]) => [
      `${dimension}`,
      where,
      cosine.toFixed(3),
      percent(taken),
      percent(exact),
    ]),
  );
  const table = [["variables", "unseen corners", "mean cosine", "taken", "exact"], ...rows];
  return { architecture, weights, backend: backend.name, training, accuracy, table };
}

function architectureOf({ dimension, density, width, depth }: TrainFlags, kind: Architecture["kind"]): Architecture {
  if (depth === 0) throw new InputError("bad-value", "only an apex network can do without layers", "--depth");
  if (kind === "faces") return { kind, width: width ?? 32, depth: depth ?? 6 };
  if (dimension === undefined) {
    throw new InputError("bad-value", `a ${kind} network serves one number of variables; say which`, "--dimension");
  }
  return { kind, width: width ?? 64, depth: depth ?? 3, dimension, density: density ?? 5 };
}

async function trainForApex(flags: TrainFlags): Promise<Trained> {
  const { scenario, dimension = 64, width = 16, depth = 1, examples = 200, epochs = 40, tests = 50, seed } = flags;
  const { polytopes, variationsOf } = await import("../learn/looks/problems.js");
  const { evaluateLooks, trainLooks } = await import("../learn/looks/train.js");
  const { loadNetwork } = await import("../learn/load.js");
  const { LARGEST_ARCHITECTURE: most } = await import("../solver/start/apex/look-network.js");
  const { SHIPPED_WEIGHTS } = await import("../solver/start/apex/shipped.js");
  if (width > most.width) throw new InputError("too-large", `at most ${most.width} for apex`, "--width");
  if (depth > most.depth) throw new InputError("too-large", `at most ${most.depth} for apex`, "--depth");
  if (scenario !== undefined && flags.dimension !== undefined) {
    throw new InputError("bad-value", "a scenario has its own", "--dimension");
  }
  const given = flags.from === undefined ? undefined : await loadNetwork(flags.from);
  if (given && !given.looks) throw new InputError("bad-value", `expected an apex network, got ${given.kind}`, "--from");

  const architecture = { kind: "apex", width, depth } as const;
  const source = scenario === undefined ? polytopes(dimension) : variationsOf(await snapshotsOf(scenario));
  const from = given?.looks ?? (scenario === undefined ? undefined : SHIPPED_WEIGHTS);
  const effort = { examples, epochs, seed };
  const weights = await withProgressBar((onProgress) => trainLooks(architecture, source, effort, from, onProgress));
  const networks = Object.entries({ new: { architecture, weights }, shipped: SHIPPED_WEIGHTS });
  const accuracy = networks.map(([network, looks]) => ({ network, ...evaluateLooks(looks, source, tests) }));
  const rows = accuracy.map(({ network, found, exact }) => [network, percent(found), percent(exact)]);
  const training = { ...(scenario === undefined ? { dimension } : { scenario: basename(scenario) }), ...effort };
  const table = [["network", "faces found", "guesses with all"], ...rows];
  return { architecture, weights, backend: "simd", training, accuracy, table };
}

/** Versions of a scenario's model, evenly spaced however long it is. */
async function snapshotsOf(file: string): Promise<ModelMessage[]> {
  const { advance, readScenario } = await import("../files/scenario.js");
  let snapshots: ModelMessage[] = [];
  let model: Model | undefined;
  let [seq, spacing] = [0, 1];
  for await (const entry of readScenario(file, readOptionsOf({}))) {
    model = advance(model, entry);
    if (seq++ % spacing !== 0 || snapshots.push(model.toMessage()) < MOST_SNAPSHOTS) continue;
    snapshots = snapshots.filter((_, k) => k % 2 === 0);
    spacing *= 2;
  }
  return snapshots;
}

/** Finds out before the training, not after it. */
async function checkWritable(file: string): Promise<void> {
  const refusal = (reason: string): FileError => new FileError({ file, line: 0 }, "unwritable", reason);
  await access(dirname(file), constants.W_OK).catch(() => {
    throw refusal("its folder does not exist or cannot be written to");
  });
  const existing = await stat(file).catch(() => undefined);
  if (existing && !existing.isFile()) throw refusal("expected the name of a file");
}

/** An earlier network stays whole until the new one is. */
async function replaceFile(file: string, text: string): Promise<void> {
  const draft = `${file}.${process.pid}.tmp`;
  try {
    await writeFile(draft, text);
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}

async function withProgressBar<T>(work: (onProgress: TrainingProgress) => Promise<T>): Promise<T> {
  const { SingleBar } = await import("cli-progress");
  const format = "{stage} [{bar}] {percentage}%, {eta_formatted} left{loss}";
  const bar = new SingleBar({ format, etaBuffer: 200, noTTYOutput: true, notTTYSchedule: 10_000, linewrap: true });
  let shown = "";
  try {
    return await work((stage, done, total, loss) => {
      const payload = { stage, loss: loss === undefined ? "" : `, loss ${loss.toFixed(4)}` };
      if (stage !== shown) {
        bar.stop();
        bar.start(total, done, payload);
        shown = stage;
      }
      bar.update(done, payload);
    });
  } finally {
    bar.stop();
  }
}

async function tableText([head, ...rows]: string[][]): Promise<string> {
  const { default: Table } = await import("cli-table3");
  const table = new Table({ head, style: { head: [], border: [], compact: true } });
  table.push(...rows);
  return table.toString();
}
