import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { readModel } from "../../src/files/read-model.js";
import { readScenario } from "../../src/files/scenario.js";
import { writeModel } from "../../src/files/write-model.js";
import { InputError } from "../../src/model/errors.js";
import { scratch } from "../cli/run.js";
import { root } from "../support/corpus.js";
import { highsAnswer } from "./highs.js";
import { modelOf, read } from "./read.js";

const file = scratch();
const MODEL = {
  ...{ type: "model", version: 1, sense: "max" },
  variables: { Größe: { cost: 3, max: 4 } },
  constraints: { Œuvre: { terms: { Größe: 2 }, max: 5 } },
};
const LINE = JSON.stringify(MODEL);

describe.each(["json", "mps", "lp"])("a %s file", (format) => {
  const text = `${[...writeModel(MODEL, format)].join("\n")}\n`;
  const forms = [
    ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
    ...["utf-16le", "utf-16be", "utf-32le"].map((name) => [name, iconv.encode(text, name, { addBOM: true })]),
    ...["utf-16le", "utf-16be"].map((name) => [`${name} with no mark`, iconv.encode(text, name)]),
    ["a Windows code page", iconv.encode(text, "windows-1252")],
    ["Windows line ends", Buffer.from(`\r\n${text.replaceAll("\n", "\r\n")}\x1a`)],
    ["old Mac line ends", Buffer.from(text.replaceAll("\n", "\r"))],
    ["gzip", gzipSync(text)],
  ];

  test.each(forms)("in %s is the same model, however its bytes arrive", async (_, bytes) => {
    expect(await readModel(file(`MODEL.${format.toUpperCase()}`, bytes))).toEqual(MODEL);
    expect(await modelOf([...bytes].map((byte) => Buffer.of(byte)))).toEqual(MODEL);
  });
});

test("a guessed code page is announced, and a given one is used", async () => {
  const bytes = iconv.encode("max\n\n сыр\nend", "windows-1251");
  expect((await read(bytes)).warnings).toEqual([expect.stringMatching(/^stream:3: not UTF-8.*--encoding/)]);
  expect(await read(bytes, { encoding: "cp1251" })).toMatchObject({ model: { variables: { сыр: {} } }, warnings: [] });
});

test.each([
  ["spread over lines", `${JSON.stringify(MODEL, null, 2)}\n${JSON.stringify({ type: "update", id: '}"{' }, null, 2)}`],
  ["in a list", JSON.stringify([MODEL, { id: '}"{' }], null, 2)],
  ["between blank lines", `\n\n${LINE}\n \n${JSON.stringify({ id: '}"{' })}`],
])("messages may be %s", async (_, text) => {
  expect(await read(text)).toMatchObject({ model: MODEL, updates: [{ type: "update", id: '}"{' }] });
});

test("a message is handed over before the next one has arrived, and leaving closes the stream", async () => {
  const stream = new PassThrough();
  const entries = readScenario(stream);
  stream.write(`${LINE}\r`);
  expect((await entries.next()).value).toEqual({ message: MODEL, file: "stream", line: 1 });
  stream.write('\n{"t":5}\n');
  expect((await entries.next()).value).toMatchObject({ message: { t: 5 }, line: 2 });
  await entries.return();
  expect(stream.destroyed).toBe(true);
});

test.each([
  [`${LINE}\n{"t":1,\n{"t":2}\n`, /^stream:2: expected a name in double quotes/],
  [`${LINE}\n{"t":1`, /^stream:2: a closing } is missing/],
  ['{\n "sense": "max"\n "offset": 1\n}', /^stream:3: expected a comma \(column 2/],
  ['{\n "offset": Infinity\n}', /^stream:2: JSON has no infinity/],
  ['{"sense":"max",\n"variables":{"x":{},\n"x":{}}}', /^stream:3: variables.x: given twice/],
  [`${LINE}\n{"variables":{"a:b":{"max":1,"max":2}}}`, /^stream:2: variables.a:b.max: given twice/],
  [`${LINE}\n7`, /^stream:2: expected a model or an update, got 7/],
  [`{"a":${"[".repeat(100_000)}${"]".repeat(100_000)},"a":1}`, /nested more deeply/],
  [Buffer.concat([Buffer.from("max\n Größe\n\\ "), Buffer.of(0xff, 10)]), /^stream:3: this line is not UTF-8/],
  [" \n", /^stream: the file is empty/],
  ["[]", /no message/],
  ["\nhello", /^stream:2: this is not JSON, MPS or LP/],
  ["PK\x03\x04....", /workbook/],
  [`${LINE}\n\n{\0}`, /^stream:3: this is not text/],
  [gzipSync(LINE).subarray(0, 40), /cut short/],
])("bad input is refused with its place (%#)", async (contents, message) => {
  await expect(read(contents)).rejects.toThrow(message);
});

test.each([" ", "{\n", "* a comment\n"])("gzip that unpacks to endless %j stops at the limit", async (piece) => {
  await expect(read(gzipSync(piece.repeat(300_000)), { maxLength: 100_000 })).rejects.toMatchObject({
    code: "too-large",
  });
});

test("readModel checks the model, and says which file is at fault", async () => {
  const path = file("typo.json", LINE.replace('"terms":{"Größe"', '"terms":{"Gröse"'));
  await expect(readModel(path)).rejects.toThrow(`${path}:1: constraints.Œuvre.terms.Gröse: there is no variable`);
  await expect(readModel(file("senseless.json", '{"variables":{}}'))).rejects.toThrow('"sense"');
  await expect(readModel(file("absent.lp"))).rejects.toThrow(InputError);
  await expect(readModel(root)).rejects.toThrow("this is a folder");
});

test("a version 1 model file still opens", async () => {
  expect(highsAnswer(await readModel(join(root, "test/files/fixtures/model-v1.json")))).toBe(23);
});

test("the bundled plant is the same in both formats", async () => {
  const [lp, mps] = ["lp", "mps"].map((format) => modelOf(readFileSync(join(root, `scenarios/plant.${format}`))));
  expect(await lp).toEqual(await mps);
});
