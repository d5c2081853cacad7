/** Tables laid out as markets, meters and home automation export them. The numbers are made up. */
import iconv from "iconv-lite";
import { afterAll, describe, expect, test, vi } from "vitest";
import { scratch } from "../cli/run.js";
import { read } from "./read.js";
import { workbook } from "./workbook.js";

// No time may depend on the machine's own zone.
vi.stubEnv("TZ", "America/Denver");
afterAll(() => vi.unstubAllEnvs());

const file = scratch();
const MODEL = JSON.stringify({ sense: "min", variables: { buy: {}, sell: {} }, constraints: { load: { min: 1 } } });
const BERLIN = { timeZone: "Europe/Berlin" };
const HOUR = 3_600_000;

/** Each update as its time, the cost of `buy` and the bound of `load`, without the last ones that it leaves alone. */
async function played(contents, options) {
  const { updates, warnings } = await read(MODEL, { updates: file("download", contents), ...options });
  const rows = updates.map(({ t, variables, constraints }) => {
    const row = [t > 1e12 ? new Date(t).toISOString().slice(5, 16) : t, variables?.buy?.cost, constraints?.load.min];
    return row.slice(0, Math.max(1, row.findLastIndex((cell) => cell !== undefined) + 1));
  });
  return { rows, warnings, updates };
}

const saying = (...texts) => texts.map((text) => expect.stringContaining(text));
const quoted = (...rows) => rows.map((row) => `"${row.join('","')}"`).join("\r\n");

/** In 2031, clocks in Berlin go back on 26 October at 01:00 UTC. */
const AUTUMN = [
  ["10-25T23:00", 1],
  ["10-26T00:00", 2],
  ["10-26T01:00", 3],
  ["10-26T02:00", 4],
];

