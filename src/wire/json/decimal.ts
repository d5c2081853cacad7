/** From the digits of a decimal number to the nearest double, for the numbers that programs usually print. */
import { POWERS_OF_TEN } from "../parse-number.js";

/** Splits a double into two halves whose products are exact (Dekker 1971). */
const SPLITTER = 2 ** 27 + 1;
/** Far more than the relative error of the correction. */
const DOUBT = 1e-9;

/**
 * (`head` × 10^`tailDigits` + `tail`) / 10^`decimals`, for whole numbers that are exact as doubles. NaN if a power of ten is
 * not exact, or if the result lies too near the middle between two doubles to tell.
 */
export function decimalOf(head: number, tail: number, tailDigits: number, decimals: number): number {
  if (!(decimals >= 0 && decimals < POWERS_OF_TEN.length) || tailDigits > 4) return Number.NaN;
  const divisor = POWERS_OF_TEN[decimals];
  if (tailDigits === 0) return head / divisor;
  const shift = POWERS_OF_TEN[tailDigits];
  const large = head * shift;
  const small = productError(head, shift) + tail;
  const quotient = large / divisor;
  const remainder = large - quotient * divisor - productError(quotient, divisor);
  const correction = (remainder + small) / divisor;
  const margin = DOUBT * ((Math.abs(remainder) + Math.abs(small)) / divisor);
  const value = quotient + (correction + margin);
  return value === quotient + (correction - margin) ? value : Number.NaN;
}

/** What rounding takes from a × b. */
function productError(a: number, b: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
