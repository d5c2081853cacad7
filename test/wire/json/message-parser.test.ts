import fc from "fast-check";
import { expect, test } from "vitest";
import { toEnd } from "../../../src/linalg/slices.js";
import { Entries } from "../../../src/model/entries.js";
import { Model } from "../../../src/model/model.js";
import { generate, KINDS } from "../../../src/scenarios/index.js";
import { parseJsonMessage } from "../../../src/wire/json/message-parser.js";

const NESTING = { most: 12, refusal: () => new RangeError("nested too deeply") };
const start = (text, pieceBytes?) => parseJsonMessage(Buffer.from(text), NESTING, pieceBytes);
const parse = (text, pieceBytes?) => toEnd(start(text, pieceBytes));

/**
 * Every object as a list of its members. Names keep their order, which a model's does depend on. A spec's keys need not,
 * and it may say "no bound" and "no terms" in other ways.
 */
function membersOf(value) {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value === Infinity ? null : value;
  const members =
    value instanceof Entries
      ? value.names.slice(value.start, value.end).map((name, k) => [name, membersOf(value.valueAt(value.start + k))])
      : Object.entries(value).map(([key, item]) => [key, membersOf(item)]);
  const given = members.filter(([key, item]) => item !== undefined && !(key === "terms" && item?.length === 0));
  const isSpecKey = ([key]) => ["cost", "min", "max", "terms", "penalty", "equal", "integer"].includes(key);
  return [
    ...given.filter(isSpecKey).sort(([a], [b]) => (a < b ? -1 : 1)),
    ...given.filter((member) => !isSpecKey(member)),
  ];
}

function outcomeOf(read) {
  try {
    return membersOf(read());
  } catch (error) {
    return error instanceof SyntaxError ? "bad-json" : (error.code ?? error);
  }
}

test("it gives what JSON.parse does, and refuses damage just the same", () => {
  const names = ["a", "abc", "abcd", "abcde", "", "7", "0", "7a", "__proto__", 'q"', "},", "\\", "é😀", "\n"];
  const name = fc.constantFrom(...names.map((each) => JSON.stringify(each)), '"\\u0061"');
  const keyOf = (...keys) =>
    fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...keys.map((key) => `"${key}"`)) }, name);
  const space = fc.constantFrom("", "", " \n", "\t\r");
  const leaf = fc.constantFrom("1", "-0", "2.5", "1e3", "null", "true", '"x,{"', '"update"', "[1,{}]", '{"min":[3]}');
  const objectOf = (key, value) =>
    fc
      .array(fc.tuple(space, key, space, fc.oneof({ weight: 4, arbitrary: value }, leaf)), { maxLength: 4 })
      .map((members) => `{${members.map(([a, k, b, v]) => `${a}${k}${b}:${a}${v}${b}`)}}`);
  const number = fc.constantFrom("1", "-2.5", "0", "1e3", "null", "true", "false");
  const spec = objectOf(
    keyOf("cost", "min", "max", "penalty", "equal", "integer", "terms", "terms"),
    fc.oneof(number, objectOf(name, number)),
  );
  const specs = objectOf(name, spec);
  const sections = objectOf(keyOf("variables", "constraints", "type"), specs);
  const message = fc.oneof(sections, objectOf(keyOf("add", "remove"), sections), leaf);
  const sign = fc.constantFrom("", ",", ":", "{", "}", "]", '"', "\\", "{}", "0", ".", "-", "e", "\0");
  const damage = fc.option(fc.tuple(fc.nat(), fc.nat(1), sign), { freq: 2 });
  fc.assert(
    fc.property(message, damage, fc.integer({ min: 1, max: 30 }), (whole, edit, piece) => {
      const signs = [...whole];
      if (edit) signs.splice(edit[0] % signs.length, edit[1], edit[2]);
      const text = signs.join("");
      expect(outcomeOf(() => parse(text, piece))).toEqual(outcomeOf(() => JSON.parse(text)));
    }),
    { seed: 4, numRuns: 3000 },
  );
});