describe("the four hours around the autumn's change are read from", () => {
  const smard = `Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Polen [€/MWh]
26.10.2031 01:00;26.10.2031 02:00;1.000,00;-
26.10.2031 02:00;26.10.2031 02:00;2.000,00;7,5
26.10.2031 02:00;26.10.2031 03:00;3.000,00;-
26.10.2031 03:00;26.10.2031 04:00;4.000,00;-`;
  const smardColumns = ["Datum von=t", "Deutschland/Luxemburg [€/MWh] Originalauflösungen=buy.cost*0.001"];
  const day = (hour) => ({ days: 48147 + hour / 24 });

  test.each([
    [
      "ENTSO-E's older prices",
      quoted(
        ["MTU (CET/CEST)", "Day-ahead Price [EUR/MWh]", "Currency", "BZN|DE-LU"],
        ["26.10.2031 01:00 - 26.10.2031 02:00", "1.00", "EUR"],
        ["26.10.2031 02:00 - 26.10.2031 03:00", "2.00", "EUR"],
        ["26.10.2031 02:00 - 26.10.2031 03:00", "3.00", "EUR"],
        ["26.10.2031 03:00 - 26.10.2031 04:00", "4.00", "EUR"],
      ),
      ["MTU (CET/CEST)=t", "Day-ahead Price [EUR/MWh]=buy.cost"],
    ],
    [
      "ENTSO-E's newer prices",
      quoted(
        ["MTU (CET/CEST)", "Area", "Day-ahead Price (EUR/MWh)", "Intraday Period (CET/CEST)"],
        ["26/10/2031 01:00:00 - 26/10/2031 02:00:00 (CEST)", "BZN|DE-LU", "1", ""],
        ["26/10/2031 02:00:00 (CEST) - 26/10/2031 02:00:00 (CET)", "BZN|DE-LU", "2", ""],
        ["26/10/2031 02:00:00 (CET) - 26/10/2031 03:00:00", "BZN|DE-LU", "3", ""],
        ["26/10/2031 03:00:00 - 26/10/2031 04:00:00", "BZN|DE-LU", "4", ""],
      ),
      ["MTU (CET/CEST)=t", "day-ahead price (eur/mwh)=buy.cost"],
    ],
    ["SMARD", `\ufeff${smard}`, smardColumns],
    ["SMARD, saved again by Excel", iconv.encode(smard, "windows-1252"), smardColumns],
    ["SMARD, saved again in UTF-16", iconv.encode(smard.replaceAll(";", "\t"), "utf-16"), smardColumns],
    [
      "Nord Pool's hours, under titles",
      `Elspot Prices in EUR/MWh;;;\nData was last updated 27-10-2031;;;\n;Hours;SYS;SE3\n${[1, 2, 2, 3]
        .map((hour, k) => `26-10-2031;0${hour}\u00a0-\u00a00${hour + 1};9,50;${k + 1},00`)
        .join("\n")}`,
      ["=t", "Hours=t", "SE3=buy.cost"],
    ],
    [
      "a meter, newest first and in watt-hours",
      `Meter,4711\n\nMPRN,Read Value,Read Date\n${[3, 2, 2, 1]
        .map((hour, k) => `100,${4 - k}000,26-10-2031 0${hour}:00`)
        .join("\n")}`,
      ["Read Date=t", "Read Value=buy.cost/1000"],
      "the newest row comes first",
    ],
    [
      "a date and a start, over a row of units and above a total",
      "Datum;Von;Bis;Menge\n;;;kWh\n26.10.2031;01:00;02:00;1\n;02:00;02:00;2\n;02:00;03:00;3\n;03:00;04:00;4\nSumme;;;10",
      ["Datum=t", "Von=t", "Menge=buy.cost"],
      '"Summe" in place of its time',
    ],
    [
      "a market's zones, with several columns of numbers",
      `Stamp,Zone,Id,Price,Loss\n${[1, 2, 2, 3]
        .map((hour, k) => `10/26/2031 0${hour}:00,WEST,61,9,0.1\n10/26/2031 0${hour}:00,N.Y.C.,62,${k + 1},0.2`)
        .join("\n")}`,
      ["Stamp=t", "N.Y.C.=buy.cost", "Price=value"],
    ],
    [
      "a date and a count of hours",
      "Day,Hour,P\n2031-10-26,1,1\n2031-10-26,2,2\n2031-10-26,2,3\n2031-10-26,3,4",
      ["Day=t", "Hour=t*3600000", "P=buy.cost"],
    ],
    [
      "seconds since 1970",
      `price,at\n${[0, 1, 2, 3].map((k) => `${k + 1},${Date.parse("2031-10-25T23:00Z") / 1000 + 3600 * k}`).join("\n")}`,
      ["at=t*1000", "price=buy.cost"],
    ],
    [
      "a workbook, whose dates are local",
      workbook({
        About: [["Price", "in euros"]],
        Data: [["Start", "Price\n[EUR]", "Load"], ...[1, 2, 2, 3].map((hour, k) => [day(hour), k + 1, 7])],
      }),
      ["Start=t", "Price [EUR]=buy.cost"],
    ],
  ])("%s", async (_, contents, columns, ...warnings) => {
    expect(await played(contents, { ...BERLIN, columns })).toMatchObject({
      rows: AUTUMN,
      warnings: saying(...warnings),
    });
  });
});

test("Home Assistant's history is read by its entities, however late the first one comes", async () => {
  const text = `entity_id,state,last_changed
${"switch.pump,on,2031-05-06T06:00:00.000Z\n".repeat(150)}sensor.price,unavailable,2031-05-06T06:30:00.000Z
sensor.price,0.31,2031-05-06T07:00:00.000Z
sensor.price,0.29,2031-05-06T08:00:00.000Z
sensor.power,1200,2031-05-06T07:00:00.000Z
sensor.power,unknown,2031-05-06T08:00:00.000Z`;
  const columns = ["sensor.price=buy.cost", "sensor.power=load.rhs*0.001", "sensor.sun=sell.max", "last_changed=t"];
  expect(await played(text, { columns })).toMatchObject({
    rows: [["05-06T06:30"], ["05-06T07:00", 0.31, 1.2], ["05-06T08:00", 0.29]],
    warnings: saying('2 cells mark a gap with "unavailable" or "unknown"', 'no row has the name "sensor.sun"'),
  });
  await expect(played(text)).rejects.toThrow("--column");
});

