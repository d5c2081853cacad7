/** What each character can be in an LP file. People paste typographic and full-width signs, so those count too. */

export const Class = {
  letter: 0,
  digit: 1,
  space: 2,
  lineEnd: 3,
  comment: 4,
  plus: 5,
  minus: 6,
  comparison: 7,
  opener: 8,
  closer: 9,
  colon: 10,
  symbol: 11,
} as const;

export const TIMES = "*×·⋅∗∙＊";
export const DIVIDED = "/÷∕⁄／";
export const LESS = "<≤≦⩽＜";
export const GREATER = ">≥≧⩾＞";
export const POWERS = "^²³";

const MEMBERS: [number, string][] = [
  [Class.digit, "0123456789"],
  [Class.space, " \t\v\f\r\u00a0\u1680\u2028\u2029\u202f\u205f\u2060\u3000\ufeff"],
  [Class.space, "\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u200b\u200e\u200f"],
  [Class.lineEnd, "\n"],
  [Class.comment, "\\"],
  [Class.plus, "+＋"],
  [Class.minus, "-−‐‑‒–—―﹣－"],
  [Class.comparison, `${LESS}${GREATER}=＝`],
  [Class.opener, "([{"],
  [Class.closer, ")]}"],
  [Class.colon, ":："],
  [Class.symbol, `${TIMES}${DIVIDED}${POWERS},;|!≠≈±…`],
];

/** By UTF-16 code unit. */
export const CLASSES = new Uint8Array(1 << 16);
for (const [kind, members] of MEMBERS) for (const member of members) CLASSES[member.charCodeAt(0)] = kind;

export function endsWord(kind: number): boolean {
  return kind >= Class.space && kind <= Class.comment;
}

const LONGEST_INDEX = 255;
const [POINT, LOWER_E, UNDERSCORE] = Array.from(".e_", (character) => character.charCodeAt(0));

/**
 * The end of the name that begins at `start`. Brackets that close within the word hold an index, as in `flow[1,-2]`.
 * With `spacedIndices`, so do those that close within the line, as in `ship(0, 1)`.
 */
export function nameEnd(text: string, start: number, spacedIndices = false): number {
  for (let at = start; ; at++) {
    const kind = CLASSES[text.charCodeAt(at)];
    if (kind <= Class.digit) continue;
    const closer = kind === Class.opener ? closerOf(text, at, spacedIndices && at > start) : -1;
    if (closer < 0) return at;
    at = closer;
  }
}

function closerOf(text: string, opener: number, mayHoldSpaces: boolean): number {
  for (let at = opener, depth = 0; at < opener + LONGEST_INDEX; at++) {
    const kind = CLASSES[text.charCodeAt(at)];
    if (endsWord(kind) && !(mayHoldSpaces && kind === Class.space)) break;
    if (kind === Class.opener) depth++;
    else if (kind === Class.closer && --depth === 0) return at;
  }
  return -1;
}

/** The end of the number that begins at `start`, or `start` if none does. Underscores may group digits in threes. */
export function numberEnd(text: string, start: number): number {
  let at = digitsEnd(text, start);
  while (at > start && text.charCodeAt(at) === UNDERSCORE && digitsEnd(text, at + 1) === at + 4) at += 4;
  if (text.charCodeAt(at) === POINT) {
    const end = digitsEnd(text, at + 1);
    if (end > start + 1) at = end;
  }
  if (at === start || (text.charCodeAt(at) | 0x20) !== LOWER_E) return at;
  const sign = CLASSES[text.charCodeAt(at + 1)];
  const exponent = sign === Class.minus || sign === Class.plus ? at + 2 : at + 1;
  const end = digitsEnd(text, exponent);
  return end > exponent ? end : at;
}

function digitsEnd(text: string, start: number): number {
  let at = start;
  while (CLASSES[text.charCodeAt(at)] === Class.digit) at++;
  return at;
}
