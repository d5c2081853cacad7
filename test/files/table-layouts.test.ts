import { describe, expect, test } from "vitest";
import { scratch } from "../cli/run.js";
import { read } from "./read.js";
import { workbook } from "./workbook.js";

const file = scratch();
const MODEL = JSON.stringify({ sense: "max", variables: { x: {} }, constraints: { cap: { max: 9 } } });
const readTable = (contents, options) => read(MODEL, { updates: file("table", contents), ...options });

const [SEVEN, QUARTER_PAST] = ["2031-05-06T07:00Z", "2031-05-06T07:15Z"].map(Date.parse);
const UPDATES = [
  { type: "update", t: SEVEN, variables: { x: { cost: 1.5 } }, constraints: { cap: { max: 18 } } },
  { type: "update", t: QUARTER_PAST, variables: { x: { cost: 2 } } },
];
/** With `@` for the first time and `&` for the second. */
const timed = (text) => text.replaceAll("@", "2031-05-06 07:00").replaceAll("&", "2031-05-06 07:15");

test.each([
  ["the long layout", "time,name,value\n@,x.cost,1.5\n@,cap.max,18\n&,x.cost,2"],
  ["a melted frame", "t,variable,value\n@,x.cost,1.5\n&,x.cost,2\n@,cap.rhs,18\n&,cap.rhs,"],
  ["long columns in another order", "Value;Name;Timestamp\n1,5;x.cost;@\n18;cap.max;\n2;x.cost;&"],
  ["a column of attributes", "time,name,field,value\n@,x,cost,1.5\n@,cap,max,18\n&,x,cost,2"],
  ["attributes as headings", "time,name,cost,max\n@,x,1.5,\n@,cap,,18\n&,x,2,"],
  ["a long header of other words", "Plant 3,week 19\nt,what,how much\n@,x.cost,1.5\n@,cap.max,18\n&,x.cost,2"],
  ["a date and a time", "date,time,x.cost,cap.max\n2031-05-06,07:00,1.5,18\n2031-05-06,07:15,2,"],
  ["a date in a day's first row only", "Time;Date;x.cost;cap.max\n7:00;06.05.2031;1,5;18\n7:15;;2;"],
  ["a date beside a timestamp", "date,timestamp,x.cost,cap.max\n2031-05-06,@,1.5,18\n2031-05-06,&,2,"],
  ["a time index", ",x.cost,cap.max\n2031-05-06 09:00:00+02:00,1.5,18\n2031-05-06 09:15:00+02:00,2,"],
  ["a time index that was reset", "index,x.cost,cap.max\n@,1.5,18\n&,2,"],
  ["a time index that was read back", "Unnamed: 0,x.cost,cap.max\n@,1.5,18\n&,2,"],
  ["a long frame with a time index", ",name,value\n@,x.cost,1.5\n@,cap.max,18\n&,x.cost,2"],
  ["a stacked frame", ",,0\n@,x.cost,1.5\n@,cap.max,18\n&,x.cost,2"],
  ["a stacked frame that was reset", "time,level_1,0\n@,x.cost,1.5\n@,cap.max,18\n&,x.cost,2"],
  ["a table of periods", "time,x.cost,cap.max\n@-07:15,1.5,18\n&-07:30,2,"],
  ["a date beside a period", "Date;Time;x.cost;cap.max\n6.5.2031;07:00 - 07:15;1,5;18\n6.5.2031;07:15 - 07:30;2;"],
  ["a time with a western offset", "time,x.cost,cap.max\n2031-05-06 02:00-05:00,1.5,18\n2031-05-06 02:15-05:00,2,"],
  ["notes headed name and value", "Name,Value\nSite,North\nLines,3\n\ntime (UTC),x.cost,cap.max\n@,1.5,18\n&,2,"],
])("%s is read", async (_, text) => {
  expect(await readTable(timed(text))).toMatchObject({ updates: UPDATES, warnings: [] });
});