test("a first value that is spoilt is refused, not skipped as a row of units", async () => {
  const options = { columns: ["P=buy.cost"] };
  await expect(played("P\nabout 4\n5", options)).rejects.toThrow(':2: column "P"');
  await expect(played("time,name,value\n08:00,P,#REF!\n09:00,P,5", options)).rejects.toThrow(':2: column "value"');
});

test("one column may set several numbers, and the others are left out", async () => {
  const columns = ["P=buy.cost*0.001", "P=sell.cost*-1e-3"];
  expect(await played("t,P,load.rhs,other\n5,41.3,2,3", { columns })).toMatchObject({
    updates: [{ t: 5, variables: { buy: { cost: 0.0413 }, sell: { cost: -0.0413 } } }],
    rows: [[5, 0.0413]],
    warnings: saying('"load.rhs" is left out'),
  });
});

test.each([
  [{ columns: ["Prize=buy.cost"] }, ':1: there is no column "Prize"; did you mean "Price"?'],
  [{ columns: ["Price=buy.cost", "When=t"] }, 'no column "When"; the headings are "Start", "Price", "Tax", "Tax"'],
  [{ columns: ["Tax=buy.cost"] }, "set the same number"],
  [{ columns: ["Price=bye.cost"] }, /--column "Price=bye.cost": there is no variable "bye"/],
  [{ columns: ["Price"] }, "expected HEADING=NAME.cost"],
  [{ columns: ["Start=t"] }, "none says what a column sets"],
  [{ timeZone: "Europe/Berln" }, 'did you mean "Europe/Berlin"'],
  [{}, 'say what it sets with --column "HEADING=NAME.cost"'],
])("%j is refused with its cause", async (options, message) => {
  await expect(played("Start,Price,Tax,Tax\n2031-05-06,3,1,1", options)).rejects.toThrow(message);
});

test.each([
  ["06.05.2031 09:00 - 06.05.2031 10:00", BERLIN],
  ["06.05.2031 09:00-06.05.2031 10:00", BERLIN],
  ["2031-05-06T07:00Z/2031-05-06T08:00Z", BERLIN],
  ["06.05.2031 09:00 - 10:00 CEST"],
  ["2031-05-06 09:00 CEST"],
  ["2031-05-06 08:00:00 BST", BERLIN],
  ["2031-05-06 09:00 GMT+2"],
  ["2031-05-06T09:00+02:00[Europe/Berlin]"],
  ["May 6, 2031 3:00 a.m. EDT"],
  ["2031-05-06 15:00 CST", { timeZone: "Asia/Shanghai" }],
  ["6. 5. 2031 9.00", BERLIN],
  ["06.05.2031 08:00 Uhr", { timeZone: "+01:00" }],
  ["20310506:0700"],
  ["2031-05-06 12:30", { timeZone: "Asia/Kolkata" }],
])("%s is 07:00 UTC", async (cell, options) => {
  expect(await played(`time;buy.cost\n${cell};1`, options)).toMatchObject({ rows: [["05-06T07:00", 1]], warnings: [] });
});

test("a zone that is in doubt is not guessed", async () => {
  await expect(played("time,buy.cost\n2031-05-06 15:00 CST,1")).rejects.toThrow(/:2: .*several time zones/);
  const { warnings } = await played("MTU (CET/CEST),P\n2031-05-06 15:00,1", { columns: ["P=buy.cost"] });
  expect(warnings).toEqual(saying("is read as the time", "the heading says CET/CEST, but times are read in UTC"));
});

test("the hour that spring skips is no update while it is empty", async () => {
  const spring = (cell) => `time,buy.cost\n2031-03-30 01:00,1\n2031-03-30 02:00,${cell}\n2031-03-30 03:00,2`;
  expect(await played(spring(""), BERLIN)).toMatchObject({
    rows: [
      ["03-30T00:00", 1],
      ["03-30T01:00", 2],
    ],
    warnings: [],
  });
  expect((await played(spring(7), BERLIN)).warnings).toEqual(saying(":3: clocks in Europe/Berlin skip this time"));
});

