import { access, constants, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { Command, Option } from "commander";
import { FileError } from "../formats/file-error.js";
import type { Architecture } from "../learn/design.js";
import type { Accuracy } from "../learn/evaluate.js";
import type { Training, TrainingProgress } from "../learn/train.js";
import { InputError } from "../model/errors.js";
import { examples, integerFrom } from "./options.js";
import { warn } from "./terminal.js";

interface TrainFlags extends Omit<Training, "dimension"> {
  kind: Architecture["kind"];
  dimension?: number;
  density?: number;
  width?: number;
  depth?: number;
  tests: number;
  json?: boolean;
}

const FACES_DIMENSION = 20;
const SMALLER_TEST_DIMENSIONS = [3, 5, 10, 20];

export function trainCommand(): Command {
  return new Command("train")
    .description("train a network for --method neural on random polytopes")
    .argument("<file>", "where to save it")
    .addOption(
      new Option("--kind <kind>", "what it reads: the near faces, or the image of a field of that shape")
        .choices(["faces", "lattice", "cross"])
        .default("faces"),
    )
    .option(
      "--dimension <n>",
      `variables; for faces, the most in training (default: ${FACES_DIMENSION})`,
      integerFrom(2, 200),
    )
    .option("--density <n>", "points along each axis of the field (default: 5)", integerFrom(2, 255))
    .option("--width <n>", "units in a layer (default: 32 for faces, else 64)", integerFrom(1, 4096))
    .option("--depth <n>", "hidden layers (default: 6 for faces, else 3)", integerFrom(1, 64))
    .addOption(
      new Option("--labels <method>", "whose directions it learns").choices(["exact", "apex"]).default("exact"),
    )
    .option("--examples <n>", "examples to make", integerFrom(1), 100_000)
    .option("--epochs <n>", "passes over them", integerFrom(1), 4)
    .option("--tests <n>", "unseen corners for each figure of accuracy", integerFrom(1, 100_000), 2000)
    .option("--seed <n>", "the same seed gives the same network", integerFrom(0, 2 ** 31 - 1), 1)
    .option("--json", "print the accuracy as JSON, also on a terminal")
    .addHelpText(
      "after",
      examples(
        "lptrack train faces.json",
        "lptrack train small.json --kind lattice --dimension 3 --density 7",
        "lptrack replay scenario.jsonl --method neural --network faces.json",
      ),
    )
    .action(run);
}

async function run(file: string, flags: TrainFlags): Promise<void> {
  const architecture = architectureOf(flags);
  const { dimension = FACES_DIMENSION, labels, epochs, seed } = flags;
  const training = { dimension, labels, examples: flags.examples, epochs, seed };
  await checkWritable(file);
  const { loadBackend } = await import("../learn/backend.js");
  const { evaluate } = await import("../learn/evaluate.js");
  const { networkText } = await import("../learn/network-file.js");
  const { TensorNetwork } = await import("../learn/tensor-network.js");
  const { train } = await import("../learn/train.js");

  const backend = await loadBackend();
  for (const failure of backend.failures) warn(failure);
  process.stderr.write(`TensorFlow.js backend: ${backend.name}\n`);
  const weights = await withProgressBar((onProgress) => train(architecture, training, onProgress));
  const network = new TensorNetwork(backend, architecture, weights);
  const smaller = flags.kind === "faces" ? SMALLER_TEST_DIMENSIONS.filter((size) => size < dimension) : [];
  const accuracy = [...smaller, dimension].map((size) => evaluate(network, size, flags.tests));
  await replaceFile(file, networkText({ architecture, weights }, training, accuracy));
  if (process.stdout.isTTY && !flags.json) console.log(await accuracyTable(accuracy));
  else console.log(JSON.stringify({ file, backend: backend.name, architecture, training, accuracy }));
}

function architectureOf({ kind, dimension, density, width, depth }: TrainFlags): Architecture {
  if (kind === "faces") {
    if (density !== undefined) throw new InputError("bad-value", "only a lattice or a cross has one", "--density");
    return { kind, width: width ?? 32, depth: depth ?? 6 };
  }
  if (dimension === undefined) {
    throw new InputError("bad-value", `a ${kind} network serves one number of variables; say which`, "--dimension");
  }
  return { kind, width: width ?? 64, depth: depth ?? 3, dimension, density: density ?? 5 };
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

async function accuracyTable(accuracy: Accuracy[]): Promise<string> {
  const { default: Table } = await import("cli-table3");
  const head = ["variables", "unseen corners", "mean cosine", "taken", "exact"];
  const table = new Table({ head, style: { head: [], border: [], compact: true } });
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  for (const { dimension, surface, path } of accuracy) {
    for (const [where, score] of [
      ["anywhere", surface],
      ["on the path", path],
    ] as const) {
      table.push([dimension, where, score.cosine.toFixed(3), percent(score.taken), percent(score.exact)]);
    }
  }
  return table.toString();
}
