import { asText } from "../../files/tables/formulas.js";
import { find } from "./dom.js";

/** Rows of cells, the header first. */
export type Table = (string | number | null | undefined)[][];

/** Makes a card's download button save the table as `NAME.csv`. */
export function offerDownload(card: HTMLElement, name: string, table: () => Table): void {
  find(card, ".download").addEventListener("click", () => {
    // Without a byte-order mark, Excel reads UTF-8 as the local code page.
    const href = URL.createObjectURL(new Blob(["\ufeff", toCsv(table())], { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: `${name}.csv` }).click();
    URL.revokeObjectURL(href);
  });
}

export function toCsv(table: Table): string {
  return table.map((row) => `${row.map(cellOf).join(",")}\r\n`).join("");
}

function cellOf(value: string | number | null | undefined): string {
  if (typeof value !== "string") return String(value ?? "");
  const text = asText(value);
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
