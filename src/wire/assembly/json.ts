// Prints named numbers as the members of a JSON object, exactly as JSON.stringify would. Copies go 16 bytes at a time,
// so every area needs spare room after it.
import { exponent, shortestDigits } from "./json/decimal";

const ZERO: u8 = 0x30;
const POINT: u8 = 0x2e;
const MINUS: u8 = 0x2d;
const PLUS: u8 = 0x2b;
const LETTER_E: u8 = 0x65;
const NULL: u32 = 0x6c6c756e;
/** Where the digits of one number are put together: 24 of them, with zeros in front. */
const DIGITS: usize = 1024;
const DIGITS_END: usize = DIGITS + 24;
/** Where the caller puts the table of powers of ten. */
const POWERS: usize = 2048;

/**
 * Writes key and value for each entry from `out` on, and returns the end. Key k is the bytes of `keys` from `starts[k]`
 * to `starts[k + 1]`. If `places` is not 0, only the `count` entries that it lists are written.
 */
export function printMembers(keys: usize, starts: usize, values: usize, places: usize, count: i32, out: usize): usize {
  for (let k: usize = 0; k < <usize>count; k++) {
    const place = places === 0 ? k : <usize>load<i32>(places + (k << 2));
    const start = load<i32>(starts + (place << 2));
    out = copy(keys + start, load<i32>(starts + (place << 2), 4) - start, out);
    out = printNumber(load<f64>(values + (place << 3)), out);
  }
  return out;
}

function printNumber(value: f64, out: usize): usize {
  if (value === 0) return put(ZERO, out);
  if (value - value !== 0) {
    store<u32>(out, NULL);
    return out + 4;
  }
  if (value < 0) out = put(MINUS, out);
  const first = spell(shortestDigits(abs(value), POWERS));
  let end = DIGITS_END;
  while (load<u8>(end - 1) === ZERO) end--;
  const length = <i32>(end - first);
  // How many digits stand before the decimal point.
  const point = <i32>(DIGITS_END - first) + exponent;

  if (point > 21 || point <= -6) {
    out = put(load<u8>(first), out);
    if (length > 1) out = copy(first + 1, length - 1, put(POINT, out));
    out = put(point > 0 ? PLUS : MINUS, put(LETTER_E, out));
    const power = spell(<u64>abs(point - 1));
    return copy(power, <i32>(DIGITS_END - power), out);
  }
  if (point <= 0) return copy(first, length, zeros(-point, put(POINT, put(ZERO, out))));
  if (point >= length) return zeros(point - length, copy(first, length, out));
  return copy(first + point, length - point, put(POINT, copy(first, point, out)));
}

/** Writes a positive number's digits so that they end at `DIGITS_END`, and returns where they begin. */
function spell(number: u64): usize {
  const upper = number / 100_000_000;
  const top = upper / 100_000_000;
  store<u64>(DIGITS, eightDigits(top));
  store<u64>(DIGITS, eightDigits(upper - top * 100_000_000), 8);
  store<u64>(DIGITS, eightDigits(number - upper * 100_000_000), 16);
  let first = DIGITS + 7;
  while (load<u8>(first) === ZERO) first++;
  return first;
}

/** Splits a number below 10^8 into halves, quarters and digits, all at once in the lanes of one word. */
function eightDigits(number: u64): u64 {
  const halves = (number / 10_000) | ((number % 10_000) << 32);
  const hundreds = ((halves * 10486) >> 20) & 0x7f0000007f;
  const quarters = hundreds | ((halves - 100 * hundreds) << 16);
  const tens = ((quarters * 103) >> 10) & 0xf000f000f000f;
  return (tens | ((quarters - 10 * tens) << 8)) + <u64>0x30303030 * 0x100000001;
}

function put(byte: u8, out: usize): usize {
  store<u8>(out, byte);
  return out + 1;
}

function zeros(count: i32, out: usize): usize {
  for (let k = 0; k < count; k++) store<u8>(out + k, ZERO);
  return out + count;
}

function copy(from: usize, length: i32, out: usize): usize {
  for (let k = 0; k < length; k += 16) v128.store(out + k, v128.load(from + k));
  return out + length;
}
