import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FileError } from "../../src/files/file-error.js";
import { advance, readScenario } from "../../src/files/scenario.js";
import { readCsvUpdates } from "../../src/files/tables/updates.js";
import { Model } from "../../src/model/model.js";
import { root } from "../support/corpus.js";
import { modelOf } from "./read.js";

const RUNS = Number(process.env.LPTRACK_FUZZ_RUNS ?? 1000);
const sample = (path) => readFileSync(join(root, path));
const PLANT = await modelOf(sample("scenarios/plant.lp"));

const PIECES = [
  ...'\n \t"\\*:;,.+-<>=[]{}^$0e\r\0\ufeff'.split(""),
  ...[
    "1e999",
    "1e308",
    "-inf",
    "NaN",
    "null",
    "__proto__",
    "free",
    "\nend\n",
    "\nRANGES\n",
    "\nBOUNDS\n",
    "\ngen\n",
    "'MARKER'",
  ],
  ...["01/02/03 4:05", '\n\\ lptrack variable chairs is "tables"\n', "\\*", "*\\", " 1e308 chairs + 1e308 chairs "],
];
const edit = fc.record({
  at: fc.nat(),
  cut: fc.oneof(fc.nat(3), fc.nat(60)),
  put: fc.oneof({ arbitrary: fc.constantFrom(...PIECES), weight: 4 }, fc.uint8Array({ maxLength: 3 }), fc.nat()),
});

/** Cuts bytes out and puts in a piece of syntax, random bytes, or (for a number) a copy of another part. */
function damage(original, edits) {
  return edits.reduce((bytes, { at, cut, put }) => {
    const place = at % (bytes.length + 1);
    const piece = typeof put === "number" ? original.subarray(put % original.length).subarray(0, 30) : Buffer.from(put);
    return Buffer.concat([bytes.subarray(0, place), piece, bytes.subarray(place + cut)]);
  }, original);
}

/** Whatever the MPS, LP and CSV readers hand over must be fit to apply; JSON is checked only when it is applied. */
const consumers = {
  async model(stream) {
    for await (const entry of readScenario(stream, { relax: true })) new Model(entry.message);
  },
  async scenario(stream) {
    let model = undefined as Model | undefined;
    for await (const entry of readScenario(stream)) model = advance(model, entry);
  },
  async table(stream) {
    const model = new Model(PLANT);
    for await (const entry of readCsvUpdates(stream, model, {})) model.apply(entry.message);
  },
};

test.each([
  ["MPS", "model", sample("scenarios/plant.mps")],
  ["LP", "model", sample("scenarios/plant.lp")],
  ["gzip", "model", gzipSync(sample("scenarios/plant.lp"))],
  ["JSON", "scenario", sample("test/files/fixtures/model-v1.json")],
  ["JSON Lines", "scenario", sample("test/files/fixtures/scenario-v1.jsonl")],
  ["CSV", "table", sample("scenarios/plant-readings.csv").subarray(0, 200)],
])("damaged %s is read or refused with its place", { timeout: 60 * RUNS }, async (_, consumer, original) => {
  let refused = 0;
  const readOrRefuse = async (edits) => {
    const bytes = damage(original, edits);
    const consume =
      /^\W*[{[]/.test(bytes.toString()) && consumer === "model" ? consumers.scenario : consumers[consumer];
    await consume(Readable.from([bytes])).catch((error) => {
      if (!(error instanceof FileError)) throw error;
      refused++;
    });
  };
  await fc.assert(fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 4 }), readOrRefuse), {
    seed: 7,
    numRuns: RUNS,
  });
  expect(refused).toBeGreaterThan(RUNS / 4);
});

test("long runs of one character do not make a reader hang", async () => {
  const starts = [
    ["model", "max\n x"],
    ["model", "max\n x\nst\n 1 <= "],
    ["model", "NAME\nROWS\n N c\nCOLUMNS\n x c "],
    ["scenario", '{"a":'],
    ["table", ""],
    ["table", "t,chairs.cost\n"],
    ["table", "t,chairs.cost\n1,"],
  ];
  for (const [consumer, start] of starts) {
    for (const piece of ["1", " ", "[", "x[", "-", '"', ",", "a", "\\*\n", "1,1", "a."]) {
      const outcome = await consumers[consumer](Readable.from([`${start}${piece.repeat(100_000)}!\n`])).catch(
        (error) => error,
      );
      if (outcome) expect(outcome).toBeInstanceOf(FileError);
    }
  }
});
