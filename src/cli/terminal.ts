/** Control codes, and the marks that turn the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Users' text with everything that could steer a terminal spelt out, as JSON would spell it. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function warn(text: string): void {
  process.stderr.write(`lptrack: warning: ${printable(text)}\n`);
}

export function complain(text: string): void {
  process.stderr.write(`lptrack: ${printable(text)}\n`);
}
