// The shortest decimal that reads back as a given double, by Giulietti's Schubfach method.

/** The table of powers starts at this power of ten. Each entry is its leading 128 bits, rounded up, low half first. */
const LEAST_POWER = -292;
const FRACTION_BITS = 52;

/** The power of ten by which the digits of the last `shortestDigits` are to be multiplied. */
export let exponent: i32 = 0;

/** The digits of a positive, finite double, perhaps with zeros at their end. */
export function shortestDigits(value: f64, powers: usize): u64 {
  const bits = reinterpret<u64>(value);
  const biased = <i32>(bits >> FRACTION_BITS);
  const fraction = bits & (((<u64>1) << FRACTION_BITS) - 1);
  // The value is significand × 2^binary.
  const significand = biased === 0 ? fraction : fraction | ((<u64>1) << FRACTION_BITS);
  const binary = max(biased, 1) - 1075;
  const isBelowPowerOfTwo = fraction === 0 && biased > 1;
  // The constants are log10(2), log10(4/3) and log2(10) in fixed point.
  exponent = (binary * 1262611 - (isBelowPowerOfTwo ? 524031 : 0)) >> 22;
  const shift = <u64>(binary + ((-exponent * 1741647) >> 19) + 1);
  const power = powers + ((<usize>(-exponent - LEAST_POWER)) << 4);

  // In quarters of 10^exponent: the value, and the ends of the interval that rounds to it.
  const middle = scaled(power, (4 * significand) << shift);
  const lower = scaled(power, (4 * significand - 2 + <u64>isBelowPowerOfTwo) << shift) + (significand & 1);
  const upper = scaled(power, (4 * significand + 2) << shift) - (significand & 1);

  const below = middle >> 2;
  if (below >= 10) {
    const round = (below / 10) * 10;
    const fitsAbove = 4 * (round + 10) <= upper;
    if (lower <= 4 * round !== fitsAbove) return fitsAbove ? round + 10 : round;
  }
  const fitsAbove = 4 * (below + 1) <= upper;
  if (lower <= 4 * below !== fitsAbove) return below + <u64>fitsAbove;
  // Both neighbours fit: take the nearer, or the even one.
  return below + <u64>(middle + (below & 1) > 4 * below + 2);
}

/** The top 64 bits of `factor` times a 128-bit power, made odd if the bits below them are not zero. */
function scaled(power: usize, factor: u64): u64 {
  const high = load<u64>(power, 8);
  const carried = highHalf(load<u64>(power), factor);
  const middle = high * factor + carried;
  return (highHalf(high, factor) + <u64>(middle < carried)) | <u64>(middle > 1);
}

function highHalf(a: u64, b: u64): u64 {
  const aLow = a & 0xffffffff;
  const bLow = b & 0xffffffff;
  const first = (a >> 32) * bLow + ((aLow * bLow) >> 32);
  const second = aLow * (b >> 32) + (first & 0xffffffff);
  return (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
}
