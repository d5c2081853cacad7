import { strToU8, zipSync } from "fflate";

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/** A cell is text, a number, `{ days }` for a date or a time, or `{ xml }` for the rest of its element. */
function cellXml(value, address) {
  if (value === null) return "";
  if (typeof value === "string") return `<c r="${address}" t="inlineStr"><is><t>${value}</t></is></c>`;
  if (value.xml) return `<c r="${address}"${value.xml}</c>`;
  return `<c r="${address}"${value.days === undefined ? "" : ' s="1"'}><v>${value.days ?? value}</v></c>`;
}

/** The bytes of a small `.xlsx` file, from rows of cells by the name of their sheet. `edit` may rewrite a part. */
export function workbook(sheets, edit = (_name, xml) => xml) {
  const names = Object.keys(sheets);
  const each = (make) => names.map((name, k) => make(name, k + 1)).join("");
  const rowXml = (cells, k) =>
    `<row r="${k + 1}">${cells.map((cell, j) => cellXml(cell, "ABCDEFG"[j] + (k + 1))).join("")}</row>`;
  const parts = {
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATIONS}"><sheets>${each((name, k) => `<sheet name="${name}" sheetId="${k}" r:id="s${k}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((_, k) => `<Relationship Id="s${k}" Type="${RELATIONS}/worksheet" Target="worksheets/sheet${k}.xml"/>`)}<Relationship Id="y" Type="${RELATIONS}/styles" Target="styles.xml"/></Relationships>`,
    "xl/styles.xml": `<styleSheet ${MAIN}><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>`,
  };
  names.forEach((name, k) => {
    parts[`xl/worksheets/sheet${k + 1}.xml`] =
      `<worksheet ${MAIN}><sheetData>${sheets[name].map(rowXml).join("")}</sheetData></worksheet>`;
  });
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(edit(name, xml))]))),
  );
}
