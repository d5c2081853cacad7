import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { scratch } from "../cli/run.js";
import { read } from "./read.js";

const file = scratch();
const MODEL = JSON.stringify({
  type: "model",
  sense: "max",
  variables: { x: {}, both: {}, "a.b, c": {}, Käse: {}, сыр: {}, 水: {} },
  constraints: { most: { max: 9 }, least: { min: 1 }, equal: { min: 2, max: 2 }, range: { min: 0, max: 5 }, both: {} },
});

const readTable = (contents, options) => read(MODEL, { updates: file("readings.csv", contents), ...options });
const updatesOf = async (contents, options) =>
  (await readTable(contents, options)).updates.map(({ type, ...rest }) => rest);

const CLEAN = "t,x.cost,most.max\n0,1.5,1200\n250.5,,-0.25\n";
const CLEAN_UPDATES = [
  { t: 0, variables: { x: { cost: 1.5 } }, constraints: { most: { max: 1200 } } },
  { t: 250.5, constraints: { most: { max: -0.25 } } },
];

test.each([
  ["nothing odd", CLEAN],
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["UTF-16 with tabs", iconv.encode(CLEAN.replaceAll(",", "\t"), "utf-16le", { addBOM: true })],
  ["Windows line ends", CLEAN.replaceAll("\n", "\r\n")],
  ["old Mac line ends", CLEAN.replaceAll("\n", "\r")],
  ["semicolons and decimal commas", "t;x.cost;most.max\n0;1,5;1200\n250,5;;-0,25"],
  ["semicolons and grouped digits", "t;x.cost;most.max\n0;1,5;1.200\n250,5;;-0,25"],
  ["semicolons and decimal points", CLEAN.replaceAll(",", ";")],
  ["quoted decimal commas", 't,x.cost,most.max\n0,"1,5",1200\n"250,5",,"-0,25"'],
  ["formatted numbers", 't,x.cost,most.max\n0,$1.50,"1,200"\n250.5,,(0.25)'],
  ["typographic numbers", "t;x.cost;most.max\n0;1,50 €;1\u202f200\n2,505E+02;;−0,25"],
  ["empty rows", "\n,,\nt,x.cost,most.max\n\n0,1.5,1200\n,,\n  \n250.5,,-0.25\n,,\n"],
  ["titles", `sep=,\n"Readings, week 3",,\nAll about 5" x.cost\nTime,08:30\nDate,1 March\n\n${CLEAN}`],
  ["quotes and spaces", '"t" , "x.cost", most.max \n "0", 1.5 ,"1200"\n250.5, ,-0.25'],
  ["empty columns", CLEAN.replaceAll("\n", ",,\n")],
  ["capitals", CLEAN.toUpperCase()],
  ["full-width digits and a last minus", CLEAN.replace("1.5", "１．５").replace("-0.25", "0.25-")],
  ["a repeated header and comments", CLEAN.replace("1200\n", "1200\n# later\n\ufefft,x.cost,most.max\n")],
])("a table with %s gives the clean table's updates", async (_, contents) => {
  expect(await updatesOf(contents)).toEqual(CLEAN_UPDATES);
  expect((await readTable(contents)).warnings).toEqual([]);
});

test("rhs sets the bound that a constraint has, or both of an equality", async () => {
  expect(await updatesOf("most.rhs,least.rhs,equal.rhs,range.min,range.max\n1,2,3,-inf,4")).toEqual([
    { constraints: { most: { max: 1 }, least: { min: 2 }, equal: { min: 3, max: 3 }, range: { min: null, max: 4 } } },
  ]);
});

test("a prefix settles a clash, and a name may hold dots and commas", async () => {
  expect(await updatesOf('variables.both.max,constraints.both.max,both.cost,"a.b, c.min"\n1,2,3,4')).toEqual([
    { variables: { both: { max: 1, cost: 3 }, "a.b, c": { min: 4 } }, constraints: { both: { max: 2 } } },
  ]);
});

test.each([
  ["Käse", "windows-1252"],
  ["сыр", "windows-1251"],
  ["水", "shift_jis"],
  ["Käse", "macintosh"],
])("the model's name %s tells the code page %s", async (name, page) => {
  const { updates, warnings } = await readTable(iconv.encode(`${name}.cost\n1,5\n`, page));
  expect([updates[0].variables, warnings]).toEqual([{ [name]: { cost: 1.5 } }, []]);
});