test.each([
  ["Unnamed: 0,time,x.cost,cap.max\n0,@,1.5,18\n1,&,2,", ['"Unnamed: 0" is left out as an index']],
  [",index,time,x.cost,cap.max\n0,4,@,1.5,18\n1,5,&,2,", ["the first column", '"index" is left out']],
  [
    "Datum;Uhrzeit;x.cost;cap.max\n6.5.2031;07:00;1,5;18\n6.5.2031;07:15;2;",
    ['"Datum" is read as', '"Uhrzeit" is read as'],
  ],
  [
    `Zeit;Größe;Wert\n${SEVEN};x.cost;1,5\n${SEVEN};cap.max;18\n${QUARTER_PAST};x.cost;2`,
    ['"Zeit" is read as the time'],
  ],
  ["date,time,x.cost,cap.max\n47974,07:00,1.5,18\n47974,07:15,2,", ["is read as a spreadsheet's day numbers"]],
  ["time,x.cost,cap.max\n47974.2916666667,1.5,18\n47974.3020833333,2,", ["is read as a spreadsheet's day numbers"]],
  ["time,name,value,unit\n@,x.cost,1.5,EUR\n@,cap.max,18,t\n&,x.cost,2,EUR", ['"unit" is left out']],
])("%j is read with a warning", async (text, expected) => {
  const { updates, warnings } = await readTable(timed(text));
  expect([updates, warnings]).toEqual([UPDATES, expected.map((warning) => expect.stringContaining(warning))]);
});

test.each([
  ["time,name,value\n5,x.cost,1\n5,x.cost,2", [5, 5]],
  ["name,value\nx.cost,1\nx.cost,2", [undefined, undefined]],
  ["time,name,value\n23:59,x.cost,1\n00:00,x.cost,2", [86_340_000, 0]],
  ["time,x.cost\n47974,1\n47974.25,2", ["2031-05-06T00:00Z", "2031-05-06T06:00Z"].map(Date.parse)],
  ["time;x.cost\n47974;1\n47974,125;2", ["2031-05-06T00:00Z", "2031-05-06T03:00Z"].map(Date.parse)],
  ["time,x.cost\n60000,1\n61000.5,2", [60_000, 61_000.5]],
  ["time,x.cost\n08:00-09:00,1\n09:00-10:00,2", [8 * 3_600_000, 9 * 3_600_000]],
  [",x.cost\n0 days 00:00:01,1\n1 days 00:00:00,2", [1000, 86_400_000]],
])("no row of %j is lost or moved", async (text, times) => {
  const { updates } = await readTable(text);
  expect(updates.map(({ t, variables }) => [t, variables.x.cost])).toEqual(times.map((t, k) => [t, k + 1]));
});

test.each([
  ["timestamp", "1935817200", "seconds since 1970"],
  ["timestamp", "1935817200000000000", "nanoseconds"],
  ["time", "47974", "a spreadsheet's day number"],
  ["date", "20310506", "dates without hyphens"],
  ["time", "0.0104166667", "seconds or days"],
  ["time", "08:00-09:00", "offset from UTC"],
])("a %s of %s may be in another unit, and earns a warning", async (heading, time, warning) => {
  expect((await readTable(`${heading},x.cost\n${time},1`)).warnings).toEqual([expect.stringContaining(warning)]);
});

test("a column that says that it holds milliseconds is believed", async () => {
  for (const heading of ["t", "time (ms)"])
    expect((await readTable(`${heading},x.cost\n0.5,1\n1935817200,2`)).warnings).toEqual([]);
});

test("a penalty is a column like any other, and inf makes the constraint hard again", async () => {
  const { updates } = await readTable("cap.penalty\n40\ninf");
  expect(updates.map((update) => update.constraints)).toEqual([{ cap: { penalty: 40 } }, { cap: { penalty: null } }]);
});

test("a header with nothing under it earns a warning", async () => {
  expect((await readTable("t,x.cost\n")).warnings).toEqual([expect.stringContaining(":1: there is no row")]);
});

