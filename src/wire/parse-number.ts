const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const INFINITY = /^[+-]?(inf(inity)?|∞)$/i;

/** Whole numbers of this many digits, and these powers of ten, are exact, so their quotient is correctly rounded. */
const EXACT_DIGITS = 15;
export const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const [MINUS, PLUS, POINT, ZERO] = Array.from("-+.0", (character) => character.charCodeAt(0));

/** A number as MPS and LP files write it, with Fortran's D exponent and the words for infinity; otherwise NaN. */
export function parseNumber(text: string, start = 0, end = text.length): number {
  const first = text.charCodeAt(start);
  let mantissa = 0;
  let digits = 0;
  let point = -1;
  let at = first === MINUS || first === PLUS ? start + 1 : start;
  for (; at < end; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit >= 0 && digit <= 9) {
      mantissa = 10 * mantissa + digit;
      digits++;
    } else if (digit === POINT - ZERO && point < 0) point = digits;
    else break;
  }
  if (at < end || digits === 0 || digits > EXACT_DIGITS) return parseAnyNumber(text.slice(start, end));
  const size = point < 0 ? mantissa : mantissa / POWERS_OF_TEN[digits - point];
  return first === MINUS ? -size : size;
}

function parseAnyNumber(text: string): number {
  if (!NUMBER.test(text)) return INFINITY.test(text) ? (text[0] === "-" ? -Infinity : Infinity) : Number.NaN;
  const value = Number(text);
  return Number.isNaN(value) ? Number(text.replace(/d/i, "e")) : value;
}