test.each([
  ["2024-03-01T08:30:00Z", "2024-03-01T08:30Z"],
  ["2024-03-01 08:30:00.250", "2024-03-01T08:30:00.250Z"],
  ["2024-03-01T09:30:00+01:00", "2024-03-01T08:30Z"],
  ["2024-03-01 03:30 -0500", "2024-03-01T08:30Z"],
  ["2024/3/1", "2024-03-01T00:00Z"],
  ["01.03.2024 8:30", "2024-03-01T08:30Z"],
  ["29/02/2024 24:00", "2024-03-01T00:00Z"],
  ["3/13/24 12:05 AM", "2024-03-13T00:05Z"],
  ["Mar 1, 2024 8:30:00 PM", "2024-03-01T20:30Z"],
  ["01-Mar-24 08:30", "2024-03-01T08:30Z"],
  ["08:30:15", "1970-01-01T08:30:15Z"],
])("the time %s is %s", async (cell, iso) => {
  expect(await updatesOf(`t,x.cost\n"${cell}",`)).toEqual([{ t: Date.parse(iso) }]);
});

test("a later row or an option settles what is in doubt", async () => {
  const first = async (contents, options) => (await updatesOf(contents, options))[0].t;
  expect(await first("t\n01/02/2024\n13/02/2024")).toBe(Date.parse("2024-02-01"));
  expect(await first("t\n01/02/2024", { dateOrder: "mdy" })).toBe(Date.parse("2024-01-02"));
  expect(await first("t;x.cost\n1.234;0.5")).toBe(1.234);
  expect(await first("t;x.cost\n1,234;5")).toBe(1.234);
  expect(await first("t;x.cost\n1.234;5", { decimal: "comma" })).toBe(1234);
});

test.each([
  ["t,Remarks,x.cost\n5,pump off,1\n6,,2", 'the column "Remarks" is left out'],
  ["t,x.cost\n45365.354,1\n45365.355,2", "looks like a spreadsheet's day number"],
])("the table %j is read with a warning", async (contents, warning) => {
  const { updates, warnings } = await readTable(contents);
  expect([updates.map((update) => update.variables.x.cost), warnings]).toEqual([
    [1, 2],
    [expect.stringContaining(warning)],
  ]);
});

test("an index column and a short row are read with a warning", async () => {
  const { updates, warnings } = await readTable(",t,x.cost\n0,5,1\n1,6\n");
  expect(updates.map((update) => update.t)).toEqual([5, 6]);
  expect(warnings).toEqual([
    expect.stringMatching(/:2: the first column/),
    expect.stringMatching(/:3: the row has fewer/),
  ]);
});

test.each([
  [
    "Title\n\nt,leest.min\n1,2",
    ':3: column "leest.min": there is no variable or constraint "leest"; did you mean "least"?',
  ],
  ["leest.min\n1", /:1: .*did you mean "least"/],
  ["t,x.cots\n1,2", /:1: .*did you mean "x.cost"/],
  ["t,most_max\n1,2", /:1: .*did you mean "most.max"/],
  ["time,x\n1,2", ':1: column "x"'],
  ["t,note\n1,2", ':1: column "note": columns are t, NAME.cost'],
  ["both.max\n1", 'write "variables.both.max" or "constraints.both.max"'],
  ["range.rhs\n1", '"range" has two bounds; write "range.min" or "range.max"'],
  ["t,most.cost\n1,2", '"most" is a constraint'],
  ["most.rhs,most.max\n1,2", 'columns "most.rhs" and "most.max" set the same number'],
  ["t,x.cost\n1,2\n\n2,high", ':4: column "x.cost": expected a number, got "high"'],
  ["t,x.cost\n1,5%", /:2: .*per cent/],
  ["t,x.cost\n1,1e999", ":2: column"],
  ["t,x.min\n1,inf", /:2: .*only a min can be -inf/],
  ["t,x.cost\n1,2,5", ':2: cell 3, "5", has no heading; a number with a comma'],
  ["t;x.cost\n1;1.234", ':2: column "x.cost": "1.234" could be 1.234 or 1234; give --decimal'],
  ['t,x.cost\n1,"1,234"', /:2: .*could be 1234 or 1.234/],
  ["t\n01/02/2024", /:2: .*give --date-order/],
  ["t\n2023-02-29 10:00", /:2: .*no such date/],
  ["t\nnoon", /:2: .*expected milliseconds or a date/],
  ['t,x.cost\n1,"2\n3,4', ':2: a closing " is missing'],
  ["1,2\n3,4", ":1: there is no header"],
  ["", ":1: there is no header"],
])("the table %j is refused with its line and cause", async (contents, message) => {
  await expect(readTable(contents)).rejects.toThrow(message);
});