test.each([
  ["1000,cap.max,18", ':1: "cap.max" stands beside a number, so the header is missing'],
  ["name,07:00,07:15\ncap.max,18,20", ":2: "],
  ["time,name,value,name,value\n1,x.cost,2,cap.max,18", ":2: this row has several names"],
  ["name,early,late\ncap.max,18,20", ":1: where the names stand in a column"],
  ["time,name,value\n1,cpa.max,18\n2,cap.max,19", ':2: "cpa.max": there is no variable or constraint'],
  ["when,what,much\n1,cap_max,18\n2,cap.max,19", /:2: "cap_max": .*did you mean "cap.max"/],
  ["time,name,value\n1,cap,18", /:2: "cap": .*add one to "cap"/],
  ["time,name,value\n1,cap.max,18\n2,,19", ':3: "19" has no name'],
  ["time,name,value,price\n1,cap.max,18,3", ':1: column "price"'],
  ["tme,x_cst\n1,2\nt,x.cost\n3,4", ":2: this row has numbers, but stands above the header, which is on line 3"],
  ["date,time,x.cost\n2031-05-06,700,1", ':2: columns "date" and "time" are not a date and a time of day'],
  ["date,timestamp,x.cost\n2031-05-06,2031-05-07 08:00,1", ":2: columns"],
  ["time,x.cost,Unnamed: 2\n1,2,3", ':1: column "Unnamed: 2"'],
  ["time,price\n1,2", ':1: column "price"'],
  ["cap.penalty\n0", /:2: .*a penalty is above 0/],
])("%j is refused with its line and cause", async (text, message) => {
  await expect(readTable(text)).rejects.toThrow(message);
});

describe("a workbook", () => {
  const DAY = 47974;
  const wide = (cell = 18) => [
    ["Readings"],
    [],
    ["time", "x.cost", "cap.max"],
    [{ days: DAY + 7 / 24 }, 1.5, cell],
    [{ days: DAY + 7.25 / 24 }, "2"],
  ];

  test.each([
    ["with dates", { Data: wide() }],
    ["behind a sheet of notes", { Notes: [["By", "the early shift"]], Empty: [], Data: wide() }],
    ["with a formula", { Data: wide({ xml: "><f>2*9</f><v>18</v>" }) }],
    [
      "in the long layout, with dates and times apart",
      {
        Data: [
          ["date", "time", "name", "value"],
          [{ days: DAY }, { days: 7 / 24 }, "x.cost", 1.5],
          [{ days: DAY }, { days: 7 / 24 }, "cap.max", 18],
          [{ days: DAY }, { days: 7.25 / 24 }, "x.cost", 2],
        ],
      },
    ],
  ])("%s is read", async (_, sheets) => {
    expect(await readTable(workbook(sheets))).toMatchObject({ updates: UPDATES, warnings: [] });
  });

  test("its numbers are never in doubt", async () => {
    const { updates } = await readTable(workbook({ Data: [["x.cost"], [1.234], ["2,5"]] }));
    expect(updates.map((update) => update.variables.x.cost)).toEqual([1.234, 2.5]);
  });

  test("of two tables the first is read with a warning, unless one is chosen", async () => {
    const bytes = workbook({ May: wide(), June: wide(30) });
    expect((await readTable(bytes)).warnings).toEqual([expect.stringContaining('not "June"')]);
    expect((await readTable(bytes, { sheet: "June" })).updates[0].constraints.cap.max).toBe(30);
    await expect(readTable(bytes, { sheet: "july" })).rejects.toThrow('there is no sheet "july"');
  });

  test.each([
    [
      workbook({ Data: wide({ xml: ' t="e"><f>NA()</f><v>#N/A</v>' }) }),
      ':4: column "cap.max": expected a number, got "#N/A"',
    ],
    [workbook({ Data: wide({ xml: "><f>2*9</f><v/>" }) }), "a formula with no saved result"],
    [workbook({ Data: wide({ days: DAY }) }), ':4: column "cap.max": expected a number'],
    [workbook({ A: [], B: [["time", "price"]] }), '[B]:1: column "price"'],
    [workbook({ Data: wide() }).subarray(0, 300), "not a readable .xlsx workbook"],
  ])("a cell or a file that cannot be read is refused (%#)", async (bytes, message) => {
    await expect(readTable(bytes)).rejects.toThrow(message);
  });
});
