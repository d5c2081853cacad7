/**
 * Keeps a spreadsheet from running text as a formula. An apostrophe goes before anything like one: at the start, after
 * spaces, and after a semicolon, tab or line break, where a spreadsheet that splits on those would begin a cell. Browser-safe.
 */
export function asText(cell: string): string {
  return cell.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'").replace(/^[\t\r]/, "'$&");
}
