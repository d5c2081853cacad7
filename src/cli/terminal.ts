/** Control codes, and the marks that turn the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Users' text with everything that could steer a terminal spelt out, as JSON would spell it. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export const CLEAR_LINE = "\r\x1b[K";

export function warn(text: string): void {
  complain(`warning: ${text}`);
}

/** On a terminal it takes the place of a line of progress, if one is there. */
export function complain(text: string): void {
  process.stderr.write(`${process.stderr.isTTY ? CLEAR_LINE : ""}lptrack: ${printable(text)}\n`);
}