test("every number is the double that JSON.parse makes of it", () => {
  const written = fc.stringMatching(/^[-+]?[0-9]{0,18}\.?[0-9]{0,18}([eE][-+]?[0-9]{0,3})?$/);
  const short = fc.stringMatching(/^-?[0-9]{1,8}\.[0-9]{1,8}$/);
  const long = fc.stringMatching(/^[1-9][0-9]{0,9}\.[0-9]{7,12}$|^0\.0{0,4}[0-9]{15,19}$/, { size: "max" });
  // Halfway between two doubles, or next to that.
  const tied = fc
    .tuple(fc.bigInt(2n ** 51n, 2n ** 53n), fc.constantFrom(".5", ".25", ".499", ".501"))
    .map((parts) => parts.join(""));
  fc.assert(
    fc.property(fc.oneof(written, short, long, tied, fc.double().map(String)), (number) => {
      for (const text of [number, `{"t":${number}}`])
        expect(outcomeOf(() => parse(text))).toEqual(outcomeOf(() => JSON.parse(text)));
    }),
    { seed: 5, numRuns: 3000 },
  );
});

test.each([
  '{"variables":{"x":{"cost":2,"min":null,"max":1e20}},"constraints":{"c":{"min":-1e30,"max":3}}}',
  '{"add":{"variables":{"y":{},"z":{"min":1,"integer":true}},"constraints":{"d":{"terms":{"y":1}},"e":{"equal":2}}}}',
  '{"constraints":{"c":{"penalty":2,"min":1}}}',
  '{"constraints":{"c":{"penalty":0}}}',
  '{"variables":{"x":{"min":1,"cost":1e999}}}',
])("%s does the same to a model whichever parser reads it", (text) => {
  const [ours, theirs] = [parse, JSON.parse].map((read) => {
    const model = new Model({ sense: "min", variables: { x: { max: 1 } }, constraints: { c: { min: 0 } } });
    return [outcomeOf(() => model.apply(read(text))), model.toMessage()];
  });
  expect(ours).toEqual(theirs);
});

test.each(Object.keys(KINDS))("a model follows parsed %s messages exactly as it follows objects", (kind) => {
  const [first, ...updates] = generate(kind, { updates: 3 });
  const [plain, parsed] = [new Model(first), new Model(parse(JSON.stringify(first)))];
  for (const update of updates) {
    plain.apply(update);
    parsed.apply(parse(JSON.stringify(update)));
  }
  expect(JSON.stringify(parsed.toMessage())).toBe(JSON.stringify(plain.toMessage()));
  const viaText = JSON.parse(JSON.stringify(parse(JSON.stringify(first))));
  expect(new Model(viaText).toMessage()).toEqual(new Model(first).toMessage());
  const again = parse(JSON.stringify(first));
  expect(again.variables).toBeInstanceOf(Entries);
  expect([parsed.resembles(again), parsed.resembles(parse('{"variables":{"other":{}}}'))]).toEqual([true, false]);
  parsed.replace(again);
  expect(parsed.toMessage()).toEqual(new Model(first).toMessage());
});

test("a repeated name is noticed although another message was read in between", () => {
  const text = '{"variables":{"a":{"min":1},"b":{},"a":{"max":2}}}';
  const paused = start(text, 1);
  paused.next();
  parse('{"variables":{"a":{}}}');
  expect(membersOf(toEnd(paused))).toEqual(membersOf(JSON.parse(text)));
});

test("names stay right while their table grows and is replaced", () => {
  for (let round = 0; round < 4; round++) {
    const names = Array.from({ length: 40_000 }, (_, k) => `a rather long name ${20_000 * round + k}`);
    const { variables } = parse(`{"variables":{${names.map((name) => `"${name}":{}`)}}}`);
    expect(variables.names.join()).toBe(names.join());
  }
});

test("nesting is limited, and a fault is placed", () => {
  expect(() => parse(`{"a":{"b":${"[".repeat(11)}`)).toThrow("nested too deeply");
  expect(parse(`{"a":{"b":${"[".repeat(10)}${"]".repeat(10)}}}`)).toHaveProperty("a.b");
  expect(() => parse('{"a":{"b":1,"c":2,"d":3 4}}')).toThrow("near byte 24");
  expect(() => parse('{"variables":{"x":{"min":3 4}}}')).toThrow("expected a comma or } near byte 27");
});