describe("the half hours that come twice stay apart and in order in the long layout", () => {
  const clocks = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"];
  const rowsOf = (name, unit) => clocks.map((clock, k) => `2031-10-26 ${clock},${name},${unit * (k + 1)}`);
  const [costs, loads] = [rowsOf("buy.cost", 1), rowsOf("load.rhs", 10)];
  const interleaved = costs.flatMap((row, k) => [row, loads[k]]);

  test.each([
    ["melted", [...costs, ...loads]],
    ["interleaved", interleaved],
    ["newest first", interleaved.toReversed()],
  ])("%s", async (_, lines) => {
    const text = `time,name,value\n${lines.join("\n")}`;
    expect((await played(text)).rows).toEqual(clocks.map((clock, k) => [`10-26T${clock}`, k + 1, 10 * (k + 1)]));
    const { updates } = await played(text, BERLIN);
    expect(updates.map(({ t, variables, constraints }) => [t, variables.buy.cost, constraints.load.min])).toEqual(
      clocks.map((_, k) => [Date.parse("2031-10-25T23:30Z") + (k * HOUR) / 2, k + 1, 10 * (k + 1)]),
    );
  });
});

const costsIn = ({ rows }) => rows.map(([, cost]) => cost);

test.each([
  ["time,name,value\n23:30,buy.cost,1\n00:30,buy.cost,2\n23:30,load.rhs,5\n00:30,load.rhs,6", [1, 2]],
  ["time,name,value\n23:00,load.rhs,5\n23:30,buy.cost,1\n00:30,load.rhs,6\n00:30,buy.cost,2", [undefined, 1, 2]],
  ["time,name,value\n00:00,buy.cost,1\n23:00,buy.cost,2\n00:00,load.rhs,5\n23:00,load.rhs,6", [1, 2]],
  ["time,name,value\n23:45,buy.cost,1\n00:15,load.rhs,5", [1, undefined]],
  ["time,buy.cost\n23:00,1\n00:00,2\n01:00,3", [1, 2, 3]],
  ["time,buy.cost\n01:00,3\n00:30,2\n00:00,1\n23:30,0", [0, 1, 2, 3], "the newest row comes first"],
  ["date,buy.cost\n2031-05-08,3\n2031-05-07,2\n2031-05-06,1", [1, 2, 3], "the newest row comes first"],
  [
    "time,buy.cost\n2031-05-07 00:00,3\n2031-05-07 12:00,4\n2031-05-06 00:00,1\n2031-05-06 12:00,2",
    [1, 2, 3, 4],
    ":4: the time goes back here, so the rows are sorted",
  ],
  ["t,buy.cost\n0,1\n10,2\n0,3\n10,4", [1, 2, 3, 4], ":4: the time goes back here, but"],
  ["time,buy.cost\n08:00,1\n09:00,2\n,1.5", [1, 2], ":4: a last row with no time is left out"],
  ["time,buy.cost\n08:00,1\n09:00,2\nΣύνολο,3\nSource: the meter,", [1, 2], "a last row with no time"],
  ["time,buy.cost\n08:00,1\nTotal,1\n09:00,2", [1, 2], ':3: a row with "Total"'],
  ["t,buy.cost\n0,1\n10,2\n,3", [1, 2], "a last row with no time"],
  ["day,buy.cost\nMax,1\nMon,2\nTotal,3", [1, 2], '"day" is left out', 'a row with "Total"'],
  ["t,buy.cost\n0,1\n10,2\n,7", [1, 2, 7]],
  ["time,buy.cost\n08:00,1\n,5\n09:00,2", [1, 5, 2], ":3: this row has no time, but is played"],
  ["time,name,value\n08:00,buy.cost,1\n09:00,buy.cost,2\n,Total,3", [1, 2], 'a row with "Total"'],
  ["time,name,value\n08:00,buy.cost,1\n09:00,buy.cost,2\n,buy.cost,3", [1, 2], "a last row with no time"],
  ["time,name,value\n08:00,buy.cost,1\n09:00,load.rhs,2\n,buy.cost,3", [1, 3]],
  ["t,buy.cost\n1,n/e\n2,5\n3,-\n4,N/A", [undefined, 5, undefined, undefined], ":2: 3 cells mark a gap"],
])("the rows of %j are played as %j", async (text, costs, ...warnings) => {
  const result = await played(text);
  expect([costsIn(result), result.warnings]).toEqual([costs, saying(...warnings)]);
});

test("a last row with a misspelt time is refused, not taken for a total", async () => {
  await expect(played("time,buy.cost\n08:00,1\n09:00,2\n1O:00,3")).rejects.toThrow(":4: column");
});

test("a long file is played whole, oldest or newest first", async () => {
  const lines = Array.from({ length: 2100 }, (_, k) => `${k + 1},${k}${",1".repeat(100)}`);
  const variables = Object.fromEntries(Array.from({ length: 101 }, (_, k) => [`v${k}`, {}]));
  const header = `t,${Object.keys(variables).map((name) => `${name}.cost`)}`;
  for (const rows of [lines, lines.toReversed()]) {
    const updates = file("long.csv", [header, ...rows].join("\n"));
    const played = await read(JSON.stringify({ sense: "min", variables }), { updates });
    expect(played.updates.map((update) => update.variables.v0.cost)).toEqual([...lines.keys()]);
  }
});

describe("a workbook", () => {
  const book = (cell, edit) =>
    workbook(
      {
        Data: [
          ["time", "buy.cost"],
          [cell, 41],
        ],
        Spare: [["note"]],
      },
      (_, xml) => edit?.(xml) ?? xml,
    );
  const SEVEN = { days: 47974 + 7 / 24 };
  const withFormat = (code) => (xml) =>
    xml
      .replace("<cellXfs>", `<numFmts><numFmt numFmtId="164" formatCode="${code}"/></numFmts>$&`)
      .replace('"22"', '"164"');
  const from1904 = (xml) => xml.replace("<sheets>", '<workbookPr date1904="true"/>$&');
  const emptyRows = Array.from({ length: 20_000 }, (_, k) => `<row r="${1_028_577 + k}"><c s="1"/></row>`).join("");
  const farCell = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>';

  test.each([
    ["that counts from 1904", book({ days: SEVEN.days - 1462 }, from1904)],
    ["with an ISO date", book({ xml: ' t="d"><v>2031-05-06T07:00:00</v>' })],
    ["with a format of its own", book(SEVEN, withFormat("[$-407]dd\\.mm\\.yyyy\\ hh:mm:ss.000;@"))],
    ["with no references", book(SEVEN, (xml) => xml.replace(/ r="\w+"/g, ""))],
    ["with prefixes", book(SEVEN, (xml) => xml.replace(/<(\/?)(\w)/g, "<$1x:$2"))],
    ["with empty rows to the end", book(SEVEN, (xml) => xml.replace("</sheetData>", `${emptyRows}$&`))],
    ["with a far cell on another sheet", book(SEVEN, (xml) => xml.replace(/note<.*<\/row>/, `$&${farCell}`))],
  ])("%s is read", async (_, bytes) => {
    expect(await played(bytes)).toMatchObject({ rows: [["05-06T07:00", 41]], warnings: [] });
  });

  test.each(["0.00&quot; kWh&quot;", "[Red]#,##0\\ \\M\\W\\h", "General", "0.00E+00"])(
    "does not take the format %s for a date",
    async (code) => {
      expect((await played(book({ days: 5 }, withFormat(code)))).rows).toEqual([[5, 41]]);
    },
  );

  test("refuses a text formula with no saved result, but not one whose result is empty", async () => {
    await expect(played(book({ xml: ' t="str"><f>TEXT(A9,"0")</f>' }))).rejects.toThrow("no saved result");
    expect((await played(book({ xml: ' t="str"><f>""</f><v></v>' }))).rows).toEqual([[undefined, 41]]);
  });
});
